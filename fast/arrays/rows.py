"""Array plumbing: keyword arguments broadcast to rows, each row one problem, and results put back into shape."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound import limits
from priorbound.answers import STATUSES
from priorbound.distributions import Atom, Beta, Gamma, StepPrior
from priorbound.errors import InvalidInputError
from priorbound.fast.arrays.conventions import ABOVE, BELOW, Floats
from priorbound.priors import CLASS_KEYS, Range
from priorbound.problems import read_problem
from priorbound.reading.exact import quoted, read_extended, read_probability
from priorbound.reading.fields import key_place, read_list, read_object

Codes: TypeAlias = NDArray[np.int8]
"""Each row's status, as its index in ``STATUSES``."""

OK, INFEASIBLE, INVALID, FAILED = (STATUSES.index(word) for word in ("ok", "infeasible", "invalid", "failed"))

_DATA_KEYS = ("failures", "demands", "exposure")


class Planned(TypedDict, total=False):
    """The size of a test, and a prior class. Any number may be an array; write a range as ``Range(low, high)``."""

    demands: Any
    exposure: Any
    support: Sequence[Any] | Range[Any] | None
    mean: Any
    variance: Any
    moments: Sequence[Any] | None
    quantiles: Mapping[Any, Any] | None
    probabilities: Sequence[Mapping[str, Any]] | None
    mode: Any


class Observed(Planned):
    """The same, and the failures that the test saw."""

    failures: Any


@dataclass(frozen=True)
class Number:
    """A number or an array of them, as given and as floats."""

    given: Any
    floats: Floats

    @property
    def is_scalar(self) -> bool:
        return self.floats.ndim == 0


def _widened(value: Any) -> Any:
    """``value`` with each float narrower than 64 bits, however deep in lists, as the float of its shortest decimal."""
    if isinstance(value, list | tuple):
        return value if set(map(type, value)) <= {int, float, str} else [_widened(entry) for entry in value]
    if not hasattr(value, "dtype"):
        return value
    array = np.asarray(value)
    if array.dtype.kind == "O":
        return np.array(_widened(array.ravel().tolist()), object).reshape(array.shape)
    narrow = array.dtype.kind == "f" and array.dtype.itemsize < 8
    return (array.astype(str).astype(np.float64) if narrow else array)[()]


def as_floats(numbers: ArrayLike) -> Floats:
    """An array of float64. A narrower float means its shortest decimal, as a float64 does: float32(0.1) is 0.1."""
    return np.asarray(_widened(numbers), np.float64)


def _read_number(value: object, place: str) -> Number:
    try:
        array = np.asarray(_widened(value))
        if np.ma.isMaskedArray(value):
            array = np.where(value.mask, np.nan, array.astype(float))
        if array.ndim == 0:
            return Number(array.item(), np.array(float(read_extended(array.item(), place))))
        if array.dtype.kind in "iufOU":
            return Number(array, array.astype(np.float64, copy=False))
    except InvalidInputError:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise InvalidInputError(f"{place}: expected a number or an array of numbers, found {quoted(value)}")


def _walk(value: Any, change: Callable[[Any, str], Any], place: str = "") -> Any:
    """``value`` with every number, or array of them, changed."""
    if isinstance(value, Range):
        return Range(_walk(value.low, change, f"{place}[0]"), _walk(value.high, change, f"{place}[1]"))
    if isinstance(value, Mapping):
        return {key: _walk(entry, change, key_place(place, key)) for key, entry in value.items()}
    if isinstance(value, _Entries):
        return _Entries(_walk(entry, change, f"{place}[{index}]") for index, entry in enumerate(value))
    return change(value, place)


class _Entries(list[Any]):
    """A list that is part of a problem's structure, where any other list is an array."""


def _entries(value: object, place: str, length: int | None = None) -> _Entries:
    return _Entries(read_list(list(value) if isinstance(value, np.ndarray) and value.ndim else value, place, length))


