"""The moments of a fault tree's single distributions, against quadrature."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx

from priorbound.fault_tree.parameters import LogMoments
from priorbound.reference.proof.fault_tree import moments
from priorbound.tables.forgeries import load_genuine_answers

CAPPED = {  # a density, and the points between which the integrand is smooth
    "tree-capped-beta": (lambda t: 12 * t * (1 - t) ** 2, [0, 0.625, 1]),
    "tree-capped-uniform": (lambda _: 1 / 0.6, [0.1, 0.4, 0.7]),
    "tree-capped-lognormal": (lambda t: mpmath.npdf(mpmath.log(t), -1, 0.8) / t, [0, 0.4, 1.25, mpmath.inf]),
}


@pytest.mark.parametrize("name", CAPPED)
def test_a_genuine_answer_holds_the_mean_of_two_capped_events(name):
    answer = next(answer for answer in load_genuine_answers() if answer["id"] == name)
    first, second = (float(event["factor"]) for event in answer["problem"]["events"].values())
    density, points = CAPPED[name]
    mean = mpmath.quad(lambda t: density(t) * min(1, first * t) * min(1, second * t), points)
    assert float(answer["lower"]) <= mean <= float(answer["upper"])


def test_a_lognormal_survival_that_lies_in_a_tail_is_enclosed():
    """At 12 bits the integral is taken from z = −4, and this one's mass is below z = −5."""
    true = mpmath.quad(lambda z: mpmath.npdf(z) * mpmath.exp(-mpmath.exp(60 + 10 * z)), [-12, -7, -6, -5.4])
    with ctx.workprec(12):
        found = moments._survival(LogMoments(Fraction(60), Fraction(10)), arb(1))
    assert found.contains(arb(float(true)))
