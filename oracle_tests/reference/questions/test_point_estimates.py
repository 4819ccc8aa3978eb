"""The reference's robust point estimates."""

import mpmath
import pytest

from priorbound import reference


def test_with_no_constraint_the_minimax_estimate_is_the_middle_of_the_support():
    estimates = reference.point_estimates(failures=1, demands=10, support=["0.1", "0.5"], digits=20)
    assert [str(value) for value in vars(estimates).values()] == ["0.5", "0.3", "0.3", "0.04"]


def test_without_data_it_is_the_mean_and_its_loss_the_greatest_variance():
    estimates = reference.point_estimates(failures=0, demands=0, mean=["0.1", "0.3"], digits=20)
    assert [str(value) for value in vars(estimates).values()] == ["0.3", "0.2", "0.3", "0.21"]


def test_an_unbounded_loss_has_no_minimax_estimate():
    estimates = reference.point_estimates(failures=0, exposure=0, mean=1)
    assert (estimates.conservative, estimates.gamma_minimax, estimates.worst_loss) == (1, mpmath.inf, mpmath.inf)


@pytest.mark.parametrize("digits", [12, 30])
def test_a_posterior_on_one_point_has_no_loss(digits):
    estimates = reference.point_estimates(failures=0, exposure=5, moments=["3/4", [0, "9/16"]], digits=digits)
    assert (estimates.gamma_minimax, estimates.worst_loss) == (0.75, 0)


def test_a_loss_far_below_the_rounding_of_the_estimate_keeps_its_digits():
    # The only prior is half at 1 and half at 2, and the data leave exp(−1000) of the posterior at 2.
    estimates = reference.point_estimates(failures=0, exposure=1000, support=[1, 2], mean=1.5, variance=0.25)
    assert abs(estimates.worst_loss / mpmath.exp(-1000) - 1) < 1e-12


def test_so_does_a_loss_beside_a_forced_atom_in_a_class_with_room():
    # Half is at 1/3 and half anywhere from 4/3 on, where the data leave exp(−1000) of the posterior.
    gap = [{"below": below, "probability": 0.5} for below in ("1/3", "4/3")]
    estimates = reference.point_estimates(failures=0, exposure=1000, support=["1/3", 2], probabilities=gap)
    assert abs(estimates.worst_loss / mpmath.exp(-1000) - 1) < 1e-12