def _structured(arguments: Mapping[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in arguments.items() if value is not None}
    support = given.get("support", (0, 1 if "demands" in given else math.inf))
    given["support"] = support if isinstance(support, Range) else Range(*_entries(support, "support", 2))
    for key in ("moments", "probabilities"):
        if key in given:
            given[key] = _entries(given[key], key)
    match given.get("assumed_prior"):
        case Beta(alpha, beta):
            given["assumed_prior"] = {"beta": _Entries([alpha, beta])}
        case Gamma(shape, rate):
            given["assumed_prior"] = {"gamma": _Entries([shape, rate])}
        case other if other is not None:
            raise InvalidInputError(f"assumed_prior: expected a Beta or a Gamma, found {quoted(other)}")
    return given


class Rows:
    """The problems of one call. Arguments of the wrong form raise at once; a wrong number spoils only its row."""

    def __init__(self, kind: str, arguments: Mapping[str, Any], **extras: Any) -> None:
        read_object(arguments, "arguments", [], _DATA_KEYS + CLASS_KEYS)
        self.given: dict[str, Any] = _walk(_structured({**arguments, **extras}), _read_number)
        self.kind, self.binomial = kind, "demands" in self.given
        self.size_name = "demands" if self.binomial else "exposure"
        self._read(_walk(self.given, lambda _, place: "0.5" if place == "level" else 1))
        shapes: list[tuple[int, ...]] = []
        self.map(lambda number: shapes.append(number.floats.shape))
        try:
            self.shape: tuple[int, ...] = np.broadcast_shapes(*shapes)
        except ValueError:
            listed = ", ".join(map(str, dict.fromkeys(filter(None, shapes))))
            raise InvalidInputError(f"arrays of shapes {listed} cannot be broadcast together") from None
        self.count = math.prod(self.shape)

    def map(self, change: Callable[[Number], Any]) -> dict[str, Any]:
        """The arguments, with every number changed."""
        return dict(_walk(self.given, lambda number, _: change(number)))

    def flat(self, number: Number) -> Floats:
        """A number's value in each row."""
        return np.broadcast_to(number.floats, self.shape).reshape(-1)

    @cached_property
    def levels(self) -> list[Fraction]:
        """The quantiles' levels, which all rows share."""
        return [read_probability(level, "quantiles") for level in self.given.get("quantiles", {})]

    def _read(self, fields: dict[str, Any]) -> Any:
        data, prior = ({key: fields.pop(key) for key in keys if key in fields} for keys in (_DATA_KEYS, CLASS_KEYS))
        return read_problem({"kind": self.kind, "data": data, "prior": prior, **fields})

    def problem(self, row: int = 0) -> Any:
        """One row as an exact problem. Raises if it is invalid."""
        index = np.unravel_index(row, self.shape) if self.shape else ()
        return self._read(self.map(lambda n: n.given if n.is_scalar else np.broadcast_to(n.given, self.shape)[index]))

    def problems(self) -> dict[int, Any]:
        """The exact problem of each valid row."""
        problems = {}
        for row in range(self.count):
            with contextlib.suppress(InvalidInputError):
                problems[row] = self.problem(row)
        return problems

    def valid(self) -> NDArray[np.bool_]:
        """Which rows :meth:`problem` would accept, for the kinds that have no level and no assumed prior."""
        valid = np.ones(self.shape, bool)
        for condition in _conditions(self.map(lambda number: number.floats)):
            if not condition.all():
                valid &= condition
        return valid.reshape(-1)


def _number_conditions(value: Any, endless: bool = False) -> Iterator[NDArray[np.bool_]]:
    if isinstance(value, Range):
        yield value.low <= value.high
        yield from _number_conditions(value.low)
        yield from _number_conditions(value.high, endless)
    elif isinstance(value, dict | list):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from _number_conditions(entry)
    else:
        most = float(10**limits.EXPONENT.most)
        yield (value == 0) | ((value >= 1 / most) & ((value <= most) | (endless & (value == np.inf))))


def _is_count(value: Floats, limit: limits.Limit) -> NDArray[np.bool_]:
    return np.asarray((np.floor(value) == value) & (value <= limit.most))


def _conditions(given: dict[str, Any]) -> Iterator[NDArray[np.bool_]]:
    """The conditions that :mod:`priorbound.data` and :mod:`priorbound.priors` put on a problem's numbers."""
    for key, value in given.items():
        yield from _number_conditions(value, endless=key == "support")
    failures = given["failures"]
    yield _is_count(failures, limits.FAILURES)
    if "demands" in given:
        yield _is_count(given["demands"], limits.DEMANDS) & (failures <= given["demands"])
        yield given["support"].high <= 1
    else:
        yield (given["exposure"] > 0) | (failures == 0)
    if "order" in given:
        yield np.isin(given["order"], range(1, limits.POSTERIOR_ORDER.most + 1))
    if "demands" in given.get("future", {}):
        yield _is_count(given["future"]["demands"], limits.DEMANDS)
    if "variance" in given and isinstance(given["mean"], Range):
        yield given["mean"].low == given["mean"].high
    for entry in given.get("probabilities", []):
        yield getattr(entry["probability"], "high", entry["probability"]) <= 1


def step_prior(places: Floats, masses: Floats, sides: NDArray[np.int8]) -> StepPrior[float]:
    """A prior from a kernel's arrays, which may be padded with NaN."""
    atoms = zip(places.tolist(), masses.tolist(), sides.tolist(), strict=True)
    return StepPrior(
        tuple(
            Atom(at, mass, "above" if side == ABOVE else "below" if side == BELOW else None)
            for at, mass, side in atoms
            if not math.isnan(at)
        )
    )
