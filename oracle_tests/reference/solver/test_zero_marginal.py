"""Where a posterior can go as its priors close in on one that rules out the data."""

import math
from fractions import Fraction

import pytest

from priorbound.data import Poisson
from priorbound.priors import read_prior_class
from priorbound.reference.precision import context
from priorbound.reference.solver.cells import build_program
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.zero_marginal import can_run_to


@pytest.mark.parametrize(("prior", "ends"), [({}, [0, math.inf]), ({"mode": 0}, [0]), ({"mode": 1}, [])])
def test_with_a_mode_the_mean_can_run_only_to_a_mode_that_the_data_rule_out(prior, ends):
    data, mp = Poisson(1, Fraction(1)), context(40)
    program = build_program(mp, read_prior_class(prior, data))
    mean = Posterior(program, likelihood(mp, data), [0, 1])
    assert [end for end in (0, math.inf) if can_run_to(program, mean, end)] == ends
