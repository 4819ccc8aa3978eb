"""Which constraints make a row's class, and which prior its ordinary estimate. Rows of one form share a plan."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from priorbound import limits
from priorbound.audit.components.conversion import Conversion, StatedUnits, convert
from priorbound.audit.components.families import Recipe, conjugate_family, recipe_for
from priorbound.audit.components.headers import (
    PROBABILITY_BELOW,
    is_moment_or_percentile,
    is_of_prior,
    moment_order,
    quantile_level,
    role_of,
)
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import suggestion

AS_PRINTED_ADVICE = "; if rounding alone is the cause, --as-printed allows for it"

_CHECKED = {"beta": (), "gamma": ("error_factor",), "lognormal": ("error_factor", "mu", "sigma")}


class Form(NamedTuple):
    """All that a row states but its numbers, and the settings that shape its class."""

    family: str | None
    stated: tuple[str, ...]
    """The roles that have a number."""
    ranges: tuple[str, ...] = ()
    units: StatedUnits = StatedUnits()
    keep: tuple[str, ...] | None = None
    as_printed: bool = False
    unimodal: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """How to turn the values of a row into a class of priors and an ordinary prior."""

    form: Form
    size: str
    """``demands`` or ``exposure``."""
    constraints: tuple[str, ...]
    """Their roles, with the moments first and in order."""
    derived: frozenset[str]
    """The constraints that are taken from the ordinary prior, and not from the row."""
    recipe: Recipe | None
    """Of the ordinary prior."""
    checked: tuple[str, ...]
    """What the row states of the ordinary prior beyond its parameters, and so may contradict them."""
    conversion: Conversion
    notes: tuple[str, ...]
    """Warnings that hold for every row of this form."""

    @property
    def is_conjugate(self) -> bool:
        return self.recipe is not None and self.recipe.family == conjugate_family(self.size)

    @property
    def may_refit(self) -> bool:
        """Whether a printed mean could fix the ordinary prior in place of a printed ``beta``."""
        is_by_beta = self.recipe is not None and self.recipe.parameters == ("alpha", "beta")
        return self.form.as_printed and is_by_beta and "mean" in self.checked and not self.derived - {"mode"}

    @property
    def scales(self) -> Mapping[str, Fraction]:
        return self.conversion.scales


def read_keep(keep: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """The roles in a list such as ``mean,p05,p95``."""
    if keep is None:
        return None
    roles = []
    for word in keep.split(",") if isinstance(keep, str) else keep:
        role = role_of(str(word))
        if role is None or not is_moment_or_percentile(role):
            known = ["mean", "variance", "sd", "median", "p05", "p95", "moment3"]
            advice = suggestion(word, known).replace("'median'?", "'mean' or 'median'?")
            raise InvalidInputError(f"keep: {quoted(word)} is no moment or percentile; {advice}")
        roles.append("variance" if role == "sd" else role)
    limits.QUANTILES.check(len(roles), "keep")
    try:
        _check_moments(set(roles), ())
    except InvalidInputError as error:
        raise type(error)(f"keep: {error}") from None
    return tuple(dict.fromkeys(roles))


@lru_cache(maxsize=4096)
def plan_for(form: Form) -> Plan:
    """The plan for the rows of one form, or the error that they share."""
    stated, ranges, size = form.stated, form.ranges, _size(form.stated)
    recipe = recipe_for(form.family, set(stated) - set(ranges), size)
    conversion = convert(size, recipe and recipe.family, stated, form.units)
    named = recipe if recipe and recipe.source != "matching" else None
    if named and any(role.startswith("moment") and role not in stated for role in form.keep or ()):
        # Beside a rounded mean, the distribution's raw moments would describe quite another shape, or none.
        stated, ranges = (tuple(role for role in roles if not moment_order(role)) for roles in (stated, ranges))
    chosen = _stated_class(stated, named) if form.keep is None else _kept_class(stated, form.keep, bool(named))
    _check_moments(chosen, ranges)
    chosen.sort(key=lambda role: (moment_order(role) or limits.MOMENTS.most + 1, quantile_level(role) or 0))
    left_out = _left_out(chosen, named) if named and form.keep is None else []
    chosen += [role for role in stated if role == "support" or role.startswith(PROBABILITY_BELOW)]
    chosen += ["mode"] if form.unimodal and ("mode" in stated or recipe) else []
    if not chosen:
        raise InvalidInputError("no prior is given: state moments or percentiles, or a distribution's parameters")
    checked = tuple(role for role in form.stated if role not in form.ranges and recipe and _is_checked(role, recipe))
    notes = (*conversion.notes, *left_out, *_notes(form, size, recipe, [*chosen, *checked]))
    return Plan(
        form=form,
        size=size,
        constraints=tuple(chosen),
        derived=frozenset(chosen) - set(stated),
        recipe=recipe,
        checked=checked,
        conversion=conversion,
        notes=notes,
    )


def _size(stated: Collection[str]) -> str:
    if "failures" not in stated:
        raise InvalidInputError("column 'failures': is empty; write 0 if there were none")
    if ("demands" in stated) == ("exposure" in stated):
        raise InvalidInputError("give exactly one of the columns 'demands' and 'exposure'")
    return "demands" if "demands" in stated else "exposure"


def _stated_class(stated: Collection[str], named: Recipe | None) -> list[str]:
    """A median or mean that stands alone beside an error factor or a shape is a parameter, not a constraint."""
    chosen = [role for role in stated if is_moment_or_percentile(role) and not (role == "sd" and "variance" in stated)]
    is_parameter = named and len(chosen) < 2 and set(chosen) <= set(named.parameters)
    return ["mean", "variance"] if is_parameter else chosen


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


def _is_checked(role: str, recipe: Recipe) -> bool:
    if role in recipe.parameters:
        return False
    if recipe.source == "matching":
        return moment_order(role) == 2
    is_improper = (recipe.source, recipe.family) == ("jeffreys", "gamma")
    shape = ("alpha", "beta") if recipe.source != "named" and not is_improper else ()
    return is_moment_or_percentile(role) or role in (*_CHECKED[recipe.family], *shape)


def _left_out(chosen: list[str], named: Recipe) -> list[str]:
    """Stating one more number can take a distribution's spread out of the class."""
    has_spread = any(moment_order(role) == 2 or 2 * (quantile_level(role) or 0) > 1 for role in chosen)
    if len(chosen) > 1 and has_spread:
        return []
    source = " and ".join(role for role in named.parameters if role not in chosen) or f"the {named.words}"
    kept = ",".join(["mean", "variance", *(role for role in chosen if role != "mean")])
    return [
        f"the class holds only the stated {' and '.join(chosen)}, and leaves out the variance from {source}; "
        f"--keep {kept} restores it"
    ]


def _notes(form: Form, size: str, recipe: Recipe | None, used: Collection[str]) -> Iterator[str]:
    used = (*used, *(recipe.parameters if recipe else ()))
    unused = [role for role in form.stated if is_of_prior(role) and role not in used]
    if unused := [role for role in unused if not is_moment_or_percentile(role)]:
        yield f"{' and '.join(unused)}: not used, being no parameter of " + (
            f"this {recipe.words}" if recipe else "a prior"
        )
    if form.family and (recipe is None or recipe.source == "matching"):
        yield f"the row names a {form.family} but does not fix its parameters, so the name is not used"
    if form.unimodal and "mode" not in used:
        yield "the class has no mode: the row states none, and has no ordinary prior to take it from"
    if recipe and recipe.family == "beta" and size == "exposure":
        yield "the prior is a beta, which describes a probability per demand, but the data are an exposure"
    units = form.units
    is_unitless = not (units.book_cell or units.titles or any(is_of_prior(role) for role, _ in units.of_roles))
    if recipe and recipe.family == "gamma" and size == "demands" and units.is_joined and is_unitless:
        yield "the data book's prior is a gamma, which most often describes a rate, but the data are demands"
