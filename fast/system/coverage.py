"""How often the lower limit (1.8) is really below the reliability, for one tree and its sample sizes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.fast.distributions.special import Floats, beta_quantile
from priorbound.fast.system.asymptotics import true_values
from priorbound.fast.system.plan import plan_for
from priorbound.fast.system.recursion import propagate, summaries
from priorbound.reading.exact import Number, read_count, read_level
from priorbound.system.estimates import read_single_prior_tree


@dataclass(frozen=True)
class Coverage:
    """A statistical result: ``coverage`` of the runs had a limit at or below the true ``reliability``.

    ``lower`` and ``upper`` are its exact 95% confidence interval. ``undefined`` runs had no limit, as their counts left
    a posterior improper or were impossible under the priors; they count as not covered. The arrays have each run's
    estimate and limit, less the true reliability.
    """

    coverage: float
    lower: float
    upper: float
    runs: int
    undefined: int
    reliability: float
    unreliability: float
    estimate_errors: Floats
    limit_errors: Floats


def simulate_coverage(
    tree: object,
    *,
    level: Number,
    reliabilities: Mapping[str, Number] | None = None,
    runs: int = 10_000,
    seed: int = 0,
) -> Coverage:
    """Repeat every node's trials ``runs`` times. A leaf's true reliability is as given, or else its estimate."""
    plan, confidence = plan_for(read_single_prior_tree(tree)), read_level(level, "level")
    if not (runs := read_count(runs, "runs")):
        raise InvalidInputError("runs: must be at least 1")
    limits.SIMULATION_RUNS.check(runs, "runs")
    p, q, _ = np.exp(true_values(plan, reliabilities))
    if np.isnan(p).any():
        raise InvalidInputError("reliabilities: some leaf has no estimate, so give its reliability")
    trials, random = np.add(*plan.own_counts()).astype(np.int64), np.random.default_rng(read_count(seed, "seed"))
    errors = np.empty((2, runs))
    for start in range(0, runs, plan.sets_at_once):
        count = min(plan.sets_at_once, runs - start)
        rarer = random.binomial(trials.T, np.minimum(p, q).T, size=(count, len(trials))).T
        successes = np.where(p < q, rarer, trials - rarer).astype(np.float64)
        numbers = summaries(propagate(plan, successes, trials - successes).after[:, 0], confidence)
        errors[:, start : start + count] = numbers[:2] - p[0] if p[0] < q[0] else q[0] - numbers[2:4]
    covered = int((errors[1] <= 1e-12 * min(p[0, 0], q[0, 0])).sum())  # a limit may equal the truth, up to rounding
    return Coverage(
        coverage=covered / runs,
        lower=float(beta_quantile(covered, runs - covered + 1, 0.025)) if covered else 0.0,
        upper=float(beta_quantile(covered + 1, runs - covered, 0.975)) if covered < runs else 1.0,
        runs=runs,
        undefined=int(np.isnan(errors[1]).sum()),
        reliability=float(p[0, 0]),
        unreliability=float(q[0, 0]),
        estimate_errors=errors[0],
        limit_errors=errors[1],
    )
