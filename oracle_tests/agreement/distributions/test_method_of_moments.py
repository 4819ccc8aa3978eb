"""The prior's mean and variance from the counts of several plants."""

import pytest
from hypothesis import given, strategies

from priorbound import InfeasibleError, InvalidInputError
from priorbound.fast.distributions import method_of_moments as fast_moments
from priorbound.reference.distributions import method_of_moments as reference_moments

both = pytest.mark.parametrize("engine", [reference_moments, fast_moments], ids=["reference", "fast"])


def outcome(engine, plants):
    failures, demands = zip(*plants, strict=True)
    try:
        return [float(value) for value in engine.prior_mean_and_variance(failures=failures, demands=demands)]
    except InfeasibleError:
        return None


@both
def test_plants_of_unequal_size(engine):
    """p_w = 1/4 and m_w² = (36/10 + 16/30) / 40 = 31/300."""
    counts = {"failures": [6, 4], "demands": [10, 30]}
    assert [float(m) for m in engine.sample_moments(**counts)] == pytest.approx([1 / 4, 31 / 300])
    variance = (40 * (31 / 300 - 1 / 16) - 2 * 3 / 16) / 38
    assert [float(m) for m in engine.prior_mean_and_variance(**counts)] == pytest.approx([1 / 4, variance])


@strategies.composite
def plant(draw):
    demands = draw(strategies.integers(2, 9)) * 10 ** draw(strategies.integers(0, 11))
    return draw(strategies.integers(0, min(demands, 10**6))), demands


@given(strategies.lists(plant(), min_size=2, max_size=8))
def test_the_engines_agree(plants):
    exact = outcome(reference_moments, plants)
    assert outcome(fast_moments, plants) == (exact and pytest.approx(exact, rel=1e-9, abs=0))


@both
@pytest.mark.parametrize("plants", [[(0, 5), (0, 9)], [(5, 5), (9, 9)], [(1, 4), (3, 4)]])
def test_a_variance_of_exactly_0(engine, plants):
    assert outcome(engine, plants)[1] == 0


@both
@pytest.mark.parametrize(
    ("failures", "demands", "error", "message"),
    [
        ([2, 2], [50, 50], InfeasibleError, "less than chance"),
        ([1], [50], InvalidInputError, "two plants or more"),
        ([1, 0], [1, 1], InvalidInputError, "more than one demand"),
        ([1, 2], [50], InvalidInputError, "expected 2 entries"),
        ([1, 60], [50, 50], InvalidInputError, r"plant\[1\].failures"),
        ([1, 0], [50, 0], InvalidInputError, r"plant\[1\].demands"),
    ],
)
def test_refusals(engine, failures, demands, error, message):
    with pytest.raises(error, match=message):
        engine.prior_mean_and_variance(failures=failures, demands=demands)
