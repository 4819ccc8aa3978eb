"""Reading the sheets of an xlsx workbook as rows of text."""

import contextlib
import datetime
import itertools
import warnings
import zipfile
from collections.abc import Generator, Iterator
from decimal import Decimal
from typing import Any

from priorbound import limits
from priorbound.audit.files.numerals import Numeral
from priorbound.audit.files.records import Row
from priorbound.audit.files.source import Source
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.exact import quoted
from priorbound.limits import Limit

INFLATION = Limit(100, "times its packed size for an unpacked workbook")

_HARMLESS_BYTES = 2**22


def is_workbook(source: Source) -> bool:
    """Whether the content, whatever the file is called, is that of an xlsx file."""
    with source.path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InvalidInputError(f"{source.name}: is an xls file, or has a password; save it as xlsx or CSV")
    return start == b"PK\x03\x04"


def sheet_names(source: Source, wanted: str | int | None) -> list[str]:
    """The sheet that is wanted, by name or by number from 1, or else every visible one."""
    with _opened(source, values=False) as book:
        names = [sheet.title for sheet in book.worksheets]
        if wanted is None:
            return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    by_name = [name for name in names if name.strip().casefold() == str(wanted).strip().casefold()]
    by_number = [name for number, name in enumerate(names, 1) if str(number) == str(wanted)]
    if not by_name + by_number:
        raise InvalidInputError(f"{source.name}: no sheet {quoted(wanted)}; it has {', '.join(map(quoted, names))}")
    return (by_name + by_number)[:1]


def sheet_rows(source: Source, sheet: str) -> Generator[Row, None, None]:
    """Every row of a sheet. A formula gives its saved value or, if it has none, its own text."""
    with contextlib.closing(_cells(source, sheet, values=True)) as saved:
        saved_number = 0
        for number, cells in enumerate(_cells(source, sheet, values=False), 1):
            if number > limits.ROWS.most:
                limits.ROWS.check(number, source.name)
            if any(cell.data_type == "f" for cell in cells):  # only now is the sheet read a second time
                values = next(itertools.islice(saved, number - saved_number - 1, None))
                saved_number = number
                cells = [_saved_or_formula(value, cell) for value, cell in zip(values, cells, strict=True)]
            yield Row(number, [_cell_text(cell) for cell in cells])


def stored_text(value: object) -> str:
    """The text of a value that was stored with its type. A float gives the shortest decimal that means it."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return Numeral(str(value).removesuffix(".0"))
    return "" if value is None else str(value)


def _saved_or_formula(saved: Any, written: Any) -> Any:
    return written if saved.value is None and saved.data_type != "str" else saved


def _cell_text(cell: Any) -> str:
    text = stored_text(cell.value)
    if isinstance(text, Numeral) and cell.number_format.endswith("%"):
        return Numeral(f"{Decimal(text).scaleb(2):f}%")
    return text


def _cells(source: Source, sheet: str, *, values: bool) -> Generator[Any, None, None]:
    with _opened(source, values=values) as book:
        book[sheet].reset_dimensions()  # the size that a sheet states is often wrong
        yield from book[sheet].iter_rows()


@contextlib.contextmanager
def _opened(source: Source, *, values: bool) -> Iterator[Any]:
    import openpyxl

    try:
        with source.path.open("rb") as file:
            _check_inflation(zipfile.ZipFile(file).infolist(), source.name)
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)
            yield book
    except (PriorboundError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything in openpyxl
        raise InvalidInputError(f"{source.name}: cannot be read as an xlsx workbook ({quoted(str(error))})") from None


def _check_inflation(parts: list[zipfile.ZipInfo], name: str) -> None:
    """zipfile never gives more than a part's stated size, so the stated sizes can be relied on."""
    limits.INFLATED_BYTES.check(sum(part.file_size for part in parts), name)
    for part in parts:
        if part.file_size > _HARMLESS_BYTES:
            INFLATION.check(part.file_size / max(part.compress_size, 1), name)
