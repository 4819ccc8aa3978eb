"""``priorbound bounds`` from Python: a DataFrame in, a DataFrame out."""

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from priorbound import limits
from priorbound.audit.components.answering import answer_components
from priorbound.audit.components.headers import role_of
from priorbound.audit.components.output_columns import distinct
from priorbound.audit.components.request import read_request
from priorbound.audit.files import Row, Table
from priorbound.audit.files.numerals import Numeral
from priorbound.audit.files.workbook import stored_text
from priorbound.audit.running.parallel import Spread
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.priors import Range
from priorbound.reading.exact import Number, quoted, read_count


def bounds(
    table: pd.DataFrame,
    *,
    keep: str | Iterable[str] | None = None,
    exceedance: Number | None = None,
    credible: Number | None = None,
    risk: bool = False,
    point_estimates: bool = False,
    engine: str | None = None,
    digits: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """A copy of a component table, with the columns of ``priorbound bounds`` added. The options are its flags.

    Results are floats from the fast engine, and ``Decimal`` from the reference. A bad row raises nothing: it gets
    NaN, a ``status`` and a ``message``.
    """
    if not isinstance(table, pd.DataFrame):
        raise InvalidInputError(f"table: expected a DataFrame, found {quoted(table)}")
    limits.ROWS.check(len(table), "table")
    limits.COLUMNS.check(len(table.columns), "table")
    headers = [str(header) for header in table.columns]
    components, request = read_request(
        Table("table", headers, lambda: _rows(table), role_of),
        Solver.choose(engine, digits, certify=False),
        keep=keep,
        exceedance=exceedance,
        credible=credible,
        risk=risk,
        point_estimates=point_estimates,
    )
    number = float if request.solver.engine == "fast" else Decimal
    readers = dict.fromkeys(request.columns, str) | dict.fromkeys(request.number_columns, number)
    added: dict[str, list[Any]] = {column: [] for column in readers}
    spread = Spread(workers=read_count(workers, "workers") or 1, scheduler=scheduler)
    for _, fields in answer_components(components, request, spread):
        for column, read in readers.items():
            added[column].append(read(fields[column]) if fields.get(column) else "" if read is str else math.nan)
    names = dict(zip(headers, distinct(headers, added), strict=True))
    return table.rename(columns={column: names[column] for column in added if column in names}).assign(**added)


def _rows(table: pd.DataFrame) -> Iterator[Row]:
    for number, values in enumerate(table.itertuples(index=False, name=None), 1):
        yield Row(number, [_text(value) for value in values])


def _text(value: object) -> str:
    if isinstance(value, Range):
        value = value.low, value.high
    if isinstance(value, list | tuple):
        return Numeral("..".join(map(_text, value)))
    return "" if value is pd.NA or value is pd.NaT else stored_text(value)
