"""Finding the table in a workbook, and reporting what the workbook holds beside it."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from priorbound.audit.display.terminal import warn
from priorbound.audit.files.header_search import Layout, find_layout
from priorbound.audit.files.numerals import Numeral
from priorbound.audit.files.sheets.sheet import Sheet, Tab, address
from priorbound.audit.files.source import Source
from priorbound.audit.files.two_row_headers import Recogniser
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import quoted

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_LISTED = 10


def is_workbook(source: Source) -> bool:
    """Whether the content, whatever the file is called, is that of a workbook."""
    with source.path.open("rb") as file:
        return file.read(4) in (_ZIP, _COMPOUND_FILE)


def workbook_layout(source: Source, wanted: str | int | None, is_known: Recogniser) -> Layout | None:
    """The sheet that is wanted, by name or by number from 1, or else the first visible one with most known headers."""
    best: tuple[Layout, Sheet, Tab] | None = None
    with _reading(source.name):
        tabs = _tabs(source)
    unread = [tab for tab in tabs if wanted is None and not tab.is_visible]
    for tab in [tab for tab in tabs if tab.is_visible] if wanted is None else [_named(tabs, wanted, source.name)]:
        with _reading(source.name):
            sheet = tab.read()
            sheet.fill_merges()
        if layout := find_layout(source.name, sheet.rows, None, is_known):
            unread.append(tab)
            if best is None or layout.known > best[0].known:
                best = layout, sheet, tab
    if best is None:
        if unread:
            raise InvalidInputError(f"{source.name}: has no visible table; name a hidden sheet with --sheet")
        return None
    layout, sheet, chosen = best
    if others := [quoted(tab.name) + " (hidden)" * (not tab.is_visible) for tab in unread if tab is not chosen]:
        choice = f"reading only the sheet {quoted(chosen.name)}, and not {_listed(others)}"
        warn(f"{source.name}: {choice}; choose another with --sheet")
    for remark in (*_unseen(sheet, layout), *_unread(sheet, layout, is_known)):
        warn(f"{source.name}: {remark}")
    return layout


def _tabs(source: Source) -> list[Tab]:
    content = source.path.read_bytes()
    if content.startswith(_COMPOUND_FILE):
        from priorbound.audit.files.sheets import xls

        return xls.Book(content, source.name).tabs
    from priorbound.audit.files.sheets import archive, ods, xlsx

    parts = archive.Archive(content, source.name)
    if ods.CONTENT in parts:
        return ods.Book(parts).tabs
    if "_rels/.rels" not in parts:
        raise InvalidInputError(f"{source.name}: is a zip archive, and no workbook; unpack the table first")
    return xlsx.Book(parts).tabs


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (PriorboundError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        cause = quoted(str(error) or type(error).__name__)
        raise InvalidInputError(f"{name}: cannot be read as an xlsx, xls or ods workbook ({cause})") from None


def _named(tabs: Sequence[Tab], wanted: str | int, source: str) -> Tab:
    by_name = [tab for tab in tabs if tab.name.strip().casefold() == str(wanted).strip().casefold()]
    by_number = [tab for number, tab in enumerate(tabs, 1) if str(number) == str(wanted)]
    if not by_name + by_number:
        names = ", ".join(quoted(tab.name) for tab in tabs)
        raise InvalidInputError(f"{source}: no sheet {quoted(wanted)}; it has {names}")
    return (by_name + by_number)[0]


def _unseen(sheet: Sheet, layout: Layout) -> Iterator[str]:
    """What is read although a person who opens the sheet does not see it."""
    last = max(sheet.cells)
    rows = (row for span in sheet.hidden_rows for row in range(span.start, min(span.stop, last + 1)))
    if hidden := [str(row) for row in rows if row in sheet.cells]:
        yield f"hidden rows are read like the others: {_listed(hidden)}"
    headers = enumerate(layout.header.cells)
    if hidden := [quoted(text) for at, text in headers if text and any(at in span for span in sheet.hidden_columns)]:
        yield f"hidden columns are read like the others: {_listed(hidden)}"


def _unread(sheet: Sheet, layout: Layout, is_known: Recogniser) -> Iterator[str]:
    """What a person sees, or would on opening the sheet, and is not read."""
    if sheet.has_comments:
        yield "the comments on its cells are not read"
    known = {column: header for column, header in enumerate(layout.header.cells) if header and is_known(header)}
    for doubt in sheet.doubts.values():
        yield f"{doubt}; to be sure, open and save the workbook in a spreadsheet program"
    for column, header in known.items():
        words = re.findall(r"\w+", header.lower())
        for unit in sorted(sheet.units.get(column, ()))[:_MOST_LISTED]:
            if not any(word.startswith(unit.lower().strip("/ ")) for word in words):
                yield f"column {quoted(header)}: {quoted(unit)} is only in a number format; put a unit in the header"
    across = [
        address(rows.start, columns.start)
        for rows, columns in sheet.merges
        if rows.start > layout.header.number
        and isinstance(sheet.cells.get(rows.start, {}).get(columns.start), Numeral)
        and any(column in columns[1:] for column in known)
    ]
    if across:
        yield f"a number that is merged across columns is read only in the first of them: {_listed(across)}"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" if names[_MOST_LISTED:] else ""
    return ", ".join(names[:_MOST_LISTED]) + more
