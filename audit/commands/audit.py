"""``priorbound audit``: a verdict on each estimate that someone submitted."""

import argparse
import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from priorbound.audit.claims import writers
from priorbound.audit.claims.settings import AuditSettings
from priorbound.audit.claims.verdicts import Verdict, read_tolerance
from priorbound.audit.commands import options
from priorbound.audit.components import Settings
from priorbound.audit.display import terminal
from priorbound.audit.files import Source, json_text, open_output, output_format, write_whole
from priorbound.audit.files.sheet_writer import check_fits
from priorbound.audit.files.source import source_name
from priorbound.audit.report import audit, pages
from priorbound.audit.running.journal import open_journal
from priorbound.audit.running.solving import Solver
from priorbound.reading.exact import quoted

_FORMATS = ("table", "csv", "json", "xlsx")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a component table with a column `claimed`; - is standard input")
    parser.add_argument("--tolerance", metavar="F", help="pass a claim that is at most F times too low, such as 1.1")
    parser.add_argument(
        "--accept-in-range", action="store_true", help="pass a claim that is the estimate of some prior of its class"
    )
    parser.add_argument("--report", metavar="DIR", help="write audit.html, and the evidence for `priorbound check`")
    parser.add_argument("--format", choices=_FORMATS, help="default: as the name of the output file ends, else table")
    options.add_output_option(parser)
    options.add_resume_option(parser)
    options.add_foresight_options(parser.add_argument_group("further results"))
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
    reading, form = options.chosen_settings(arguments), output_format(arguments.output, arguments.format, _FORMATS)
    settings, paths = _settings(arguments, reading), {"table": arguments.table, "priors": reading.priors}
    for path in paths.values():
        options.check_distinct(path, arguments.output, arguments.resume)
    sources = {role: Source(paths[role], name=name, frozen=True) for role, name in settings.inputs.items()}
    auditor, rows, warnings = settings.open(sources)
    if form == "xlsx":
        check_fits(len(rows))
    if arguments.report:
        pages.make_folder(arguments.report)
    with open_journal(options.journal_path(arguments) if settings.solver.certify else None) as journal:
        with contextlib.closing(auditor.results(rows, options.chosen_spread(arguments), journal)) as results:
            claims = list(map(auditor.audited, terminal.progress(results, total=len(rows), unit="claims")))
        _print_faults(claims, settings.table)
        data = audit.report_data(claims, auditor, settings, sources, warnings)
        if arguments.report:
            recorded = data | {"copies": pages.copy_names("audit", sources)}
            pages.write_report(
                "audit", recorded, arguments.report, certified=audit.certified_answers(claims), inputs=sources
            )
        _write(data, form, arguments.output)
    if form != "table":
        options.say_reading(auditor.components, is_passed_through=False)
    return _exit_status(claims, settings.accepted)


def _settings(arguments: argparse.Namespace, reading: Settings) -> AuditSettings:
    return AuditSettings(
        table=source_name(arguments.table),
        reading=replace(reading, priors=arguments.priors and source_name(arguments.priors)),
        solver=Solver.choose(arguments.engine, arguments.digits, certify=arguments.engine == "reference"),
        accept_in_range=arguments.accept_in_range,
        tolerance=read_tolerance(arguments.tolerance),
        foresight=options.foresight(arguments),
    )


def _print_faults(claims: Sequence[Mapping[str, Any]], table: str) -> None:
    for claim in claims:
        if claim["verdict"] == Verdict.BAD_ROW:
            terminal.print_error(terminal.safe_text(f"{table}, {claim['note']}"))
        for warning in claim["warnings"]:
            terminal.warn(f"{table}, row {claim['row']} ({quoted(claim['name'])}): {warning}")


def _write(data: Mapping[str, Any], form: str, path: str | None) -> None:
    if form == "xlsx" and path:
        with write_whole(path, binary=True) as file:
            writers.write_xlsx(data, file)
        return
    with open_output(path) as output:
        if form == "json":
            print(json_text(data, indent=1), file=output)
        elif form == "csv":
            writers.write_csv(data, output)
        else:
            writers.print_claims(data, output)


def _exit_status(claims: Sequence[Mapping[str, Any]], accepted: Sequence[Verdict]) -> int:
    unaccepted = {claim["verdict"] for claim in claims} - set(accepted)
    if Verdict.BAD_ROW in unaccepted:
        return options.BAD_INPUT
    if unaccepted - {Verdict.UNDECIDED}:
        return options.CHECK_FAILED
    return options.INCOMPLETE if unaccepted or any(claim["status"] != "ok" for claim in claims) else options.OK
