"""The arguments of Open-PSA's time models and deviates: their order, their ranges, and what they come to."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from priorbound.audit.fault_tree.open_psa import time_models
from priorbound.audit.fault_tree.open_psa.arithmetic import Arithmetic, NotSimpleError, Uncertain, Value, constant
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.reading.exact import exact_text, read_level, read_nonnegative, read_positive, read_probability

_GLM = ("failure on demand", "rate", "repair rate", "time")
TIME_MODELS: dict[str, list[tuple[str, ...]]] = {
    "exponential": [("rate", "time"), _GLM],
    "GLM": [_GLM],
    "Weibull": [("scale", "shape", "time shift", "time")],
    "periodic-test": [
        ("rate", "interval", "first test", "time"),
        ("rate", "repair rate", "interval", "first test", "time"),
        (
            *("rate", "rate in a test", "repair rate", "interval", "first test", "failure on demand"),
            *("test duration", "availability in a test", "coverage", "bad restart", "time"),
        ),
    ],
}
DEVIATES: dict[str, list[tuple[str, ...]]] = {
    "beta-deviate": [("alpha", "beta")],
    "gamma-deviate": [("shape", "scale")],
    "lognormal-deviate": [("mu", "sigma"), ("mean", "error factor", "level")],
    "uniform-deviate": [("low end", "high end")],
}
"""Each has the names of the arguments, for every number of them that it may have."""

_READERS = {
    **dict.fromkeys(["scale", "shape", "interval", "alpha", "beta", "mean", "sigma"], read_positive),
    **dict.fromkeys(["failure on demand", "availability in a test", "coverage", "bad restart"], read_probability),
    "level": read_level,
}


def _named(element: Element, values: Sequence[Value]) -> dict[str, Any]:
    """The arguments by name, each within its range. Only a rate may be uncertain."""
    forms = (TIME_MODELS | DEVIATES)[element.tag]
    if not (names := next((form for form in forms if len(form) == len(values)), None)):
        counts = " or ".join(str(len(form)) for form in forms)
        element.refuse(f"<{element.tag}> has {len(values)} arguments, and takes {counts}")
    for name, value in zip(names, values, strict=True):
        if name != "mu" and not (name == "rate" and isinstance(value, Uncertain)):
            _READERS.get(name, read_nonnegative)(constant(value), f"{element.place}: the {name} of <{element.tag}>")
    return dict(zip(names, values, strict=True))


def probability(element: Element, values: Sequence[Value], arithmetic: Arithmetic, warnings: list[str]) -> Value:
    """The value of a time model."""
    named = _named(element, values)
    if (time := _untended_time(named)) is not None:
        return _exponential(named["rate"], time, arithmetic)
    numbers = [constant(value) for value in values]
    if element.tag != "periodic-test":
        return arithmetic.computed(time_models.weibull if element.tag == "Weibull" else time_models.repairable, numbers)
    instant = {"availability in a test": Fraction(1), "coverage": Fraction(1)} | named
    *parameters, time = (instant.get(name, Fraction(0)) for name in TIME_MODELS["periodic-test"][-1])
    if named.get("test duration", 0) > named["interval"]:
        element.refuse("the test lasts longer than the interval between tests")
    if named.get("bad restart"):
        warnings.append(
            f"{element.place}: a bad restart is taken to follow a repair but not a passed test, as in SCRAM"
        )
    return arithmetic.computed(
        time_models.periodic_test, [*map(Fraction, divmod(time - named["first test"], named["interval"])), *parameters]
    )


def _untended_time(named: dict[str, Any]) -> Fraction | None:
    """The time t, if the model comes to 1 − exp(−rate · t)."""
    time: Fraction = named["time"]
    if "interval" in named:
        is_plain = "repair rate" not in named or time <= named["first test"]
        return time_models.since_renewal(named["interval"], named["first test"], time) if is_plain else None
    return time if "rate" in named and not named.get("failure on demand") and not named.get("repair rate") else None


def _exponential(rate: Value, time: Fraction, arithmetic: Arithmetic) -> Value:
    if isinstance(rate, Fraction) or not time:
        return arithmetic.computed(lambda mp, power: -mp.expm1(-power), [time and constant(rate) * time])
    if rate.time is not None or rate.offset or rate.scale <= 0:
        raise NotSimpleError
    return Uncertain(rate.parameter, time=rate.scale * time)


def distribution(element: Element, numbers: Sequence[Fraction]) -> dict[str, Any] | Fraction:
    """A deviate's distribution in a problem's JSON form, or its value if it has no spread."""
    named, (first, second, *_) = _named(element, numbers), numbers
    if element.tag == "lognormal-deviate":
        if named.get("error factor", 1) < 1 or named.get("level", 1) <= Fraction(1, 2):
            element.refuse("a lognormal's error factor is at least 1, at a level above 0.5")
        if named.get("error factor") == 1:
            return first
        return {"lognormal": {name.replace(" ", "_"): exact_text(number) for name, number in named.items()}}
    if element.tag == "uniform-deviate" and first >= second:
        return first if first == second else element.refuse("the low end of <uniform-deviate> is above its high end")
    pair = (first, 1 / second) if element.tag == "gamma-deviate" else (first, second)  # a problem's gamma has a rate
    return {element.tag.removesuffix("-deviate"): [exact_text(number) for number in pair]}
