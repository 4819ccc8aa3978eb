"""Prior classes: every distribution of θ that meets some constraints."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Generic, TypeVar

from priorbound import limits
from priorbound.data import Data
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import (
    Extended,
    exact_text,
    quoted,
    read_extended,
    read_nonnegative,
    read_probability,
)
from priorbound.reading.fields import key_place, read_list, read_mapping, read_object

T_co = TypeVar("T_co", covariant=True)

CLASS_KEYS = ("support", "mean", "variance", "moments", "quantiles", "probabilities", "mode")


@dataclass(frozen=True)
class Range(Generic[T_co]):
    """A closed range in place of a value. In ``fast``, where a list is an array, this is how to write one."""

    low: T_co
    high: T_co


@dataclass(frozen=True)
class MomentConstraint:
    """low ≤ E[θ^order] ≤ high. ``name`` is the constraint in the user's own terms."""

    order: int
    low: Fraction
    high: Fraction
    name: str


@dataclass(frozen=True)
class ProbabilityConstraint:
    """P(θ < below) ≤ high and P(θ ≤ below) ≥ low. A quantile has low = high."""

    below: Fraction
    low: Fraction
    high: Fraction
    name: str


@dataclass(frozen=True)
class PriorClass:
    """The distributions on [low, high] that meet every constraint. Moments come in order, from the first on.

    With a ``mode``, the distribution function is convex below it and concave above it. There may be an atom at it.
    """

    low: Fraction
    high: Extended
    moments: tuple[MomentConstraint, ...] = ()
    probabilities: tuple[ProbabilityConstraint, ...] = ()
    mode: Fraction | None = None

    @property
    def names(self) -> list[str]:
        """Each constraint in words."""
        names = [moment.name for moment in self.moments] + [bound.name for bound in self.probabilities]
        return names if self.mode is None else [*names, f"mode {exact_text(self.mode)}"]

    def weakenings(self) -> Iterator["PriorClass"]:
        """The classes with one constraint fewer: without the mode, the highest moment, or one probability."""
        if self.mode is not None:
            yield replace(self, mode=None)
        if self.moments:
            yield replace(self, moments=self.moments[:-1])
        for index in range(len(self.probabilities)):
            yield replace(self, probabilities=self.probabilities[:index] + self.probabilities[index + 1 :])


def describe_clash(prior: PriorClass, is_empty: Callable[[PriorClass], bool]) -> str:
    """Name the constraints that make a class empty, leaving out each one that ``is_empty`` can do without."""
    while (weaker := next(filter(is_empty, prior.weakenings()), None)) is not None:
        prior = weaker
    *others, last = prior.names
    support = f"[{exact_text(prior.low)}, {exact_text(prior.high)}]"
    return f"no prior on {support} has " + (f"{', '.join(others)} and {last} together" if others else last)


def read_prior_class(value: object, data: Data, place: str = "prior") -> PriorClass:
    """Read ``prior``. Whether the class is empty is for an engine to find."""
    fields = read_object(value, place, [], CLASS_KEYS)
    low, high = _read_support(fields.get("support", [0, data.largest_theta]), data, key_place(place, "support"))
    probabilities = (
        *_read_quantiles(fields.get("quantiles", {}), key_place(place, "quantiles")),
        *_read_probabilities(fields.get("probabilities", []), key_place(place, "probabilities")),
    )
    limits.QUANTILES.check(len(probabilities), place or "prior")
    mode = read_nonnegative(fields["mode"], key_place(place, "mode")) if "mode" in fields else None
    return PriorClass(low, high, tuple(_read_moments(fields, place)), probabilities, mode)


def _read_support(value: object, data: Data, place: str) -> tuple[Fraction, Extended]:
    ends = (value.low, value.high) if isinstance(value, Range) else read_list(value, place, 2)
    low, high = read_nonnegative(ends[0], f"{place}[0]"), read_extended(ends[1], f"{place}[1]")
    if low > high:
        raise InvalidInputError(f"{place}: the low end is above the high end")
    if high > data.largest_theta:
        raise InvalidInputError(f"{place}: with demands θ is a probability, so the support must end at 1 or below")
    return low, high


def _read_range(value: object, place: str, read: Callable[[object, str], Fraction]) -> tuple[Fraction, Fraction]:
    if isinstance(value, Range):
        value = [value.low, value.high]
    if not isinstance(value, list | tuple):
        number = read(value, place)
        return number, number
    low, high = (read(end, f"{place}[{index}]") for index, end in enumerate(read_list(value, place, 2)))
    if low > high:
        raise InvalidInputError(f"{place}: the low end is above the high end")
    return low, high


def _in_words(low: Fraction, high: Fraction) -> str:
    return exact_text(low) if low == high else f"from {exact_text(low)} to {exact_text(high)}"


def _read_moments(fields: Mapping[str, Any], place: str) -> Iterator[MomentConstraint]:
    if "moments" in fields:
        where = key_place(place, "moments")
        if "mean" in fields or "variance" in fields:
            raise InvalidInputError(f"{where}: give either moments, or mean and variance")
        moments = read_list(fields["moments"], where)
        limits.MOMENTS.check(len(moments), where)
        for index, moment in enumerate(moments):
            low, high = _read_range(moment, f"{where}[{index}]", read_nonnegative)
            yield MomentConstraint(index + 1, low, high, f"moment {index + 1} = {_in_words(low, high)}")
        return
    exact_mean = None
    if "mean" in fields:
        low, high = _read_range(fields["mean"], key_place(place, "mean"), read_nonnegative)
        exact_mean = low if low == high else None
        yield MomentConstraint(1, low, high, f"mean {_in_words(low, high)}")
    if "variance" in fields:
        if exact_mean is None:
            raise InvalidInputError(f"{key_place(place, 'variance')}: a variance needs an exact mean")
        low, high = _read_range(fields["variance"], key_place(place, "variance"), read_nonnegative)
        yield MomentConstraint(2, low + exact_mean**2, high + exact_mean**2, f"variance {_in_words(low, high)}")


def _read_quantiles(value: object, place: str) -> Iterator[ProbabilityConstraint]:
    quantiles = read_mapping(value, place)
    limits.QUANTILES.check(len(quantiles), place)
    for key, quantile in quantiles.items():
        where = f"{place}[{quoted(key)}]"
        level = read_probability(key, f"{where}, the level")
        low, high = _read_range(quantile, where, read_nonnegative)
        name = f"{exact_text(level)}-quantile"
        if low == high:
            yield ProbabilityConstraint(low, level, level, f"{name} {exact_text(low)}")
        else:
            yield ProbabilityConstraint(low, Fraction(0), level, f"{name} at least {exact_text(low)}")
            yield ProbabilityConstraint(high, level, Fraction(1), f"{name} at most {exact_text(high)}")


def _read_probabilities(value: object, place: str) -> Iterator[ProbabilityConstraint]:
    entries = read_list(value, place)
    limits.QUANTILES.check(len(entries), place)
    for index, entry in enumerate(entries):
        where = f"{place}[{index}]"
        fields = read_object(entry, where, ["below", "probability"])
        below = read_nonnegative(fields["below"], f"{where}.below")
        low, high = _read_range(fields["probability"], f"{where}.probability", read_probability)
        yield ProbabilityConstraint(below, low, high, f"probability {_in_words(low, high)} below {exact_text(below)}")
