"""Arrays in the fast engine's public functions: each row gets the answer that it would get alone."""

import math
import subprocess
import sys
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from oracle_tests.support.effort import examples
from priorbound import Beta, InvalidInputError, PriorboundError, Range, fast
from priorbound.fast.arrays.rows import as_floats
from priorbound.fast.solver.decimals import decimal_values
from priorbound.fast.solver.double_double import to_exact

NUMBERS = [0, 1, 2.5, 0.01, 0.0099, 1e-4, 0.02, 220, -1, math.nan, math.inf, 1e-310, 1e16]
FUNCTIONS = {
    "upper": fast.posterior_mean_bounds,
    "lower": partial(fast.exceedance_bounds, threshold=0.005),
    "ordinary_upper": partial(fast.credible_interval, level=0.9),
    "gamma_minimax": fast.point_estimates,
}


def alone(function, field, **problem):
    try:
        return "ok", getattr(function(**problem), field)
    except PriorboundError as error:
        return error.status, math.nan


@pytest.mark.parametrize(
    "problem",
    [
        lambda x: {"failures": x, "demands": 220, "mean": 0.01, "variance": 1e-4},
        lambda x: {"failures": 1, "demands": x, "mean": 0.01, "variance": 1e-4},
        lambda x: {"failures": 1, "exposure": x, "quantiles": {0.9: 0.03, "0.1": 0.001}},
        lambda x: {"failures": 0, "demands": 220, "mean": 0.01, "variance": x},
        lambda x: {"failures": 2, "demands": 220, "mean": Range(0.01, x), "variance": Range(0, 1e-4)},
        lambda x: {"failures": 2, "demands": 220, "mean": 0.01, "support": (0, x)},
        lambda x: {"failures": 2, "exposure": 220, "mean": 0.01, "quantiles": {0.5: x}},
        lambda x: {"failures": 2, "exposure": 220, "support": Range(0.001, x), "quantiles": {0.5: Range(0.01, 0.02)}},
        lambda x: {"failures": 2, "demands": 220, "moments": [0.01, Range(2e-4, x)]},
        lambda x: {"failures": 0, "demands": 9, "probabilities": [{"below": 0.1, "probability": Range(0.01, x)}]},
        lambda x: {"failures": 1, "demands": 220, "mean": 0.01, "quantiles": {0.9: 0.03}, "mode": x},
    ],
)
@pytest.mark.parametrize("field", FUNCTIONS)
def test_each_row_is_answered_as_it_would_be_alone(problem, field):
    together = FUNCTIONS[field](**problem(NUMBERS))
    statuses, values = zip(*(alone(FUNCTIONS[field], field, **problem(number)) for number in NUMBERS), strict=True)
    assert together.status.tolist() == list(statuses)
    assert {"ok", "invalid"} <= set(statuses)
    np.testing.assert_allclose(getattr(together, field), np.array(values, float), rtol=1e-10)


def test_results_have_the_broadcast_shape():
    bounds = fast.posterior_mean_bounds(failures=[[0], [1]], demands=220, mean=0.01, variance=[1e-4, 0, 0.02])
    assert bounds.status.tolist() == [["ok", "ok", "infeasible"]] * 2
    assert bounds.upper[1].tolist() == pytest.approx([0.02, 0.01, math.nan], nan_ok=True)
    assert [[atom.at for atom in prior.atoms] for prior in bounds.upper_prior[1, :2]] == [[0, 0.02], [0.01]]
    assert bounds.lower_prior[1, 2] is None


def test_rows_keep_their_own_priors_beside_invalid_ones():
    risk = fast.bayes_risk_bounds(demands=[-1, 50], mean=[0.5, 0.075], assumed_prior=Beta(1.2, 14.8))
    assert risk.status.tolist() == ["invalid", "ok"]
    assert [atom.at for atom in risk.lower_prior[1].atoms] == pytest.approx([0.075])


@pytest.mark.parametrize("field", FUNCTIONS)
def test_no_rows(field):
    assert getattr(FUNCTIONS[field](failures=[], demands=220, mean=0.01, variance=1e-4), field).shape == (0,)


def test_scalars_give_floats():
    bounds = fast.posterior_mean_bounds(failures=np.int64(1), demands="220", mean=Fraction(1, 100), variance=1e-4)
    assert (type(bounds.upper), bounds.status) == (float, "ok")


def test_a_masked_number_is_not_used():
    failures = np.ma.array([1, 2], mask=[False, True])
    assert fast.posterior_mean_bounds(failures=failures, demands=9, mean=0.1).status.tolist() == ["ok", "invalid"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demands": 9, "exposure": 9}, "exactly one of demands and exposure"),
        ({"demands": 9, "variance": 0.1}, "needs an exact mean"),
        ({"demands": 9, "quantiles": {1.5: 0.1}}, "from 0 to 1"),
        ({"demands": 9, "maen": 0.1}, "did you mean 'mean'"),
        ({"demands": [9, 9, 9]}, "cannot be broadcast"),
        ({"demands": ["nine", "ten"]}, "demands: expected a number"),
        ({"demands": [True, False]}, "demands: expected a number"),
        ({"demands": 9, "support": [0, 0.5, 1]}, "support: expected 2"),
    ],
)
def test_arguments_of_the_wrong_form_raise_even_with_arrays(arguments, message):
    with pytest.raises(InvalidInputError, match=message):
        fast.posterior_mean_bounds(failures=[0, 1], **arguments)


def test_a_float_means_its_shortest_decimal():
    random = np.random.default_rng(0)
    numbers = (10 ** random.uniform(-40, 20, examples(1000))).tolist()
    numbers += [float(f"{number:.2e}") for number in numbers] + [10.0**power for power in range(-30, 23)]
    for number, wide in zip(numbers, decimal_values(numbers).tolist(), strict=True):
        assert abs(to_exact(wide) / Fraction(repr(number)) - 1) < 1e-30 or number > 2**53


@pytest.mark.parametrize(
    "narrow",
    [
        np.float32,
        np.float16,
        lambda x: np.array([x], np.float32),
        lambda x: [np.float32(x), x],
        lambda x: np.array([np.float32(x), str(x)], object),
        lambda x: np.ma.array([x], dtype=np.float32),
    ],
)
def test_a_narrow_float_means_its_shortest_decimal(narrow):
    for mean in (0.1, 0.3):
        bounds = fast.posterior_mean_bounds(failures=1, demands=2, mean=narrow(mean), support=(mean, mean))
        assert np.all(bounds.upper == mean)
    assert np.all(as_floats(narrow(0.1)) == 0.1)


def test_the_tuned_paths_do_not_load_the_general_solver():
    code = (
        "import sys; from priorbound import fast;"
        "fast.posterior_mean_bounds(failures=[0, 1], demands=220, mean=0.01, variance=1e-4);"
        "fast.posterior_mean_bounds(failures=1, exposure=220, quantiles={0.05: 0.001, 0.95: 0.03});"
        "sys.exit('priorbound.fast.solver' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
