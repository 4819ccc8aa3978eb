"""``priorbound bounds`` from Python: a DataFrame in, a DataFrame out."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import pandas as pd

from priorbound import limits
from priorbound.audit.components.answering import answer_batches
from priorbound.audit.components.headers import role_of
from priorbound.audit.components.opening import open_components
from priorbound.audit.components.output_columns import distinct, warnings_as_text
from priorbound.audit.components.plans import read_keep
from priorbound.audit.components.request import read_request
from priorbound.audit.components.settings import Settings, data_book_path
from priorbound.audit.files import Row, Table, stored_text
from priorbound.audit.files.numerals import Numeral
from priorbound.audit.files.source import PathLike
from priorbound.audit.running.parallel import Spread
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.priors import Range
from priorbound.reading.exact import Number, quoted, read_count
from priorbound.reading.fields import read_mapping


def bounds(
    table: pd.DataFrame,
    *,
    priors: pd.DataFrame | PathLike | None = None,
    column: Mapping[str, str] | None = None,
    set: Mapping[str, Any] | None = None,
    keep: str | Iterable[str] | None = None,
    as_printed: bool = False,
    unimodal: bool = False,
    exceedance: Number | None = None,
    credible: Number | None = None,
    risk: bool = False,
    point_estimates: bool = False,
    moment: int | None = None,
    predict: Number | None = None,
    plan: Number | None = None,
    level: Number | None = None,
    engine: str | None = None,
    digits: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """A copy of a component table, with the columns of ``priorbound bounds`` added. The options are its flags.

    ``column`` and ``set`` map roles to headers and to values. Results are floats from the fast engine, and ``Decimal``
    from the reference. A bad row raises nothing: it gets NaN, a ``status`` and a ``message``. The result's
    ``attrs["columns"]`` says how each column was taken.
    """
    settings = Settings(
        columns=_assignments(column, "column"),
        defaults=_assignments(set, "set"),
        keep=read_keep(keep),
        as_printed=as_printed,
        unimodal=unimodal,
    )
    if isinstance(priors, str | os.PathLike):
        settings, priors = replace(settings, priors=data_book_path(priors)), None
    request = read_request(
        Solver.choose(engine, digits, certify=False),
        exceedance=exceedance,
        credible=credible,
        risk=risk,
        point_estimates=point_estimates,
        moment=moment,
        predict=predict,
        plan=plan,
        level=level,
    )
    source, book = _table(table, "table"), None if priors is None else _table(priors, "priors")
    components = open_components(source, settings, asked=request.asked, book=book)
    number = float if request.solver.engine == "fast" else Decimal
    added: dict[str, list[Any]] = {column: [] for column in request.columns}
    spread = Spread(workers=read_count(workers, "workers") or 1, scheduler=scheduler)
    for batch in answer_batches(components, request, spread):
        for key, values in added.items():
            values += batch.fields[key]
    added |= {key: [number(text) if text else math.nan for text in added[key]] for key in request.number_columns}
    added["warnings"] = warnings_as_text(added["warnings"])
    names = dict(zip(source.headers, distinct(source.headers, added), strict=True))
    rows = table.iloc[int(components.columns.units.row is not None) :]
    found = rows.rename(columns={key: names[key] for key in added if key in names}).assign(**added)
    found.attrs = {**table.attrs, "columns": [use._asdict() for use in components.uses]}
    return found


def _assignments(given: Mapping[str, Any] | None, place: str) -> tuple[str, ...]:
    return tuple(f"{role}={_text(value)}" for role, value in read_mapping(given or {}, place).items())


def _table(frame: object, name: str) -> Table:
    if not isinstance(frame, pd.DataFrame):
        raise InvalidInputError(f"{name}: expected a DataFrame, found {quoted(frame)}")
    limits.ROWS.check(len(frame), name)
    limits.COLUMNS.check(len(frame.columns), name)
    return Table(name, [str(header) for header in frame.columns], lambda: _rows(frame), role_of)


def _rows(table: pd.DataFrame) -> Iterator[Row]:
    # By column, since a row would widen a float32 to digits that it never had.
    columns = (series.to_numpy() if series.dtype == "float32" else series for _, series in table.items())
    for number, values in enumerate(zip(*columns, strict=True), 1):
        yield Row(number, [_text(value) for value in values])


def _text(value: object) -> str:
    if isinstance(value, Range):
        value = value.low, value.high
    if isinstance(value, list | tuple):
        return Numeral("..".join(map(_text, value)))
    return "" if value is pd.NA or value is pd.NaT else stored_text(value)
