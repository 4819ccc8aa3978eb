"""Samples of a model from a table: CSV, TSV, xlsx or one of Dakota's tabular files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from priorbound import limits
from priorbound.audit.files import Row, Table, read_table
from priorbound.belief.samples import Observation, plain_observation
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted, read_extended
from priorbound.reading.fields import suggestion

_FAULTS_SHOWN = 10


def inline_samples(problem: Mapping[str, Any], base_directory: str | Path, **options: Any) -> dict[str, Any]:
    """``problem`` with the table's columns in place of its path, which is relative to ``base_directory``.

    ``options`` are those of ``read_table``. A bad row refuses the table: to leave out a run could hide a failure.
    """
    path, inputs, desired = (problem.get(key) for key in ("samples", "inputs", "desired"))
    if not isinstance(path, str | Path) or not isinstance(inputs, Mapping) or not isinstance(desired, Mapping):
        return dict(problem)  # the problem's reader says what is wrong, if anything is
    names = [str(name) for name in {**inputs, **desired}]
    try:
        table = read_table(Path(base_directory, path).absolute(), expected=names, **options)
        return {**problem, "samples": _columns(table, _positions(table, names))}
    except InvalidInputError as error:
        raise type(error)(f"samples: {error}") from None


def _positions(table: Table, names: list[str]) -> dict[str, int]:
    positions = {}
    for name in names:
        position = table.find(name)
        # Letter case and spacing are forgiven, unless they are all that tells two names apart.
        if position is None or (table.headers[position] != name and table.headers[position] in names):
            raise InvalidInputError(f"{table.name}: no column {quoted(name)}; {suggestion(name, table.headers)}")
        positions[name] = position
    return positions


def _columns(table: Table, positions: Mapping[str, int]) -> dict[str, list[Observation]]:
    columns: dict[str, list[Observation]] = {name: [] for name in positions}
    faults = []
    for count, row in enumerate(table, 1):
        limits.SAMPLES.check(count, table.name)
        try:
            for name, position in positions.items():
                columns[name].append(_observation(table, row, position))
        except InvalidInputError as error:
            faults.append(str(error))
    if faults:
        unshown = [f"and {len(faults) - _FAULTS_SHOWN:,} more rows"] if faults[_FAULTS_SHOWN:] else []
        raise InvalidInputError(f"{table.name}, " + "; ".join(faults[:_FAULTS_SHOWN] + unshown))
    return columns


def _observation(table: Table, row: Row, position: int) -> Observation:
    if row.fault is not None:
        raise InvalidInputError(f"{table.place(row)}: {row.fault}")
    text = table.number(row, position)
    if text is None:
        raise InvalidInputError(f"{table.place(row, position)}: holds no number")
    plain = plain_observation(text)
    return read_extended(text, table.place(row, position)) if plain is None else plain
