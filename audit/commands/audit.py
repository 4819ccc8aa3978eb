"""``priorbound audit``: a verdict on each estimate that someone submitted."""

import argparse
import csv
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TextIO

from priorbound.audit import terminal
from priorbound.audit.claims import Bounds, Verdict, accepted_verdicts, conclusion, factor_in_words, judge_claim
from priorbound.audit.commands import options
from priorbound.audit.components import Request, Result, answer_components, read_components, read_keep
from priorbound.audit.files import Row, Table, json_text, open_output, spreadsheet_text
from priorbound.audit.journal import open_journal
from priorbound.audit.report import audit, pages
from priorbound.audit.report.plots import short, shown_atoms
from priorbound.audit.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.exact import read_nonnegative

_LEAST_DIGITS = 12
_FAST_ACCURACY = Decimal("1e-9")
_COLUMNS = (
    *("row", "name", "claimed", "verdict", "factor", "least_factor", "rounding_decides", "note"),
    *("prior_class", "estimate", "lower", "upper", "upper_prior", "label"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a component table with a column `claimed`; - is standard input")
    parser.add_argument("--keep", metavar="LIST", help="the moments and percentiles that make each class: mean,p05,p95")
    parser.add_argument(
        "--accept-in-range", action="store_true", help="pass a claim that is the estimate of some prior of its class"
    )
    parser.add_argument("--report", metavar="DIR", help="write audit.html, audit.json and the certificates here")
    parser.add_argument("--format", choices=["table", "csv", "json"], help="default: table, or as -o's name ends")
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
    options.add_table_options(parser)
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    solver = Solver.choose(arguments.engine, arguments.digits, certify=arguments.engine == "reference")
    if solver.digits < _LEAST_DIGITS:
        raise InvalidInputError(f"--digits: a verdict needs at least {_LEAST_DIGITS}")
    folder = pages.make_folder(arguments.report) if arguments.report else None
    with open_journal(options.journal_path(arguments)) as journal, open_output(arguments.output) as output:
        components = read_components(arguments.table, **options.table_options(arguments))
        column = _claimed_column(components.table)
        request = Request(solver=solver, keep=read_keep(arguments.keep), answers=True)
        results = answer_components(components, request, options.chosen_spread(arguments), journal)
        counted = terminal.progress(results, total=sum(1 for _ in components.table), unit="claims")
        claims = [_audited(result, components.table, column, solver) for result in counted]
        if not claims:
            raise InvalidInputError(f"{components.table.name}: has no rows")
        settings = {
            "table": components.table.name,
            "keep": arguments.keep,
            "engine": solver.engine,
            "digits": solver.digits if solver.certify else None,
            "accepted": ", ".join(accepted_verdicts(arguments.accept_in_range)),
        }
        data = audit.report_data(claims, arguments.accept_in_range, settings, arguments.table)
        if folder:
            pages.write_report("audit", data, folder, certified=[claim["answer"] for claim in claims])
        _write_claims(data, arguments, output)
    return _exit_status({claim["verdict"] for claim in claims} - set(accepted_verdicts(arguments.accept_in_range)))


def _exit_status(unaccepted: set[str]) -> int:
    if Verdict.BAD_ROW in unaccepted:
        return options.BAD_INPUT
    if unaccepted == {Verdict.UNDECIDED}:
        return options.INCOMPLETE
    return options.CHECK_FAILED if unaccepted else options.OK


def _claimed_column(table: Table) -> int:
    if (column := table.find("claimed", "claim", "claimed_estimate")) is None:
        raise InvalidInputError(f"{table.name}: has no column 'claimed', for the estimates that were submitted")
    return column


def _read_claim(table: Table, row: Row, column: int) -> Decimal:
    """The claim with the digits that it was written with."""
    if (text := table.number(row, column)) is None:
        raise InvalidInputError(f"{table.place(row, column)}: is empty")
    read_nonnegative(text, table.place(row, column))
    return Decimal(text).copy_abs()


def _audited(result: Result, table: Table, column: int, solver: Solver) -> dict[str, Any]:
    """Everything about one row: its claim, its bounds, their answer with its certificate, and the verdict."""
    row, fields = result.component.row, result.fields
    claim = {key: fields.get(key) for key in _COLUMNS} | {"row": row.number, "name": result.component.name}
    stated = result.component.values
    claim["data"] = {key: stated[key] for key in ("failures", "demands", "exposure") if key in stated}
    claim["answer"] = next(iter(fields.get("answers", [])), None)
    faults = [f"{table.place(row)}: {fields['message']}"] if fields["status"] == "invalid" else []
    try:
        claim["claimed"] = None if row.fault else f"{_read_claim(table, row, column):g}"
    except InvalidInputError as error:
        faults.append(str(error))
    if faults:
        terminal.print_error("\n".join(f"{table.name}, {fault}" for fault in faults))
        return claim | {"verdict": Verdict.BAD_ROW.value, "note": "; ".join(faults)}
    if fields["status"] not in ("ok", "infeasible"):
        return claim | {"verdict": Verdict.UNDECIDED.value, "note": fields["message"]}
    if solver.certify and (doubt := _doubt(claim["answer"])):
        return claim | {"verdict": Verdict.UNDECIDED.value, "label": "numerical", "note": f"not proved: {doubt}"}
    if fields["status"] == "infeasible":
        return claim | {"verdict": Verdict.EMPTY_CLASS.value, "note": fields["message"]}
    accuracy = Decimal(f"2e{1 - solver.digits}") if solver.certify else _FAST_ACCURACY
    bounds = Bounds(Decimal(fields["lower"]), Decimal(fields["upper"]), accuracy)
    return claim | judge_claim(Decimal(str(claim["claimed"])), bounds)


def _doubt(answer: Mapping[str, Any] | None) -> str | None:
    """Why the checker does not accept an answer, if it does not. An answer from a journal is checked like any other."""
    from priorbound.reference.proof import check_answer

    checked = check_answer(answer)
    return None if checked.proved else checked.message


def _write_claims(data: Mapping[str, Any], arguments: argparse.Namespace, output: TextIO) -> None:
    claims = data["claims"]
    match arguments.format or str(arguments.output).lower().rpartition(".")[2]:
        case "json":
            print(json_text(data, indent=1), file=output)
        case "csv":
            writer = csv.writer(output, lineterminator="\n")
            writer.writerow(_COLUMNS)
            for claim in claims:
                cells = claim | {"upper_prior": claim["upper_prior"] and _prior_in_words(claim["upper_prior"], 10)}
                writer.writerow("" if cells[key] is None else spreadsheet_text(str(cells[key])) for key in _COLUMNS)
        case _:
            _print_table(claims, output)
            print(f"\n{conclusion(claims, arguments.accept_in_range)} {data['evidence']}", file=output)


def _prior_in_words(prior: Mapping[str, Any], digits: int) -> str:
    atoms = ", ".join(
        f"{atom['mass']} {'just ' + atom['side'] if atom['side'] else 'at'} {atom['at']}"
        for atom in shown_atoms(prior, digits)
    )
    return f"mass {atoms}" + (" (a limit)" if prior["limit"] else "")


def _print_table(claims: Sequence[Mapping[str, Any]], output: TextIO) -> None:
    def cells(claim: Mapping[str, Any]) -> list[str]:
        bounds = [short(claim[key] or "") for key in ("lower", "upper")]
        verdict = claim["verdict"] + (" (rounding decides)" if claim["rounding_decides"] else "")
        if claim["factor"] is None:
            return [claim["name"], claim["claimed"] or "", *bounds, verdict, claim["note"]]
        finding = f"{factor_in_words(claim)}, under {_prior_in_words(claim['upper_prior'], 3)}"
        return [claim["name"], claim["claimed"], *bounds, verdict, finding]

    headers = ["name", "claimed", "lower", "upper", "verdict", "finding"]
    terminal.print_table(headers, map(cells, claims), right=[1, 2, 3], file=output)
