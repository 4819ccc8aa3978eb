"""``priorbound audit``: a verdict on each estimate that someone submitted."""

import argparse
import contextlib
from collections.abc import Mapping
from typing import Any

from priorbound.audit.claims import writers
from priorbound.audit.claims.rows import audited, claimed_column
from priorbound.audit.claims.verdicts import Verdict, accepted_verdicts
from priorbound.audit.commands import options
from priorbound.audit.components import Request, answer_components, open_components
from priorbound.audit.display import terminal
from priorbound.audit.files import json_text, open_output, output_format, write_whole
from priorbound.audit.report import audit, pages
from priorbound.audit.running.journal import Journal, open_journal
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError

_FORMATS = ("table", "csv", "json", "xlsx")
_LEAST_DIGITS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a component table with a column `claimed`; - is standard input")
    parser.add_argument(
        "--accept-in-range", action="store_true", help="pass a claim that is the estimate of some prior of its class"
    )
    parser.add_argument("--report", metavar="DIR", help="write audit.html, audit.json and the certificates here")
    parser.add_argument("--format", choices=_FORMATS, help="default: as the name of the output file ends, else table")
    options.add_output_option(parser)
    options.add_resume_option(parser)
    group = parser.add_argument_group("engine")
    group.add_argument(
        "--engine",
        choices=["fast", "reference"],
        default="reference",
        help="the reference (the default) proves each bound; fast only screens, with no proof",
    )
    group.add_argument("--digits", type=options.positive_integer, metavar="N", help="digits to prove (default 30)")
    options.add_component_options(parser)
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    solver = Solver.choose(arguments.engine, arguments.digits, certify=arguments.engine == "reference")
    if solver.digits < _LEAST_DIGITS:
        raise InvalidInputError(f"--digits: a verdict needs at least {_LEAST_DIGITS}")
    form = output_format(arguments.output, arguments.format, _FORMATS)
    options.check_distinct(arguments.table, arguments.output, arguments.resume)
    if arguments.report:
        pages.make_folder(arguments.report)
    accepted = accepted_verdicts(arguments.accept_in_range)
    settings = {
        "table": arguments.table,
        "sheet": arguments.sheet,
        "keep": arguments.keep,
        "engine": solver.engine,
        "digits": solver.digits if solver.certify else None,
        "accepted": ", ".join(accepted),
    }
    with open_journal(options.journal_path(arguments) if solver.certify else None) as journal:
        claims = _audit_table(arguments, solver, journal)
        data = audit.report_data(claims, accepted, settings)
        if arguments.report:
            pages.write_report("audit", data, arguments.report, certified=[claim["answer"] for claim in claims])
        _write(data, form, arguments.output)
    return _exit_status({claim["verdict"] for claim in claims} - set(accepted))


def _audit_table(arguments: argparse.Namespace, solver: Solver, journal: Journal) -> list[dict[str, Any]]:
    request = Request(solver=solver, answers=True)
    components = open_components(arguments.table, options.chosen_settings(arguments), claims=True)
    table = components.table
    column, size = claimed_column(table), sum(1 for _ in table)
    with contextlib.closing(answer_components(components, request, options.chosen_spread(arguments), journal)) as rows:
        return [audited(row, table, column, solver) for row in terminal.progress(rows, total=size, unit="claims")]


def _write(data: Mapping[str, Any], form: str, path: str | None) -> None:
    if form == "xlsx" and path:
        with write_whole(path, binary=True) as file:
            writers.write_xlsx(data["claims"], file)
        return
    with open_output(path) as output:
        if form == "json":
            print(json_text(data, indent=1), file=output)
        elif form == "csv":
            writers.write_csv(data["claims"], output)
        else:
            writers.print_claims(data["claims"], output)
            print(f"\n{data['conclusion']}\n{data['evidence']}", file=output)


def _exit_status(unaccepted: set[str]) -> int:
    if Verdict.BAD_ROW in unaccepted:
        return options.BAD_INPUT
    if unaccepted == {Verdict.UNDECIDED}:
        return options.INCOMPLETE
    return options.CHECK_FAILED if unaccepted else options.OK
