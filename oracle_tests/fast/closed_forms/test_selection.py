"""Which classes go to a closed form."""

import pytest

from priorbound.fast.closed_forms.selection import settle_problem
from priorbound.problems import read_problem


@pytest.mark.parametrize("prior", [{"mean": 0.01, "variance": 1e-4}, {"quantiles": {0.05: 1e-3, 0.95: 0.1}}])
def test_a_class_with_a_mode_is_left_to_the_general_solver(prior):
    problem = {"kind": "posterior_mean", "data": {"failures": 1, "demands": 220}}
    assert settle_problem(read_problem(problem | {"prior": prior})).settled.all()
    assert settle_problem(read_problem(problem | {"prior": prior | {"mode": 0.005}})) is None
