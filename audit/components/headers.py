"""The one vocabulary of headers. A column's *role* is the plain name of its meaning, such as p05."""

import difflib
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from priorbound.audit.components.units import read_unit, ways_to_split
from priorbound.audit.files import header_key

PROBABILITY_BELOW = "probability_below_"
EITHER_SIZE = "demands_or_hours"

COUNTS = {  # each role, with its other headers
    "failures": "failure events event_count failure_count n_failures number_of_failures no_of_failures "
    "number_of_events no_of_events fails",
    "successes": "success passes number_of_successes no_of_successes n_successes",
    "demands": "demand trials tests demand_count n_demands number_of_demands no_of_demands number_of_trials "
    "number_of_tests no_of_trials no_of_tests",
    "exposure": "hours hrs years time exposure_time operating_hours operating_time run_hours run_time "
    "critical_years reactor_years reactor_critical_years",
    EITHER_SIZE: "hours_or_demands demands/hours hours/demands demands_/_hours hours_/_demands demands_or_hrs",
}
_PRIOR = {
    "distribution": "dist distribution_type",
    "mean": "average moment1 moment_1 mean_value",
    "variance": "var",
    "sd": "std stdev stddev std_dev st_dev standard_deviation",
    "median": "",
    "mode": "",
    "support": "",
    "alpha": "α shape",
    "beta": "β",
    "scale": "",
    "error_factor": "ef errorfactor",
    "mu": "μ log_mean meanlog",
    "sigma": "σ log_sd sdlog",
    "prior_of": "",
}
TREE = {"parent": "part_of", "structure": "", "k": "", "formula": "", "atoms": "", "prior": ""}
_LABELS = {
    "name": "component component_name id component_id item tag equipment basic_event node subsystem",
    "type": "component_type",
    "unit": "units d_or_h d/h h_or_d h/d rate_unit rate_units unit_of_measure",
    "exposure_unit": "exposure_units time_unit time_units",
    "claimed": "claim claimed_estimate",
}
_ROLES = {name: role for role, others in (COUNTS | _PRIOR | TREE | _LABELS).items() for name in (role, *others.split())}
_PERCENT = r"(0?\d|[1-9]\d|100)(?:[.,_](\d{1,20}))?"
_PERCENTILES = [
    re.compile(rf"(?:p|q(?=\d\d)|pct|percentile)_?(?!0[.,_]){_PERCENT}", re.ASCII),  # p0.05 could mean either
    re.compile(
        rf"{_PERCENT}_?(?:%(?:ile)?|st|nd|rd|th|pct|percent|(?=percentile))(?:_?(?:percentile|%ile))?", re.ASCII
    ),
]
_MOMENT = re.compile(r"moment_?([1-9]\d{0,8})", re.ASCII)
_PROBABILITY = re.compile(r"(?:p|prob|probability)[ _]below[ _](\d{1,30}(?:\.\d{1,30})?(?:e[+-]?\d{1,3})?)", re.ASCII)
_LIKE_A_CONSTRAINT = re.compile(
    r"[pq]_?[\do]{1,5}(?:[.,_]\w*)?$|.*(?:centile|quantile|quartile|_below|\d_?%|\dth(?:_percent)?$)|p_?\(|moments?_?\d*$"
    r"|(?:prior_)?(?:mean|median|var|variance|sd|ef|error_factor|support|p\d+|lambda|λ|failure_rate|mt[bt]f)(?![a-z])"
    r"|(?:rate|cv|skewness|kurtosis|prior|family|moyenne|mittelwert|probability|failure_probability|frequency)$"
    r"|(?:lower|upper|low|high|min|max|minimum|maximum|lb|ub)(?:_(?:bound|limit))?_?(?:$|[(\[])"
)
_UNMISTAKABLE = [name for name, role in _ROLES.items() if role in (*COUNTS, *_PRIOR, "parent", "structure", "formula")]


class Meaning(NamedTuple):
    """A column's role, and the unit that its header states, as written."""

    role: str
    unit: str = ""


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """What ``header`` names, if anything."""
    if role := _plain_role(header):
        last = header_key(header).rstrip(".").rpartition("_")[2]
        return Meaning(role, last if role == "exposure" and read_unit(last) else "")
    for words, unit in ways_to_split(header):
        if (role := _plain_role(words)) and takes(role, unit):
            return Meaning(role, unit)
    return None


