"""What the point estimates claim, and their proofs."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from flint import arb

from priorbound.problems import PointEstimatesProblem, PosteriorMeanProblem
from priorbound.reading.fields import read_list, read_object
from priorbound.reference.proof import posterior
from priorbound.reference.proof.balls import THETA, Ball, Exact, ball, claim, fraction, require
from priorbound.reference.proof.certificate import read_bound, read_rational
from priorbound.reference.proof.claims import prove_extreme
from priorbound.reference.proof.objective import expectation, squared_error
from priorbound.reference.proof.printed import Printed
from priorbound.reference.proof.ranges import SENSES, Setting, prove_range
from priorbound.reference.proof.work import Work


def prove_estimates(
    answer: Mapping[str, Any], problem: PointEstimatesProblem, digits: int, work: Work
) -> Iterator[str]:
    """Two of the estimates come from the range of the posterior mean, and the third from the least worst loss."""
    certificate = answer["certificate"]
    of_the_mean = {key: certificate[key] for key in ("exclusions", *SENSES)}
    means = prove_range(PosteriorMeanProblem(problem.data, problem.prior), of_the_mean, work)
    with claim("conservative"):
        prove_extreme(answer.get("conservative"), 1, means.upper, means.upper_reached, digits)
    with claim("least_regret"):
        least, most = ball(means.lower) + means.upper_reached, means.lower_reached + ball(means.upper)
        _prove_between(answer.get("least_regret"), least / 2, most / 2, digits)
    with claim("worst_loss"):
        setting = Setting.read(problem.prior, certificate["exclusions"], work)
        bound, mean, variance = _least_worst_loss(certificate["minimax"], problem, setting)
        prove_extreme(answer.get("worst_loss"), 1, bound, variance, digits)
    with claim("gamma_minimax"):
        # Under that mixture the best estimate a has a loss of variance + (a − mean)², and that is at most the bound.
        radius = (ball(bound) - variance).abs_upper().sqrt() if bound < math.inf else arb(0)
        _prove_between(answer.get("gamma_minimax"), mean - radius, mean + radius, digits)
    yield from ("conservative", "least_regret", "gamma_minimax", "worst_loss")


def _least_worst_loss(value: object, problem: PointEstimatesProblem, setting: Setting) -> tuple[Exact, Ball, Ball]:
    """A bound on one estimate's loss under every prior; and the mean and variance of a mixture of two posteriors.

    No estimate has a worst loss below that variance. If one loss tends to infinity, so does that of every estimate.
    """
    fields = read_object(value, "minimax", ["estimate", "bound", "witnesses", "share"], ["dual"])
    estimate, share = (read_rational(fields[key], key) for key in ("estimate", "share"))
    require(0 <= share <= 1, "the share of the first witness is not from 0 to 1")
    loss, bound = squared_error(problem.data, fraction(estimate)), read_bound(fields["bound"], "bound")
    setting.prove_bound(fields.get("dual"), loss, 1, bound)
    witnesses = [setting.member(each) for each in read_list(fields["witnesses"], "witnesses", 2)]
    losses = [posterior.value(witness, loss) for witness in witnesses]
    if arb.pos_inf() in losses:
        return bound, arb.pos_inf(), arb.pos_inf()
    means = [posterior.value(witness, expectation(problem.data, THETA)) for witness in witnesses]
    mean, mixed_loss = (share * first + (1 - share) * second for first, second in (means, losses))
    bias = mean - estimate
    return bound, mean, (mixed_loss - bias * bias).lower().max(arb(0))


def _prove_between(text: object, least: Ball, most: Ball, digits: int) -> None:
    shown = Printed.read(text, digits)
    require(shown.is_near(least) and shown.is_near(most), f"it is not shown to be right to {digits} digits")
