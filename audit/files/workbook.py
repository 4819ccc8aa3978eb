"""Reading the sheets of an xlsx workbook as rows of text."""

import contextlib
import datetime
import io
import warnings
import zipfile
from collections.abc import Generator, Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from priorbound import limits
from priorbound.audit.files.numerals import Numeral
from priorbound.audit.files.records import Row
from priorbound.audit.files.source import Source
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import quoted

_HARMLESS_BYTES = 2**22


def is_workbook(source: Source) -> bool:
    """Whether the content, whatever the file is called, is that of an xlsx file."""
    with source.path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InvalidInputError(f"{source.name}: is an xls file, or has a password; save it as xlsx or CSV")
    return start == b"PK\x03\x04"


class Workbook:
    """The sheets of an xlsx file, which is held packed in memory and unpacked as its rows are read."""

    def __init__(self, source: Source) -> None:
        self._name, self._packed = source.name, source.path.read_bytes()
        with self._reading():
            _check_inflation(self._packed, source.name)
        self._as_written = self._open(values=False)

    def sheet_names(self, wanted: str | int | None) -> list[str]:
        """The sheet that is wanted, by name or by number from 1, or else every visible one."""
        if wanted is None:
            return [sheet.title for sheet in self._as_written.worksheets if sheet.sheet_state == "visible"]
        names = [sheet.title for sheet in self._as_written.worksheets]
        by_name = [name for name in names if name.strip().casefold() == str(wanted).strip().casefold()]
        by_number = [name for number, name in enumerate(names, 1) if str(number) == str(wanted)]
        if not by_name + by_number:
            raise InvalidInputError(f"{self._name}: no sheet {quoted(wanted)}; it has {', '.join(map(quoted, names))}")
        return (by_name + by_number)[:1]

    def rows(self, sheet: str) -> Generator[Row, None, None]:
        """Every row of a sheet that has cells. A formula gives its saved value or, if it has none, its own text."""
        saved = None
        with self._reading():
            for number, cells in _numbered_cells(self._as_written[sheet], self._name):
                if any(cell.data_type == "f" for cell in cells):  # only now is the sheet read a second time
                    saved = saved or _numbered_cells(self._as_saved[sheet], self._name)
                    values = next(values for other, values in saved if other == number)
                    cells = list(map(_saved_or_formula, values, cells))
                yield Row(number, [_cell_text(cell) for cell in cells])

    @cached_property
    def _as_saved(self) -> Any:
        return self._open(values=True)

    def _open(self, *, values: bool) -> Any:
        import openpyxl

        with self._reading(), warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            return openpyxl.load_workbook(io.BytesIO(self._packed), read_only=True, data_only=values, keep_links=False)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (PriorboundError, MemoryError):
            raise
        except Exception as error:  # a damaged workbook can raise nearly anything in openpyxl
            raise InvalidInputError(
                f"{self._name}: cannot be read as an xlsx workbook ({quoted(str(error))})"
            ) from None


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


def _numbered_cells(sheet: Any, name: str) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > limits.ROWS.most:
            limits.ROWS.check(number, name)
        if cells:
            limits.COLUMNS.check(len(cells), f"{name}, row {number}")
            yield number, cells


def _check_inflation(packed: bytes, name: str) -> None:
    """zipfile never gives more than a part's stated size, so the stated sizes can be relied on."""
    parts = zipfile.ZipFile(io.BytesIO(packed)).infolist()
    whole = sum(part.file_size for part in parts)
    limits.INFLATED_BYTES.check(whole, name)
    for size, packed_size in [(whole, len(packed)), *((part.file_size, part.compress_size) for part in parts)]:
        if size > _HARMLESS_BYTES:
            limits.INFLATION.check(size / max(packed_size, 1), name)
