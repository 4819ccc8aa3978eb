"""Common-cause groups: the share of a member's total probability Q that goes to each event that fails k members."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from priorbound import limits
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.reading.exact import quoted, read_count, read_probability, rounded_text

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_ROUNDING = Fraction(1, 100)


def part(group: Element, *tags: str) -> Element:
    """The one child of a group that has one of these tags."""
    if unknown := [each for each in group.content if each.tag not in ("members", "distribution", "factors", "factor")]:
        unknown[0].refuse(f"<{unknown[0].tag}> has no meaning in a common-cause group")
    found = [each for each in group.content if each.tag in tags]
    if len(found) != 1:
        group.refuse(f"a common-cause group holds one <{tags[0]}>, and this holds {len(found)}")
    return found[0]


def shares_by_size(
    group: Element, size: int, value_of: Callable[[Element], Fraction], warnings: list[str]
) -> dict[int, Fraction]:
    """Q_k / Q for each k where it is not 0, in a group of ``size`` members."""
    if (model := group.need("model")) not in _MODELS:
        group.refuse(f"unknown model {quoted(model)}; expected one of {', '.join(_MODELS)}")
    first = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors = _factors(part(group, "factors", "factor"), range(first, size + 1), value_of)
    if model == "beta-factor":
        shares = {1: 1 - factors[0], size: factors[0]}
    else:
        limits.GROUP_MEMBERS.check(size, group.place)
        if not any(factors) and model != "MGL":
            group.refuse("every factor is 0")
        if model != "MGL" and abs((total := sum(factors, Fraction(0))) - 1) > _ROUNDING:
            warnings.append(f"{group.place}: the factors add up to {rounded_text(total, 4)}, not 1")
        shares = {k: _share(model, k, size, factors) for k in range(1, size + 1)}
    return {k: share for k, share in shares.items() if share}


def _share(model: str, k: int, size: int, factors: Sequence[Fraction]) -> Fraction:
    subsets = math.comb(size - 1, k - 1)  # those of k members that hold a given one
    if model == "MGL":
        return math.prod(factors[: k - 1], start=Fraction(1)) * (1 - [*factors, Fraction(0)][k - 1]) / subsets
    if model == "alpha-factor":  # with tests that are not staggered
        return k * factors[k - 1] / (subsets * sum(level * alpha for level, alpha in enumerate(factors, 1)))
    return factors[k - 1]


def _factors(holder: Element, levels: range, value_of: Callable[[Element], Fraction]) -> list[Fraction]:
    """The factor of each level. One that states no level has the next. Missing higher levels are 0."""
    found: dict[int, Fraction] = {}
    level = levels[0] - 1
    for factor in [holder] if holder.tag == "factor" else holder.arguments(1):
        if factor.tag != "factor":
            factor.refuse(f"expected <factor>, found <{factor.tag}>")
        level = read_count(factor.attributes.get("level", level + 1), f"{factor.place}: level")
        if level not in levels or level in found:
            factor.refuse(f"level {level} does not fit: this group has one factor for each of {list(levels)}")
        found[level] = read_probability(value_of(factor.arguments(1, 1)[0]), f"{factor.place}: the factor")
    if missing := [each for each in levels if each < max(found) and each not in found]:
        holder.refuse(f"there is no factor for level {missing[0]}")
    return [found.get(each, Fraction(0)) for each in levels]
