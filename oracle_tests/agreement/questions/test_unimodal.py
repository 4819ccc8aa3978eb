"""What must hold of a class with a mode, in both engines."""

from fractions import Fraction
from random import Random

import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.engines import assert_inside, at_most, both_engines, both_modules, solved
from oracle_tests.support.grid_program import grid_range
from oracle_tests.support.step_priors import assert_in_class, marginal, mp, number, value_under
from oracle_tests.support.unimodal_problems import data_book_problem, data_book_rows, round_example, scaled_example
from priorbound import Beta, Gamma, InfeasibleError, StepDensity, reference
from priorbound.problems import read_problem

RATIOS = ("posterior_mean", "exceedance", "posterior_moment", "prediction")


def unimodal_examples(count, kinds):
    """Round and scaled classes, each with a member under which the data are possible."""
    for seed in range(examples(count)):
        problem, member = (round_example if seed % 4 else scaled_example)(Random(seed), kinds)
        if marginal(read_problem(problem).data, member):
            yield problem, member


@both_engines
def test_a_mode_never_widens_a_range(engine):
    for problem, _ in unimodal_examples(8, [*RATIOS, "bayes_risk", "credible_interval"]):
        wide = solved(engine, problem | {"prior": {key: v for key, v in problem["prior"].items() if key != "mode"}})
        narrow = solved(engine, problem)
        assert at_most(engine, wide["lower"], narrow["lower"]), problem
        assert at_most(engine, narrow["upper"], wide["upper"]), problem


@both_engines
def test_each_returned_step_density_is_in_the_class_and_gives_its_bound(engine):
    tolerance = 1e-15 if engine == "reference" else 1e-7
    for problem, member in unimodal_examples(16, RATIOS):
        answer = solved(engine, problem)
        assert_inside(engine, value_under(problem, member), answer)
        for end in ("lower", "upper"):
            density, bound = answer[f"{end}_prior"], number(answer[end])
            assert "atoms" not in density
            assert_in_class(problem, density, tolerance)
            value = value_under(problem, density)
            if value is None:  # the data are impossible in the limit, though not on the way there
                assert density["limit"], problem
            else:
                reached = abs(value - bound) <= tolerance * bound + 1e-70
                assert reached or (density["limit"] and bound in (0, 1, mp.inf)), problem


@both_modules
def test_fitted_gammas_and_betas_fall_inside(engine):
    random, rows = Random(0), [row for row, _ in data_book_rows()]
    for row in random.sample(rows, min(examples(3), len(rows))):
        a, b, is_beta = Fraction(row["alpha"]), Fraction(row["beta"]), row["distribution"] == "beta"
        fitted = Beta(a, b) if is_beta else Gamma(a, b)
        prior = {
            "mean": float(a / (a + b if is_beta else b)),
            "quantiles": {level: float(reference.distributions.quantile(fitted, level)) for level in (0.05, 0.5, 0.95)},
            "mode": float(max(a - 1, 0) / (a + b - 2 if is_beta else b)),
        }
        data = {"failures": random.randint(0, 3), "demands" if is_beta else "exposure": round(b) + 3}
        bounds, spiky = (engine.posterior_mean_bounds(**data, **prior | more) for more in ({}, {"mode": None}))
        assert spiky.lower < bounds.lower < reference.bayes_estimate(fitted, **data) < bounds.upper <= spiky.upper
        assert isinstance(bounds.upper_prior, StepDensity)


@both_engines
def test_a_program_on_a_fine_grid_comes_close_from_inside(engine):
    for seed in range(examples(3)):
        problem = data_book_problem(Random(seed), RATIOS)
        answer, (least, greatest) = solved(engine, problem), grid_range(problem)
        lower, upper = float(answer["lower"]), float(answer["upper"])
        assert lower * (1 - 1e-6) <= least <= lower + 1e-3 * upper, problem
        assert upper * (1 - 1e-3) <= greatest <= upper * (1 + 1e-6), problem


@both_modules
def test_percentiles_that_admit_no_such_mode_are_named(engine):
    # The density is 0.45 from 1 to 2, and 0.05 before: it cannot fall all the way from 0.
    with pytest.raises(InfeasibleError, match=r"has 0\.05-quantile 1, 0\.5-quantile 2 and mode 0 together"):
        engine.posterior_mean_bounds(failures=1, exposure=1, mean=3, quantiles={0.05: 1, 0.5: 2}, mode=0)
