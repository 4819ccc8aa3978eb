"""Single priors: the named families, and step functions. Parameters are numbers or, in ``fast``, arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, Literal, TypeVar

from priorbound.data import Binomial, Data
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import read_positive
from priorbound.reading.fields import read_list, read_object

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Beta(Generic[T_co]):
    """Density proportional to θ^(alpha − 1) (1 − θ)^(beta − 1)."""

    alpha: T_co
    beta: T_co


@dataclass(frozen=True)
class Gamma(Generic[T_co]):
    """Density proportional to θ^(shape − 1) exp(−rate θ)."""

    shape: T_co
    rate: T_co


@dataclass(frozen=True, kw_only=True)
class Lognormal(Generic[T_co]):
    """A lognormal by its error factor, p95 / median, and either its median or its mean: data books quote both."""

    error_factor: T_co
    median: T_co | None = None
    mean: T_co | None = None

    def __post_init__(self) -> None:
        if (self.median is None) == (self.mean is None):
            raise InvalidInputError("lognormal: give exactly one of median and mean")


@dataclass(frozen=True)
class Atom(Generic[T_co]):
    """One step of a step function.

    Where a bound is approached but not attained, an atom can be a limit: ``at`` is infinite, or ``side`` says
    that the atom closes in on ``at`` from "above" or "below". ``mass`` is the limit too, and may be 0.
    """

    at: T_co
    mass: T_co
    side: Literal["above", "below"] | None = None


@dataclass(frozen=True)
class StepPrior(Generic[T_co]):
    """A prior with finitely many atoms, in increasing order."""

    atoms: tuple[Atom[T_co], ...]

    @property
    def is_limit(self) -> bool:
        """Whether this stands for a sequence of priors that approach the bound."""
        return any(atom.side or atom.at == float("inf") for atom in self.atoms)

    def to_json(self, text: Callable[[Any], str]) -> dict[str, Any]:
        """The JSON form, with ``text`` writing each number."""
        atoms = [
            {"at": text(atom.at), "mass": text(atom.mass)} | ({"side": atom.side} if atom.side else {})
            for atom in self.atoms
        ]
        return {"atoms": atoms, "limit": self.is_limit}


@dataclass(frozen=True)
class Piece(Generic[T_co]):
    """Mass spread evenly from ``low`` to ``high``. One end is the mode; if both are, it is an atom there.

    Where a bound is approached but not attained, a piece can be a limit: ``high`` is infinite, or ``side`` says that
    the other end closes in on its place from "above" or "below". ``mass`` is the limit too, and may be 0.
    """

    low: T_co
    high: T_co
    mass: T_co
    side: Literal["above", "below"] | None = None


@dataclass(frozen=True)
class StepDensity(Generic[T_co]):
    """A unimodal prior that is a mixture of finitely many uniforms, in increasing order of (low, high)."""

    pieces: tuple[Piece[T_co], ...]

    @property
    def is_limit(self) -> bool:
        """Whether this stands for a sequence of priors that approach the bound."""
        return any(piece.side or piece.high == float("inf") for piece in self.pieces)

    def to_json(self, text: Callable[[Any], str]) -> dict[str, Any]:
        """The JSON form, with ``text`` writing each number."""
        pieces = [
            {"from": text(piece.low), "to": text(piece.high), "mass": text(piece.mass)}
            | ({"side": piece.side} if piece.side else {})
            for piece in self.pieces
        ]
        return {"pieces": pieces, "limit": self.is_limit}


def read_assumed_prior(value: object, data: Data, place: str = "assumed_prior") -> Beta[Fraction] | Gamma[Fraction]:
    """Read the conjugate prior that an analyst assumed."""
    fields = read_object(value, place, [], ["beta", "gamma"])
    family, size = ("beta", "demands") if isinstance(data, Binomial) else ("gamma", "exposure")
    if list(fields) != [family]:
        raise InvalidInputError(f"{place}: with {size} it must be one {family} distribution")
    pair = read_list(fields[family], f"{place}.{family}", 2)
    first, second = (read_positive(number, f"{place}.{family}[{index}]") for index, number in enumerate(pair))
    return Beta(first, second) if family == "beta" else Gamma(first, second)
