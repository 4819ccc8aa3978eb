"""The checks of the interval-sampling paper, against estimators that are wrong in the way that each theorem forbids."""

import pytest

from priorbound.audit.verify.interval_sampling import theorems
from priorbound.fast.belief import belief_bounds


def with_alpha_times(factor):
    return lambda alpha=0, **problem: belief_bounds(**problem, alpha=factor * alpha)


def with_samples(change):
    return lambda samples=None, **problem: belief_bounds(**problem, samples=samples and change(samples))


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("theorem-9", with_alpha_times(0)),
        ("theorem-9", with_alpha_times(2)),
        ("theorem-7", with_samples(lambda samples: [each for each in samples if each["x"]])),
        ("theorem-7", with_samples(lambda samples: [*samples, {"x": 0, "y": 0}])),
        ("proposition-4", with_samples(lambda samples: [each for each in samples if each["x"] > 0.02])),
        ("proposition-4", with_samples(lambda samples: sorted(samples, key=lambda each: each["x"]))),
    ],
)
def test_a_check_fails_for_a_wrong_estimator(name, wrong):
    _, find = theorems.CLAIMS[name]
    assert find(belief_bounds)[0]
    assert not find(wrong)[0]
