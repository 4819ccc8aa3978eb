"""What each header of a component table means. A column's *role* is the plain name of that meaning, such as p05."""

import difflib
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from priorbound import limits
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Table, header_key
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

PROBABILITY_BELOW = "probability_below_"

_OTHER_NAMES = {
    "name": "component component_name id component_id item tag equipment basic_event",
    "failures": "failure events event_count failure_count n_failures number_of_failures no_of_failures "
    "number_of_events no_of_events fails",
    "demands": "demand trials tests demand_count n_demands number_of_demands no_of_demands",
    "exposure": "hours hrs years time exposure_time exposure_hours operating_hours operating_time run_hours "
    "run_time critical_years reactor_years",
    "mean": "average moment1 moment_1 mean_value",
    "variance": "var",
    "sd": "std stdev stddev std_dev st_dev standard_deviation",
    "distribution": "dist distribution_type",
    "alpha": "α shape",
    "beta": "β",
    "error_factor": "ef errorfactor",
    "median": "",
    "support": "",
}
_ROLES = {name: role for role, others in _OTHER_NAMES.items() for name in (role, *others.split())}
_PERCENT = r"(0?\d|[1-9]\d|100)(?:[.,_](\d{1,20}))?"
_PERCENTILES = [
    re.compile(rf"(?:p|q(?=\d\d)|pct|percentile)_?(?!0[.,_]){_PERCENT}", re.ASCII),  # p0.05 could mean either
    re.compile(
        rf"{_PERCENT}_?(?:%(?:ile)?|st|nd|rd|th|pct|percent|(?=percentile))(?:_?(?:percentile|%ile))?", re.ASCII
    ),
]
_MOMENT = re.compile(r"moment_?([1-9]\d{0,8})", re.ASCII)
_PROBABILITY = re.compile(r"(?:p|prob|probability)[ _]below[ _](\d{1,30}(?:\.\d{1,30})?(?:e[+-]?\d{1,3})?)", re.ASCII)
_WITH_UNIT = re.compile(r"(.+?)_?[(\[](?:1?/|per_)?([a-z]+)[)\]]")
_UNITS = {
    word: unit
    for unit, words in {"hours": "h hr hrs hour", "years": "y yr yrs year ry rcry", "demands": "demand"}.items()
    for word in (unit, *words.split())
}
_CONSTRAINT_WORDS = [name for name, role in _ROLES.items() if role not in ("name", "failures", "demands", "exposure")]
_LIKE_A_CONSTRAINT = re.compile(
    r"[pq]_?[\do]{1,5}(?:[.,_]\w*)?$|.*(?:centile|quantile|quartile|_below|\d_?%|\dth$)|p_?\(|moments?_?\d*$"
    r"|(?:mean|median|var|variance|sd|ef|error_factor|support|p\d+)(?![a-z])|"
    r"(?:rate|scale|sigma|mu|cv|skewness|kurtosis|prior|family)$"
)


def role_of(header: str) -> str | None:
    """The role that ``header`` names, if any."""
    if below := _PROBABILITY.fullmatch(header.strip().lower()):
        return PROBABILITY_BELOW + below[1]
    key, _ = _without_unit(header)
    key = key.removeprefix("prior_")
    if key in _ROLES:
        return _ROLES[key]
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


def find_roles(table: Table) -> dict[str, int]:
    """The column of each role. Of two columns for one role, the one with its plain name is read."""
    found: dict[str, list[int]] = {}
    keys = [header_key(header) for header in table.headers]
    for column, header in enumerate(table.headers):
        if role := role_of(header) or ("beta" if keys[column] == "rate" and "shape" in keys else None):
            found.setdefault(role, []).append(column)
    roles = {role: _only(table, role, columns) for role, columns in found.items()}
    for lacking in ["failures"], ["demands", "exposure"]:
        if not roles.keys() & lacking:
            headers = ", ".join(map(quoted, table.headers[:20]))
            raise InvalidInputError(f"{table.name}: has no column {' or '.join(lacking)}; its headers are {headers}")
    limits.MOMENTS.check(max(moment_order(role) or 0 for role in roles), table.name)
    limits.QUANTILES.check(sum(role.startswith(("p", "median")) for role in roles), table.name)
    _check_units(table, roles)
    read = {column for columns in found.values() for column in columns}
    for column, header in enumerate(table.headers):
        if column not in read and (hint := _resemblance(header)):
            warn(f"{table.name}: the column {quoted(header)} is passed through, and is no part of the prior; {hint}")
    return dict(sorted(roles.items(), key=lambda item: item[1]))


def _without_unit(header: str) -> tuple[str, str | None]:
    """Only a plain unit is dropped. ``mean (1e-6/h)`` is no role, because its cells need scaling."""
    key = re.sub(r"\.(?!\d)", "", header_key(header))
    if (parts := _WITH_UNIT.fullmatch(key)) and parts[2] in _UNITS:
        return parts[1], _UNITS[parts[2]]
    return key, _UNITS.get(key.rpartition("_")[2])


def _only(table: Table, role: str, columns: list[int]) -> int:
    plain = [column for column in columns if header_key(table.headers[column]) == role]
    first, *others = plain or columns
    if others and role != "name":
        raise table.repeated(first, others[0], role)
    if len(columns) > 1 and role != "name":
        warn(f"{table.name}: several columns could give {role}; reading {quoted(table.headers[first])}")
    return first


def _check_units(table: Table, roles: Mapping[str, int]) -> None:
    headers = {_without_unit(table.headers[column])[1]: table.headers[column] for column in roles.values()}
    if "hours" in headers and "years" in headers:
        both = f"{quoted(headers['hours'])} and {quoted(headers['years'])}"
        raise InvalidInputError(f"{table.name}: the columns {both} are in different units; convert one")


def _resemblance(header: str) -> str | None:
    key = header_key(header)[:100]
    if _LIKE_A_CONSTRAINT.match(key):
        return "if it is meant to be, use a header such as mean, variance, p05, moment3, distribution or beta"
    nearest = difflib.get_close_matches(key, _CONSTRAINT_WORDS, n=1, cutoff=0.75)
    return f"did you mean {_ROLES[nearest[0]]!r}?" if nearest else None
