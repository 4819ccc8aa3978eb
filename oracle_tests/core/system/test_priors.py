"""Both engines take a leaf's class from core, which may restate it for 1 − θ. That is held to the definitions."""

from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from priorbound.reading.exact import exact_text
from priorbound.system.priors import read_leaf_prior

hundredths = st.integers(0, 100).map(lambda count: Fraction(count, 100))
high_points = st.integers(60, 100).map(lambda count: Fraction(count, 100))
step_priors = st.lists(high_points, min_size=4, max_size=4)  # a quarter of the mass at each point


def moment(points, order):
    return sum(point**order for point in points) / len(points)


def holds(prior, points):
    return (
        all(prior.low <= point <= prior.high for point in points)
        and all(bound.low <= moment(points, bound.order) <= bound.high for bound in prior.moments)
        and all(
            sum(point < bound.below for point in points) <= bound.high * len(points)
            and sum(point <= bound.below for point in points) >= bound.low * len(points)
            for bound in prior.probabilities
        )
    )


@given(step_priors, st.integers(1, 6), hundredths, st.booleans())
@settings(max_examples=examples(200))
def test_the_restated_class_has_the_moments_and_tails_of_the_mirrored_prior(points, orders, cut, is_range):
    mirrored = [1 - point for point in points]
    moments = [exact_text(moment(points, order)) for order in range(1, orders + 1)]
    width = Fraction(is_range, 1000)
    moments[-1] = [moments[-1], exact_text(moment(points, orders) + width)]
    below = Fraction(sum(point <= cut for point in points), 4)
    stated = {
        "support": [exact_text(min(points)), 1],
        "moments": moments,
        "probabilities": [{"below": exact_text(cut), "probability": [exact_text(below / 2), exact_text(below)]}],
    }
    leaf = read_leaf_prior({"class": stated, "of": "reliability"}, 10, 9, "prior")

    assert (leaf.of_reliability, leaf.data.failures, leaf.data.demands) == (False, 1, 10)
    assert holds(leaf.prior, mirrored)
    assert (leaf.prior.low, leaf.prior.high) == (0, max(mirrored))
    assert [bound.high - bound.low for bound in leaf.prior.moments] == [0] * (orders - 1) + [width]
    last = leaf.prior.moments[-1]
    assert (last.high if orders % 2 else last.low) == moment(mirrored, orders)
    (tail,) = leaf.prior.probabilities
    assert (tail.below, tail.low, tail.high) == (1 - cut, 1 - below, 1 - below / 2)
