"""The verdicts of an audit as a table for the terminal, as CSV and as xlsx. Each takes the data of the report."""

import csv
from collections.abc import Iterator, Mapping
from typing import IO, Any, TextIO

from priorbound.audit.claims.rows import COLUMNS
from priorbound.audit.display import terminal
from priorbound.audit.display.numbers import factor_style, outward, prior_in_words, scientific
from priorbound.audit.files import spreadsheet_text
from priorbound.audit.files.sheet_writer import write_sheet

_MOST_RANKED = 5
_NUMBERS = ("factor", "least_factor", "estimate", "lower", "upper", "converted_claim")


def print_claims(data: Mapping[str, Any], output: TextIO) -> None:
    """A line for each claim, the conclusion, and how the table was read. A column that no row fills is left out."""
    claims = data["claims"]
    factor = factor_style(claim.get(key) for claim in claims for key in ("factor", "factor_without_mode"))
    further = [column for column in data["further_columns"] if not column.endswith("_without_mode")]

    def cells(claim: Mapping[str, Any]) -> dict[str, str]:
        return {
            "name": claim["name"],
            "claimed": scientific(claim["claimed"], None),
            "converted": scientific(claim["converted_claim"]),
            **{column: scientific(claim[column]) for column in ("lower", "upper")},
            **{column: outward(claim[column] or "", column, is_float=not claim["digits"]) for column in further},
            "factor": factor(claim["factor"]),
            "without mode": factor(claim.get("factor_without_mode")),
            "unit": claim["prior_unit"] or "",
            "verdict": claim["verdict"] + (" (rounding decides)" if claim["rounding_decides"] else ""),
            "finding": _finding(claim),
        }

    rows = list(map(cells, claims))
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    right = [at for at, header in enumerate(headers) if header not in ("name", "unit", "verdict", "finding")]
    terminal.print_table(headers, ([row[header] for header in headers] for row in rows), right=right, file=output)
    print(f"\n{data['conclusion']}\n{data['evidence']}", file=output)
    by_row = {claim["row"]: claim for claim in claims if claim["factor"]}
    largest = [f"{by_row[row]['name']} {factor(by_row[row]['factor'])}" for row in data["ranking"] if row in by_row]
    if len(claims) > _MOST_RANKED and largest:
        print(terminal.safe_text(f"The largest factors: {', '.join(largest[:_MOST_RANKED])}."), file=output)
    print("", *map(terminal.safe_text, data["reading"]), sep="\n", file=output)


def _finding(claim: Mapping[str, Any]) -> str:
    finding = claim["finding"]
    if finding and claim["upper_prior"]:
        finding += f", under {prior_in_words(claim['upper_prior'], 3)}"
    note = "" if finding and claim["status"] == "ok" else claim["note"]
    return "; ".join(filter(None, [finding, note, "see the warning" * bool(claim["warnings"])]))


def _rows(data: Mapping[str, Any]) -> Iterator[list[str]]:
    for claim in data["claims"]:
        prior = claim["upper_prior"] and prior_in_words(claim["upper_prior"], 10)
        cells = {**claim, "upper_prior": prior, "warnings": "; ".join(claim["warnings"])}
        yield ["" if cells[key] is None else str(cells[key]) for key in _headers(data)]


def _headers(data: Mapping[str, Any]) -> list[str]:
    return [*COLUMNS, *data["further_columns"]]


def write_csv(data: Mapping[str, Any], output: TextIO) -> None:
    """Every cell is quoted, so that a reader that splits at semicolons finds no formula inside a name."""
    text = terminal.safe_text if output.isatty() else str
    csv.writer(output, lineterminator="\n").writerow(_headers(data))
    writer = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerows([spreadsheet_text(text(cell)) for cell in row] for row in _rows(data))


def write_xlsx(data: Mapping[str, Any], file: IO[bytes]) -> None:
    """The claim stays text, because its trailing zeros count."""
    numeric, textual = (*_NUMBERS, *data["further_columns"]), ("name", "claimed", "note", "warnings")
    write_sheet(file, "audit", _headers(data), _rows(data), numeric=numeric, textual=textual)
