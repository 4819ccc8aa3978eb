"""Samples of a black-box model, held by column. There may be millions of values, so none becomes a fraction early."""

import math
import re
from array import array
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted, read_extended
from priorbound.reading.fields import read_list, read_mapping

Observation: TypeAlias = float | Decimal | Fraction
"""One value of one sample. A float means its shortest decimal: see :func:`exact_value`."""

_PLAIN = re.compile(r"[+-]?\d{1,40}(?:\.\d{0,40})?(?:[eE][+-]?0?\d\d?)?", re.ASCII)  # well within the limits


@dataclass(frozen=True)
class Samples:
    """The pairs (x_k, y_k) in their order: a column for each input and each output."""

    columns: Mapping[str, Sequence[Observation]]
    count: int


def exact_value(value: Observation) -> Decimal | Fraction:
    """What an observation means, in a type that compares exactly with fractions."""
    return Decimal(repr(float(value))) if isinstance(value, float) else value


def plain_observation(value: object) -> Observation | None:
    """An everyday number, checked cheaply; None for all else, which :func:`read_extended` must judge."""
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if type(value) in (str, Decimal, int) and _PLAIN.fullmatch(text := _short_text(value)):
        return float(text) if len(text) <= 15 else Decimal(text)  # a float keeps any 15 digits
    return None


def _short_text(value: object) -> str:
    return "" if isinstance(value, int) and value.bit_length() > 128 else str(value)


def read_sequence(value: Any, place: str, length: int | None = None) -> Sequence[Any]:
    """A list or, from Python, an array or a range."""
    listed = isinstance(value, range | array) or getattr(value, "ndim", 0) > 0
    if listed:
        limits.SAMPLES.check(len(value), place)
    return read_list(list(value) if listed else value, place, length)


def read_samples(value: Any, names: Collection[str]) -> Samples:
    """Read a list of records, or a mapping (or data frame) of columns. Names that are not asked for are passed over."""
    if isinstance(value, str | PathLike):
        raise InvalidInputError(
            f"samples: {quoted(str(value))} is a path, and an engine reads no files; use priorbound.audit.solve"
        )
    if hasattr(value, "keys"):
        columns = {name: _read_column(_column_named(value, name), f"samples.{name}[", "]") for name in names}
    else:
        records = read_list(value, "samples")
        limits.SAMPLES.check(len(records), "samples")
        columns = {name: _read_column(_column_across(records, name), "samples[", f"].{name}") for name in names}
    first, *others = columns
    for name in others:
        if len(columns[name]) != len(columns[first]):
            raise InvalidInputError(
                f"samples.{name}: has {len(columns[name])} values, {first} has {len(columns[first])}"
            )
    return Samples(columns, len(columns[first]))


def _column_named(columns: Mapping[str, Any], name: str) -> Sequence[Any]:
    if name not in columns:
        raise InvalidInputError(f"samples.{name}: missing")
    column = read_sequence(columns[name], f"samples.{name}")
    limits.SAMPLES.check(len(column), f"samples.{name}")
    return column


def _column_across(records: Sequence[Any], name: str) -> Sequence[Any]:
    for index, record in enumerate(records):
        if name not in (record if type(record) is dict else read_mapping(record, f"samples[{index}]")):
            raise InvalidInputError(f"samples[{index}].{name}: missing")
    return [record[name] for record in records]


def _read_column(values: Sequence[Any], before: str, after: str) -> Sequence[Observation]:
    """The place of a bad value is its index between ``before`` and ``after``."""
    if all(issubclass(kind, float) for kind in set(map(type, values))) and not any(map(math.isnan, values)):
        return array("d", values)
    return [
        read_extended(value, f"{before}{index}{after}") if plain is None else plain
        for index, (value, plain) in enumerate(zip(values, map(plain_observation, values), strict=True))
    ]


def call_model(model: Callable[..., Any], point: Mapping[str, Any], outputs: Collection[str]) -> dict[str, Any]:
    """Call a user's function with the inputs as keywords. It returns a mapping of outputs, or the only one."""
    returned = model(**point)
    if not isinstance(returned, Mapping) and len(outputs) == 1:
        return dict.fromkeys(outputs, returned)
    if not isinstance(returned, Mapping) or any(name not in returned for name in outputs):
        raise InvalidInputError("model: the function must return a mapping with " + ", ".join(outputs))
    return {name: returned[name] for name in outputs}
