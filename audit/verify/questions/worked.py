"""Every kind of question, through each engine's Python function, on problems that can be worked by hand."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from types import ModuleType
from typing import Any

from priorbound import fast, reference
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.distributions import Beta

ENGINES = (reference, fast)
NO_DATA = {"failures": 0, "demands": 0}
ONE_SUCCESS = {"failures": 0, "demands": 1}
HALF = {"mean": "0.5", "support": ["0.2", "0.8"]}  # E[θ²] is from 0.25 to 0.34


@dataclass(frozen=True)
class _Worked:
    """A call, the numbers that it must give, and how they are found without a solver."""

    name: str
    function: str
    arguments: dict[str, Any]
    right: dict[str, str]
    working: str

    def found_by(self, engine: ModuleType) -> list[float]:
        result = getattr(engine, self.function)(**self.arguments)
        return [float(getattr(result, key)) for key in self.right]


_WORKED = (
    _Worked(
        "posterior-mean",
        "posterior_mean_bounds",
        ONE_SUCCESS | HALF,
        {"lower": "0.32", "upper": "0.5"},
        "After one success the mean is (E[θ] − E[θ²]) / (1 − E[θ]); a mean of 0.5 on [0.2, 0.8] leaves E[θ²] a range",
    ),
    _Worked(
        "one-prior",
        "posterior_mean_bounds",
        ONE_SUCCESS | {"moments": ["0.5", "0.34", "0.26", "0.2056"]},
        {"lower": "0.32", "upper": "0.32"},
        "Only equal masses at 0.2 and 0.8 have their first four moments",
    ),
    _Worked(
        "exceedance",
        "exceedance_bounds",
        NO_DATA | {"support": [0, "0.4"], "mean": "0.3", "quantiles": {"0.6": "0.3"}, "threshold": "0.3"},
        {"lower": "0", "upper": "0.4"},
        "At most 0.4 of the mass exceeds a 60th percentile: an atom on the threshold does not count",
    ),
    _Worked(
        "credible-interval",
        "credible_interval",
        NO_DATA | {"mean": "0.5", "variance": "0.01", "level": "0.8"},
        {"lower": "0.2", "upper": "0.8"},
        "By Cantelli's inequality a tail of 0.1 reaches three standard deviations from the mean",
    ),
    _Worked(
        "bayes-risk",
        "bayes_risk_bounds",
        {"demands": 1, "mean": "0.5", "assumed_prior": Beta(1, 1)},
        {"lower": "1/36", "upper": "1/9", "sensitivity": "1"},
        "For one demand and a uniform prior, the risk at θ is (1 − 3θ + 3θ²) / 9",
    ),
    _Worked(
        "point-estimates",
        "point_estimates",
        NO_DATA | {"quantiles": {"0.5": "0.2"}, "support": [0, "0.6"]},
        {"conservative": "0.4", "least_regret": "0.25", "gamma_minimax": "0.3", "worst_loss": "0.09"},
        "With a median of 0.2 on [0, 0.6], the worst prior has equal masses at the two ends",
    ),
    _Worked(
        "posterior-moment",
        "posterior_moment_bounds",
        NO_DATA | HALF | {"order": 2},
        {"lower": "0.25", "upper": "0.34"},
        "E[θ²] is least with all the mass at the mean, and greatest with it at the ends",
    ),
    _Worked(
        "prediction",
        "prediction_bounds",
        NO_DATA | HALF | {"future": {"demands": 2}},
        {"lower": "0.66", "upper": "0.75"},
        "A failure in two demands has the probability 2 E[θ] − E[θ²]",
    ),
    _Worked(
        "test-plan",
        "test_plan",
        NO_DATA | {"quantiles": {"0.5": "0.1"}, "threshold": "0.2", "level": "0.9"},
        {"needed": "19"},
        "The worst prior with a median of 0.1 has half its mass just past 0.2, so (8/9)^n must fall to 1/9",
    ),
    _Worked(
        "test-plan-of-a-rate",
        "test_plan",
        {"failures": 0, "exposure": 0, "quantiles": {"0.5": "0.1"}, "threshold": "0.2", "level": "0.9"},
        {"needed": repr(10 * math.log(9)), "classical": repr(5 * math.log(10))},
        "For the same prior of a rate, exp(−0.1 t) must fall to 1/9; with no prior, exp(−0.2 t) must fall to 0.1",
    ),
    _Worked(
        "mode",
        "posterior_mean_bounds",
        ONE_SUCCESS | {"mean": "0.25", "mode": 0},
        {"lower": "1/9", "upper": "2/9"},
        "A falling density with a mean of 1/4 has E[θ²] from 1/12 to 1/6",
    ),
    _Worked(
        "fault-tree",
        "fault_tree_bounds",
        {
            "problem": {
                "kind": "fault_tree",
                "top": "top",
                "gates": {"top": {"type": "or", "of": ["both", "power"]}, "both": {"type": "and", "of": ["a", "b"]}},
                "events": {"a": {"parameter": "pump"}, "b": {"parameter": "pump"}, "power": {"probability": "0.1"}},
                "parameters": {"pump": {"data": NO_DATA, "prior": HALF}},
            }
        },
        {"lower": "0.325", "upper": "0.406"},
        "Two like pumps, or else their power, fail with the probability 0.1 + 0.9 E[θ²]",
    ),
)


def section() -> Section:
    checks, rows = zip(*map(_check, _WORKED), strict=True)
    columns = ("problem", "number", "by hand", "reference", "fast")
    return Section(
        "Questions worked by hand",
        "Each kind of question is put to both engines on a problem whose answer needs no solver.",
        checks,
        (Exhibit("questions.worked", "The answers", columns, tuple(chain(*rows))),),
    )


def _check(worked: _Worked) -> tuple[Check, list[tuple[str, ...]]]:
    found = list(zip(worked.right.items(), *map(worked.found_by, ENGINES), strict=True))
    passed = all(are(right, *values) for (_, right), *values in found)
    rows = [(worked.name, *right, *(f"{value:.10g}" for value in values)) for right, *values in found]
    return Check(f"questions.{worked.name}", worked.working, passed), rows


def are(right: str, *values: Any) -> bool:
    return all(math.isclose(value, Fraction(right), rel_tol=1e-9) for value in values)
