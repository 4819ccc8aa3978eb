"""The verdicts of an audit as a table for the terminal, as CSV and as xlsx."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, TextIO

from priorbound.audit.claims.rows import COLUMNS
from priorbound.audit.claims.verdicts import factor_in_words
from priorbound.audit.display import terminal
from priorbound.audit.display.numbers import short, shown_atoms
from priorbound.audit.files import spreadsheet_text
from priorbound.audit.files.sheet_writer import write_sheet


def _prior_in_words(prior: Mapping[str, Any], digits: int) -> str:
    def in_words(atom: Mapping[str, Any]) -> str:
        where = f"just {atom['side']}" if atom["side"] else "at"
        return f"{'vanishing' if atom['mass'] == '0' else atom['mass']} {where} {atom['at']}"

    atoms = ", ".join(map(in_words, shown_atoms(prior, digits)))
    return f"mass {atoms}" + (" (a limit)" if prior["limit"] else "")


def print_claims(claims: Sequence[Mapping[str, Any]], output: TextIO) -> None:
    def cells(claim: Mapping[str, Any]) -> list[str]:
        bounds = [short(claim[key] or "") for key in ("lower", "upper")]
        verdict = claim["verdict"] + (" (rounding decides)" if claim["rounding_decides"] else "")
        if claim["factor"] is None:
            return [claim["name"], claim["claimed"] or "", *bounds, verdict, claim["note"]]
        finding = f"{factor_in_words(claim)}, under {_prior_in_words(claim['upper_prior'], 3)}"
        return [claim["name"], claim["claimed"], *bounds, verdict, finding]

    headers = ["name", "claimed", "lower", "upper", "verdict", "finding"]
    terminal.print_table(headers, map(cells, claims), right=[1, 2, 3], file=output)


def _rows(claims: Sequence[Mapping[str, Any]]) -> Iterator[list[str]]:
    for claim in claims:
        cells = {**claim, "upper_prior": claim["upper_prior"] and _prior_in_words(claim["upper_prior"], 10)}
        yield ["" if cells[key] is None else str(cells[key]) for key in COLUMNS]


def write_csv(claims: Sequence[Mapping[str, Any]], output: TextIO) -> None:
    """Every cell is quoted, so that a reader that splits at semicolons finds no formula inside a name."""
    text = terminal.safe_text if output.isatty() else str
    csv.writer(output, lineterminator="\n").writerow(COLUMNS)
    writer = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerows([spreadsheet_text(text(cell)) for cell in row] for row in _rows(claims))


def write_xlsx(claims: Sequence[Mapping[str, Any]], file: IO[bytes]) -> None:
    """The claim stays text, because its trailing zeros count."""
    numeric = ("factor", "least_factor", "estimate", "lower", "upper")
    write_sheet(file, "audit", COLUMNS, _rows(claims), numeric=numeric, textual=("name", "claimed", "note"))
