"""Opening a table and its data book for a command, which says what roles it has a use for."""

from collections.abc import Callable, Mapping, Sequence

from priorbound.audit.components.headers import COUNTS, EITHER_SIZE, TREE, is_of_prior, role_of
from priorbound.audit.components.rows import ComponentTable
from priorbound.audit.components.settings import Settings
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Table, header_key, read_table
from priorbound.audit.files.source import PathLike
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted


def _open_file(path: PathLike, settings: Settings, sheet: str | None) -> Table:
    """Open a file whose header has known names, or those that ``--column`` gives a role."""
    chosen = {header_key(header) for _, header in settings.chosen_columns}

    def is_known(header: str) -> bool:
        return role_of(header) is not None or header_key(header) in chosen

    return read_table(path, expected=is_known, sheet=sheet, encoding=settings.encoding, decimal=settings.decimal)


def _open(
    source: PathLike | Table,
    settings: Settings,
    is_wanted: Callable[[str], bool],
    book: Table | None = None,
    asked: Mapping[str, str] | None = None,
) -> ComponentTable:
    table = source if isinstance(source, Table) else _open_file(source, settings, settings.sheet)
    if settings.priors is not None:
        book = _open_file(settings.priors, settings, settings.priors_sheet)
    elif settings.priors_sheet is not None:
        raise InvalidInputError("--priors-sheet: has an effect only with --priors")

    def is_used(role: str) -> bool:
        return {"mode": settings.unimodal, "type": book is not None}.get(role, True) and is_wanted(role)

    _check_choices(settings, is_used, [table] if book is None else [table, book])
    return ComponentTable(table, settings, book=book, is_wanted=is_used, asked=asked)


def open_tree_table(path: PathLike, settings: Settings) -> ComponentTable:
    """Open a table of the nodes of a system tree."""
    nodes = _open(path, settings, lambda role: role not in ("claimed", "exposure", "exposure_unit"))
    for role in "name", "parent":
        if role not in nodes.columns.roles:
            raise nodes.lacks(role)
    columns = nodes.columns
    for at, cells in enumerate(columns.filled if not nodes.roles.keys() & COUNTS.keys() else ()):
        if cells and all(map(str.isdigit, cells)) and at not in columns.roles.values():
            warn(
                f"{nodes.table.name}: has no counts, and the column {quoted(nodes.table.headers[at])} is not used; "
                "if it holds them, give it its role with --column ROLE=HEADER"
            )
    return nodes


def open_components(
    source: PathLike | Table,
    settings: Settings,
    *,
    claims: bool = False,
    asked: Mapping[str, str] | None = None,
    book: Table | None = None,
) -> ComponentTable:
    """Open a component table. With ``claims`` it must give each row's submitted estimate."""
    components = _open(source, settings, lambda role: claims if role == "claimed" else role not in TREE, book, asked)
    roles = components.roles.keys()
    if not roles & {"failures", "successes"}:
        is_book = any(map(is_of_prior, roles)) and not roles & COUNTS.keys()
        raise components.lacks("failures", *["and a data book goes after --priors"] * is_book)
    if not (roles & {"demands", "exposure", EITHER_SIZE} or roles >= {"failures", "successes"}):
        raise components.lacks("demands or exposure")
    if claims and "claimed" not in components.columns.roles and "claimed" not in settings.default_values:
        raise components.lacks("'claimed'", "for the estimates that were submitted")
    if not isinstance(source, Table) and next(components.columns.rows(), None) is None:
        raise InvalidInputError(f"{components.table.name}: has no rows under its header")
    return components


def _check_choices(settings: Settings, is_wanted: Callable[[str], bool], tables: Sequence[Table]) -> None:
    for _, header in settings.chosen_columns:
        if all(table.find(header) is None for table in tables):
            headers = ", ".join(quoted(header) for table in tables for header in table.headers[:20])
            raise InvalidInputError(f"--column: there is no column {quoted(header)}; the headers are {headers}")
    for role in [*(meaning.role for meaning, _ in settings.chosen_columns), *settings.default_values]:
        if not is_wanted(role):
            need = {"mode": "without --unimodal", "type": "without --priors"}.get(role, "by this command")
            warn(f"the role {role} is not used {need}")
