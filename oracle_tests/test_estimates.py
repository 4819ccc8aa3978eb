"""The reference's robust point estimates."""

import mpmath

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
