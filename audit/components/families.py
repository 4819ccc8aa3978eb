"""The ordinary prior that a row names, from whichever of its parameters the row gives."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeAlias

from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.errors import InvalidInputError

Values: TypeAlias = Mapping[str, Any]
"""A number or a ``Range`` for each role. The numbers are fractions for one row, or arrays for many."""
Single: TypeAlias = Callable[..., Any]
"""``single(name, *arguments)`` calls the function of that name in an engine's ``distributions``."""

_MOMENTS = [("mean", "variance"), ("mean", "sd")]
_PARAMETERS: Mapping[str, list[tuple[str, ...]]] = {  # what can fix each named distribution, best first
    "beta": [("alpha", "beta"), ("mean", "alpha"), *_MOMENTS],
    "gamma": [
        *(("alpha", "beta"), ("alpha", "scale"), ("mean", "alpha"), *_MOMENTS),
        *(("mean", "error_factor"), ("median", "error_factor")),
    ],
    "lognormal": [
        *(("median", "error_factor"), ("mean", "error_factor"), ("median", "p95")),
        *(("mu", "sigma"), ("median", "sigma"), *_MOMENTS, ("p05", "p95")),
    ],
    "cni": [("mean",)],
    "jeffreys": [()],
}
_IN_WORDS = {"cni": "constrained noninformative", "jeffreys": "Jeffreys"}


class Recipe(NamedTuple):
    """How a row's ordinary prior is made."""

    family: str
    """``beta``, ``gamma`` or ``lognormal``."""
    parameters: tuple[str, ...]
    """The roles that fix it."""
    source: str
    """``named``, ``cni``, ``jeffreys``, or ``matching`` for the conjugate prior with the stated mean and variance."""

    @property
    def words(self) -> str:
        return f"{_IN_WORDS.get(self.source, self.source)} {self.family}"


def conjugate_family(size: str) -> str:
    return "beta" if size == "demands" else "gamma"


def recipe_for(named: str | None, exact: Collection[str], size: str) -> Recipe | None:
    """The prior that a row names, or that its parameters imply, or else the one that matches its moments."""
    exact, conjugate = set(exact), conjugate_family(size)
    if named is None and "alpha" in exact:
        named = "gamma" if "scale" in exact else conjugate
    elif named is None and ("error_factor" in exact or exact >= {"mu", "sigma"}):
        named = "lognormal"
    parameters = next((roles for roles in _PARAMETERS.get(named or "", []) if exact.issuperset(roles)), None)
    if named in _IN_WORDS:
        if parameters is None:
            raise InvalidInputError("a constrained noninformative prior needs a mean")
        return Recipe(conjugate, parameters, named)
    if named != "lognormal" and len(pair := exact & {"alpha", "beta"}) == 1 and "alpha" not in (parameters or ()):
        raise InvalidInputError(f"column {pair.pop()!r}: a distribution needs both alpha and beta, or alpha and a mean")
    if named and parameters:
        return Recipe(named, parameters, "named")
    if named == "lognormal" and exact & {"error_factor", "alpha", "beta", "mu", "sigma"}:
        raise InvalidInputError("a lognormal needs an error_factor, and a median or a mean; or mu and sigma")
    return next((Recipe(conjugate, roles, "matching") for roles in _MOMENTS if exact.issuperset(roles)), None)


def ordinary_prior(recipe: Recipe, values: Values, single: Single) -> Any:
    """The prior of the ordinary estimate."""
    given = {role: values[role] for role in recipe.parameters}
    if "sd" in given:
        given["variance"] = given.pop("sd") ** 2
    if "variance" in given:
        return single(f"fit_{recipe.family}", given["mean"], given["variance"])
    if recipe.family == "lognormal":
        return _lognormal(given, single)
    if "error_factor" in given:
        return single("gamma_from_error_factor", **given)
    half = (0 * values["failures"] + 1) / 2  # a fraction, or an array
    if recipe.source == "jeffreys":
        return Beta(half, half) if recipe.family == "beta" else Gamma(half, 0 * half)
    alpha, mean = given.get("alpha", half), given.get("mean")
    if mean is None:
        second = given["beta"] if "beta" in given else 1 / given["scale"]
        return Beta(alpha, second) if recipe.family == "beta" else Gamma(alpha, second)
    if recipe.family == "gamma":
        return Gamma(alpha, alpha / mean)
    if recipe.source == "cni":  # the smaller parameter is a half
        alpha = half * mean / (mean * (2 * mean <= 1) + (1 - mean) * (2 * mean > 1))
    return Beta(alpha, alpha * (1 - mean) / mean)


def _lognormal(given: Values, single: Single) -> Any:
    if "error_factor" in given:
        return Lognormal(**given)
    if "median" not in given:
        return single("lognormal_from_logs" if "mu" in given else "lognormal_from_percentiles", **given)
    if "p95" in given:
        return Lognormal(median=given["median"], error_factor=given["p95"] / given["median"])
    factor = single("lognormal_from_logs", 0, given["sigma"]).error_factor
    return Lognormal(median=given["median"], error_factor=factor)
