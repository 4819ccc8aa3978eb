"""The prior of a leaf of a system tree. However it was written, a single prior is held as one of the reliability."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound.data import Binomial
from priorbound.distributions import Atom, Beta, StepPrior
from priorbound.errors import InfeasibleError, InvalidInputError
from priorbound.limits import FAILURES
from priorbound.priors import PriorClass, read_prior_class
from priorbound.reading.exact import exact_text, read_nonnegative, read_probability
from priorbound.reading.fields import read_choice, read_list, read_mapping, read_object

_FORMS = (("beta",), ("mean", "variance"), ("moments",), ("atoms",), ("class",))
_MASS_TOLERANCE = Fraction(1, 10**6)


@dataclass(frozen=True)
class TwoMoments:
    """A prior known by its mean and variance, which are all that system-tree (1.2) to (1.5) use."""

    mean: Fraction
    variance: Fraction


@dataclass(frozen=True)
class LeafClass:
    """A prior class and its data. Its θ is the unreliability or, if ``of_reliability``, the reliability."""

    data: Binomial
    prior: PriorClass
    of_reliability: bool


LeafPrior: TypeAlias = Beta[Fraction] | TwoMoments | StepPrior[Fraction] | LeafClass


def read_leaf_prior(value: object, trials: int, successes: int, place: str) -> LeafPrior:
    """Read the ``prior`` of a leaf with these counts."""
    if {"quantiles", "probabilities", "support", "mode"} & read_mapping(value, place).keys():
        raise InvalidInputError(f'{place}: write a prior class as {{"class": {{...}}, "of": "unreliability"}}')
    fields = read_object(value, place, [], [*(key for form in _FORMS for key in form), "of"])
    if not any(fields.keys() - {"of"} == set(form) for form in _FORMS):
        raise InvalidInputError(f"{place}: give exactly one of beta, mean with variance, moments, atoms and class")
    if "class" in fields and "of" not in fields:
        raise InvalidInputError(f"{place}.of: missing; say whether the class is of the reliability or unreliability")
    of = read_choice(fields.get("of", "reliability"), f"{place}.of", ("reliability", "unreliability"))
    mirror = of == "unreliability"
    if "class" in fields:
        return _read_class(fields["class"], trials, trials - successes if mirror else successes, mirror, place)
    if "beta" in fields:
        return _read_beta(fields["beta"], successes, trials - successes, mirror, f"{place}.beta")
    if "atoms" in fields:
        return _read_atoms(fields["atoms"], mirror, f"{place}.atoms")
    return _read_two_moments(fields, mirror, place)


def _read_beta(value: object, successes: int, failures: int, mirror: bool, place: str) -> Beta[Fraction]:
    pair = [read_nonnegative(number, f"{place}[{index}]") for index, number in enumerate(read_list(value, place, 2))]
    alpha, beta = pair[::-1] if mirror else pair
    if not (alpha or successes) or not (beta or failures):
        lacking = "failure" if alpha or successes else "success"
        raise InvalidInputError(f"{place}: with a parameter of 0 and no {lacking}, the posterior is improper")
    return Beta(alpha, beta)


def _read_atoms(value: object, mirror: bool, place: str) -> StepPrior[Fraction]:
    masses: dict[Fraction, Fraction] = {}
    for index, entry in enumerate(read_list(value, place)):
        fields = read_object(entry, f"{place}[{index}]", ["at", "mass"])
        at, mass = (read_probability(fields[key], f"{place}[{index}].{key}") for key in ("at", "mass"))
        at = 1 - at if mirror else at
        masses[at] = masses.get(at, 0) + mass
    total = sum(masses.values(), Fraction(0))
    if abs(total - 1) > _MASS_TOLERANCE:
        raise InvalidInputError(f"{place}: the masses add up to {exact_text(total)}, not 1")
    return StepPrior(tuple(Atom(at, mass / total) for at, mass in sorted(masses.items()) if mass))


def _read_two_moments(fields: Mapping[str, Any], mirror: bool, place: str) -> TwoMoments:
    if "moments" in fields:
        moments = enumerate(read_list(fields["moments"], f"{place}.moments", 2))
        mean, second = (read_probability(moment, f"{place}.moments[{index}]") for index, moment in moments)
        variance = second - mean**2
    else:
        mean = read_probability(fields["mean"], f"{place}.mean")
        variance = read_nonnegative(fields["variance"], f"{place}.variance")
    if not 0 <= variance <= mean * (1 - mean):
        moments_text = f"mean {exact_text(mean)} and variance {exact_text(variance)}"
        raise InfeasibleError(f"{place}: no prior on [0, 1] has {moments_text} together")
    return TwoMoments(1 - mean if mirror else mean, variance)


def _read_class(value: object, trials: int, count: int, of_unreliability: bool, place: str) -> LeafClass:
    """The class, restated for 1 − θ if that is the smaller probability: it is the one whose digits matter."""
    prior = read_prior_class(value, Binomial(count, trials), f"{place}.class")
    if prior.moments:
        is_larger = prior.moments[0].low + prior.moments[0].high > 1
    else:
        is_larger = 2 * count > trials or (2 * count == trials and not of_unreliability)
    if is_larger and all(moment.low == moment.high for moment in prior.moments[:-1]):
        prior, count, of_unreliability = _mirrored(prior), trials - count, not of_unreliability
    FAILURES.check(count, place)
    return LeafClass(Binomial(count, trials), prior, not of_unreliability)


def _mirrored(prior: PriorClass) -> PriorClass:
    """The same class for 1 − θ. Only the highest moment may be a range."""
    known, moments = [Fraction(1), *(moment.low for moment in prior.moments)], []
    for moment in prior.moments:
        order = moment.order
        rest = sum((-1) ** power * math.comb(order, power) * known[power] for power in range(order))
        low, high = sorted(rest + (-1) ** order * end for end in (moment.low, moment.high))
        moments.append(replace(moment, low=low, high=high))
    probabilities = (
        replace(bound, below=1 - bound.below, low=1 - bound.high, high=1 - bound.low) for bound in prior.probabilities
    )
    mode = None if prior.mode is None else 1 - prior.mode
    return PriorClass(1 - Fraction(prior.high), 1 - prior.low, tuple(moments), tuple(probabilities), mode)