def takes(role: str, text: str) -> bool:
    """Whether a unit after a role's name is that role's. ``hours per year`` is no exposure, nor ``mean min`` a mean."""
    unit = read_unit(text)
    assert unit is not None
    if role in ("demands", "exposure", "mission"):
        return not unit.is_rate and (role == "mission" or unit.is_time == (role == "exposure"))
    if not (has_dimension(role) or role in ("alpha", "claimed", "threshold", "goal")):
        return False
    return unit.is_rate or (text.endswith((")", "]")) and unit.words in ("hour", "year", "demand")) or role == "beta"


def takes_unit(role: str) -> bool:
    """Whether a role's numbers depend on a unit."""
    return has_dimension(role) or role in ("demands", "exposure", "claimed", "mission", "threshold", "goal")


def role_of(header: str) -> str | None:
    """The role that ``header`` names, if any."""
    return meaning.role if (meaning := meaning_of(header)) else None


def _plain_role(header: str) -> str | None:
    if below := _PROBABILITY.fullmatch(header.strip().lower()):
        return PROBABILITY_BELOW + below[1]
    key = re.sub(r"\.(?!\d)", "", header_key(header))
    if key in _ROLES:
        return _ROLES[key]
    key = key.removeprefix("prior_")
    if (role := _ROLES.get(key)) in (*_PRIOR, *COUNTS, "unit"):
        return role
    if moment := _MOMENT.fullmatch(key):
        return f"moment{moment[1]}"
    for pattern in _PERCENTILES:
        if percentile := pattern.fullmatch(key):
            whole, fraction = int(percentile[1]), (percentile[2] or "").rstrip("0")
            role = f"p{whole:02}.{fraction}" if fraction else f"p{whole:02}"
            return "median" if role == "p50" else role
    return None


def quantile_level(role: str) -> Fraction | None:
    """The level of a percentile's role: p05 gives 1/20."""
    if role == "median":
        return Fraction(1, 2)
    return Fraction(Decimal(role[1:])) / 100 if role[0] == "p" and role[1].isdigit() else None


def moment_order(role: str) -> int | None:
    """The order of the moment that a role fixes."""
    return int(role[6:]) if role.startswith("moment") else {"mean": 1, "variance": 2, "sd": 2}.get(role)


def is_moment_or_percentile(role: str) -> bool:
    return moment_order(role) is not None or quantile_level(role) is not None


def is_of_prior(role: str) -> bool:
    """Whether a role describes the prior, as a data book's columns do."""
    return role in _PRIOR or is_moment_or_percentile(role) or role.startswith(PROBABILITY_BELOW)


def is_beside_prior(role: str) -> bool:
    """Whether a role adds to a prior that other columns, or another file, describe."""
    return role in ("support", "mode", "prior_of") or role.startswith(PROBABILITY_BELOW)


def has_dimension(role: str) -> bool:
    """Whether a role describes the prior with a number that depends on the unit."""
    return is_of_prior(role) and role not in ("distribution", "alpha", "error_factor", "sigma", "prior_of")


def resemblance(header: str) -> str | None:
    """Advice on a header that has no role but seems meant to. It never guesses between the mean and the median."""
    key = header_key(header)[:100]
    near = [_ROLES[name] for name in difflib.get_close_matches(key, _UNMISTAKABLE, n=1, cutoff=0.75)]
    splits = [text for words, text in ways_to_split(header) if _plain_role(words) not in ("demands", "exposure")]
    is_rate = any((unit := read_unit(text)) and unit.is_rate for text in splits)
    if _LIKE_A_CONSTRAINT.match(key) or is_rate or {"mean", "median"} & set(near):
        return "if it is part of the prior, give it its role with --column ROLE=HEADER"
    is_typo = near and near[0] != "mode" and difflib.get_close_matches(key, [near[0]], cutoff=0.8)
    return f"did you mean {near[0]!r}?" if is_typo else None
