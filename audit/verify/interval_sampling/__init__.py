"""interval-sampling: its Figure 1, the true bounds, the convergence of its estimates, and where that fails."""

from collections.abc import Callable

from priorbound.audit.verify.interval_sampling import methods, theorems
from priorbound.audit.verify.interval_sampling.examples import Engine, Finding, from_dense_samples, text
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.fast import belief as fast
from priorbound.reference import belief as reference


def run() -> list[Section]:
    checks = tuple(_check(name, claim, find) for name, (claim, find) in (theorems.CLAIMS | methods.CLAIMS).items())
    stages = from_dense_samples(reference.belief_bounds, 0.6).convergence
    rows = tuple((str(s.samples), text(s.lower), text(s.upper), text(s.unsampled_mass)) for s in stages)
    title = "Estimates of P(x1² − x2/2 ≤ 0.6) as samples are added; the true bounds are 0.25 and 1"
    exhibit = Exhibit("interval-sampling.convergence", title, ("samples", "lower", "upper", "unsampled mass"), rows)
    summary = (
        "Estimates from samples reach the true bounds from the inside, which is the unsafe side, and only for a "
        "continuous model and dense samples. Each check runs in both engines."
    )
    return [Section("Belief and plausibility", summary, checks, (exhibit,))]


def _check(name: str, claim: str, find: Callable[[Engine], Finding]) -> Check:
    (exact, detail), (rough, fast_detail) = find(reference.belief_bounds), find(fast.belief_bounds)
    return Check(f"interval-sampling.{name}", claim, exact and rough, detail if rough else f"fast: {fast_detail}")
