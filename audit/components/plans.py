"""Which constraints make a row's class, and which prior its ordinary estimate. Rows of one shape share a plan."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from priorbound import limits
from priorbound.audit.components.headers import PROBABILITY_BELOW, moment_order, quantile_level, role_of
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import suggestion

_PARAMETERS = {  # what can fix each named distribution, best first
    "beta": [("alpha", "beta"), ("mean", "variance"), ("mean", "sd")],
    "gamma": [("alpha", "beta"), ("mean", "variance"), ("mean", "sd")],
    "lognormal": [("median", "error_factor"), ("mean", "error_factor"), ("median", "p95")],
}


@dataclass(frozen=True, eq=False)
class Plan:
    """How to turn the values of a row into a class of priors and an assumed prior."""

    size: str
    """``demands`` or ``exposure``."""
    constraints: tuple[str, ...]
    """Their roles, with the moments first and in order."""
    derived: frozenset[str]
    """The constraints that are taken from the assumed prior, and not from the row."""
    family: str | None
    """That of the assumed prior, under which the estimate is made."""
    parameters: tuple[str, ...]
    """The roles that fix the assumed prior."""
    named: bool
    """Whether the row names the assumed prior. If not, it is the conjugate prior that matches two moments."""

    @property
    def is_conjugate(self) -> bool:
        return self.family == _conjugate_family(self.size)

    @property
    def estimate_prior(self) -> str | None:
        """The assumed prior, in words."""
        return self.family and f"{'named' if self.named else 'matching'} {self.family}"


def read_keep(keep: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """The roles in a list such as ``mean,p05,p95``."""
    if keep is None:
        return None
    roles = []
    for word in keep.split(",") if isinstance(keep, str) else keep:
        role = role_of(str(word))
        if role is None or not _is_moment_or_percentile(role):
            known = ["mean", "variance", "sd", "median", "p05", "p95", "moment3"]
            raise InvalidInputError(f"keep: {quoted(word)} is no moment or percentile; {suggestion(word, known)}")
        roles.append("variance" if role == "sd" else role)
    limits.QUANTILES.check(len(roles), "keep")
    try:
        _check_moments(set(roles), ())
    except InvalidInputError as error:
        raise type(error)(f"keep: {error}") from None
    return tuple(dict.fromkeys(roles))


def plan_for(family: str | None, values: Mapping[str, Any], keep: tuple[str, ...] | None) -> Plan:
    """The plan for a row. It is the same object for every row that states the same things."""
    ranges = tuple([role for role, value in values.items() if isinstance(value, list)])
    return _plan(family, tuple(values), ranges, keep)


@lru_cache(maxsize=4096)
def _plan(family: str | None, stated: tuple[str, ...], ranges: tuple[str, ...], keep: tuple[str, ...] | None) -> Plan:
    size = _size(stated)
    exact = set(stated) - set(ranges)
    family, parameters = _named_prior(family, exact, size)
    named = bool(parameters)
    if not named:
        family = _conjugate_family(size)
        parameters = next((pair for pair in _PARAMETERS[family][1:] if exact.issuperset(pair)), ())
    if named and any(role.startswith("moment") and role not in stated for role in keep or ()):
        # Beside a rounded mean, the distribution's raw moments would describe quite another shape, or none.
        stated, ranges = (tuple(role for role in roles if not moment_order(role)) for roles in (stated, ranges))
    chosen = _stated_class(stated, parameters if named else ()) if keep is None else _kept_class(stated, keep, named)
    _check_moments(chosen, ranges)
    chosen.sort(key=lambda role: (moment_order(role) or limits.MOMENTS.most + 1, quantile_level(role) or 0))
    chosen += [role for role in stated if role == "support" or role.startswith(PROBABILITY_BELOW)]
    if not chosen:
        raise InvalidInputError("no prior is given: state moments or percentiles, or a distribution's parameters")
    return Plan(size, tuple(chosen), frozenset(chosen) - set(stated), family if parameters else None, parameters, named)


def _conjugate_family(size: str) -> str:
    return "beta" if size == "demands" else "gamma"


def _is_moment_or_percentile(role: str) -> bool:
    return moment_order(role) is not None or quantile_level(role) is not None


def _size(stated: Collection[str]) -> str:
    if "failures" not in stated:
        raise InvalidInputError("column 'failures': is empty; write 0 if there were none")
    if ("demands" in stated) == ("exposure" in stated):
        raise InvalidInputError("give exactly one of the columns 'demands' and 'exposure'")
    return "demands" if "demands" in stated else "exposure"


def _named_prior(family: str | None, exact: set[str], size: str) -> tuple[str | None, tuple[str, ...]]:
    """The family that a row names, or that its parameters imply, and the roles that fix it."""
    if family != "lognormal" and len(pair := exact & {"alpha", "beta"}) == 1:
        raise InvalidInputError(f"column {pair.pop()!r}: a distribution needs both alpha and beta")
    if family is None and "alpha" in exact:
        family = _conjugate_family(size)
    elif family is None and "error_factor" in exact:
        family = "lognormal"
    parameters = next((pair for pair in _PARAMETERS.get(family or "", []) if exact.issuperset(pair)), ())
    if family == "lognormal" and not parameters and exact & {"error_factor", "alpha", "beta"}:
        raise InvalidInputError("a lognormal needs an error_factor, and a median or a mean")
    return family, parameters


def _stated_class(stated: Collection[str], parameters: tuple[str, ...]) -> list[str]:
    """A median or mean that stands alone beside an error factor is a lognormal's parameter, not a constraint."""
    chosen = [role for role in stated if _is_moment_or_percentile(role) and not (role == "sd" and "variance" in stated)]
    return ["mean", "variance"] if parameters and set(chosen) < set(parameters) else chosen


def _kept_class(stated: Collection[str], keep: tuple[str, ...], named: bool) -> list[str]:
    chosen = ["sd" if role == "variance" and role not in stated and "sd" in stated else role for role in keep]
    if not named and (lacking := [role for role in chosen if role not in stated]):
        raise InvalidInputError(f"cannot keep {', '.join(lacking)}: not stated, and no distribution is fully given")
    return chosen


def _check_moments(roles: Collection[str], ranges: Collection[str]) -> None:
    orders = sorted(order for role in roles if (order := moment_order(role)))
    limits.MOMENTS.check(max(orders, default=0), "moments")
    if len(set(orders)) < len(orders):
        raise InvalidInputError("give either a variance or moment2")
    if ("variance" in roles or "sd" in roles) and ("mean" not in roles or "mean" in ranges):
        raise InvalidInputError("a variance needs an exact mean")
    if orders != list(range(1, len(orders) + 1)):
        raise InvalidInputError(f"moment{orders[-1]} needs every lower moment")
