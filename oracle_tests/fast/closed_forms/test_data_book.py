"""A mean with percentiles: the kernel against the reference, the general solver, and the theory's awkward ends."""

import csv
import math
import subprocess
import sys

import numpy as np
import pytest

from oracle_tests.support.closed_form_rows import (
    assert_close,
    assert_priors_give_the_bounds,
    data_book_arguments,
    log_uniform,
    one_of,
    rows_at,
)
from oracle_tests.support.effort import examples
from oracle_tests.support.step_priors import assert_in_class, value_under
from priorbound import InfeasibleError, Range, fast, reference
from priorbound.distributions import Beta, Gamma
from priorbound.fast.arrays.rows import Rows
from priorbound.fast.closed_forms.selection import data_book_rows, settle_problem, settle_rows
from priorbound.problems import read_problem
from priorbound.tables.storage import DATA

each_model = pytest.mark.parametrize("binomial", [True, False], ids=["binomial", "Poisson"])
each_support = pytest.mark.parametrize("bounded", [False, True], ids=["whole", "bounded"])
each_form = pytest.mark.parametrize("ranged", [False, True], ids=["exact", "ranges"])

OFF_THE_KERNEL = {"probabilities": [{"below": 0, "probability": Range(0, 1)}]}  # every prior meets it
PERCENTILES = {0.05: 1e-4, 0.5: 1e-3, 0.95: 4e-3}


def ends(found):
    return np.stack([found.lower, found.upper], axis=-1).astype(float)


def assert_settled_rows_agree(found, settled, general, least_share):
    assert settled.mean() >= least_share
    compared = settled & (general.status != "failed")
    assert compared.sum() >= 0.99 * settled.sum()
    np.testing.assert_allclose(found[compared], ends(general)[compared], rtol=1e-9, atol=1e-299)


def thresholds_for(given, seed):
    """Near the mean, far from it, and on a quantile."""
    random = np.random.default_rng(seed)
    mean, *quantiles = (getattr(value, "low", value) for value in (given["mean"], *given["quantiles"].values()))
    near = [mean * log_uniform(random, -spread, spread, len(mean)) for spread in (0.2, 2)]
    threshold, support = one_of(random, *near, *quantiles[:1]), given["support"]
    return np.where((support.low < threshold) & (threshold < support.high), threshold, mean * 1.0001)


def nrc_rows(binomial, seed, repeats):
    """The NRC's priors as printed, with made-up counts: from none, to a test in a unit that is 8,760 times off."""
    with (DATA / "examples" / "nrc2020_priors.csv").open() as file:
        lines = csv.DictReader(line for line in file if not line.startswith("#"))
        rows = [row for row in lines if (row["distribution"] == "beta") == binomial] * repeats
    mean, *quantiles = (np.array([float(row[key]) for row in rows]) for key in ("mean", "p05", "median", "p95"))
    random, count = np.random.default_rng(seed), len(rows)
    size = np.ceil(log_uniform(random, -2, 2, count) * one_of(random, np.ones(count), 1, 1, 8760, 1 / 8760, 0) / mean)
    failures = one_of(
        random, random.integers(0, 4, count), random.integers(0, 12, count), random.integers(0, 300, count)
    )
    data = {"failures": np.minimum(failures, size), "demands" if binomial else "exposure": size}
    return data | {"mean": mean, "quantiles": dict(zip((0.05, 0.5, 0.95), quantiles, strict=True))}


@each_model
@each_support
@each_form
@pytest.mark.parametrize("quantiles", [0, 1, 2, 3, 40])
def test_the_kernel_agrees_with_the_general_solver_over_the_whole_range(binomial, bounded, ranged, quantiles):
    given = data_book_arguments(quantiles, examples(400 // (2 + quantiles)), binomial, bounded, quantiles, ranged)
    found = settle_rows(Rows("posterior_mean", given))
    assert_settled_rows_agree(found.bounds, found.settled, fast.posterior_mean_bounds(**given, **OFF_THE_KERNEL), 0.88)
    threshold = thresholds_for(given, quantiles)
    found = settle_rows(Rows("exceedance", given, threshold=threshold))
    general = fast.exceedance_bounds(**given, **OFF_THE_KERNEL, threshold=threshold)
    assert_settled_rows_agree(found.bounds, found.settled, general, 0.75)


@each_model
@each_support
@pytest.mark.parametrize(("quantiles", "ranged"), [(0, False), (1, True), (3, False)])
def test_intervals_agree_with_the_general_solver(binomial, bounded, quantiles, ranged):
    count = examples(12)
    given = data_book_arguments(50 + quantiles, count, binomial, bounded, quantiles, ranged)
    level = np.resize([0.5, 0.9, 0.999], count)
    found, settled = data_book_rows(Rows("posterior_mean", given)).intervals((1 - level) / 2)
    assert_settled_rows_agree(found, settled, fast.credible_interval(level=level, **given, **OFF_THE_KERNEL), 0.9)


@each_model
@each_form
def test_the_kernel_agrees_with_the_reference(binomial, ranged):
    given = data_book_arguments(7, examples(2), binomial, ranged, 3, ranged)
    threshold = thresholds_for(given, 7)
    for kind, extra in ("posterior_mean", {}), ("exceedance", {"threshold": threshold}):
        found = settle_rows(Rows(kind, given, **extra))
        assert found.settled.any()
        for row in np.flatnonzero(found.settled):
            truth = getattr(reference, f"{kind}_bounds")(**rows_at(given | extra, row), digits=12)
            np.testing.assert_allclose(found.bounds[row], ends(truth), rtol=1e-9, atol=1e-299)


@each_model
def test_an_interval_agrees_with_the_reference(binomial):
    assumed = Beta(0.8, 600) if binomial else Gamma(0.8, 600)
    problem = {"failures": 2, "demands" if binomial else "exposure": 900, "mean": 1.4e-3, "quantiles": PERCENTILES}
    problem |= {"level": 0.9, "assumed_prior": assumed}
    truth = reference.credible_interval(**problem, digits=11)
    for found in fast.credible_interval(**problem), fast.credible_interval(**problem | {"failures": [2]}):
        for end in "lower", "upper", "ordinary_lower", "ordinary_upper":
            assert_close(getattr(found, end), float(getattr(truth, end)))


@each_model
@each_support
def test_each_prior_gives_its_bound(binomial, bounded):
    given = data_book_arguments(4, examples(60), binomial, bounded, 3)
    found = settle_rows(Rows("posterior_mean", given))
    found.settled[:] &= found.bounds[:, 0] > 0
    found.atoms[found.atoms > 1e99] = np.inf
    found.atoms[found.masses == 0] = 0
    order = np.argsort(found.atoms, axis=2)
    for array in found.atoms, found.masses, found.sides:
        array[:] = np.take_along_axis(array, order, axis=2)
    size = given["demands" if binomial else "exposure"]
    assert_priors_give_the_bounds({"failures": given["failures"], "size": size, "binomial": binomial}, found)


@each_model
@each_form
def test_each_shown_prior_is_in_the_class(binomial, ranged):
    def plain(value):
        if isinstance(value, dict):
            return {str(key): plain(entry) for key, entry in value.items()}
        return [plain(value.low), plain(value.high)] if isinstance(value, Range) else repr(float(value))

    given, checked = data_book_arguments(9, examples(20), binomial, ranged, 3, ranged), 0
    for row, threshold in enumerate(thresholds_for(given, 9)):
        prior = plain(rows_at(given, row))
        data = {key: prior.pop(key) for key in ("failures", "demands" if binomial else "exposure")}
        for kind in {"kind": "posterior_mean"}, {"kind": "exceedance", "threshold": plain(threshold)}:
            problem = {"id": "row", "data": data, "prior": prior, **kind}
            answer = fast.solve(problem)
            for end in "lower", "upper":
                shown = answer[f"{end}_prior"]
                assert len(shown["atoms"]) <= 5
                assert_in_class(problem, shown, 1e-9)
                if not shown["limit"]:
                    assert math.isclose(value_under(problem, shown), float(answer[end]), rel_tol=1e-8, abs_tol=1e-299)
                    checked += 1
    assert checked > len(given["failures"])


@each_model
@each_support
def test_a_further_constraint_never_widens_the_bounds(binomial, bounded):
    given = data_book_arguments(6, examples(1000), binomial, bounded, 3)
    narrow = settle_rows(Rows("posterior_mean", given))
    weaker = [{"mean": None}, {"mean": Range(given["mean"] * 0.9, given["mean"] * 1.1)}]
    weaker += [
        {"quantiles": {key: value for key, value in given["quantiles"].items() if key != level}}
        for level in given["quantiles"]
    ]
    for change in weaker:
        wide = settle_rows(Rows("posterior_mean", given | change))
        both = narrow.settled & wide.settled
        assert both.mean() > 0.98
        assert np.all(wide.bounds[both, 0] <= narrow.bounds[both, 0] * (1 + 1e-9) + 1e-299)
        assert np.all(narrow.bounds[both, 1] <= wide.bounds[both, 1] * (1 + 1e-9))


@each_model
def test_every_real_row_is_settled(binomial):
    given = nrc_rows(binomial, 0, examples(200))
    as_printed = {"mean": Range(given["mean"] * 0.998, given["mean"] * 1.002)}
    as_printed["quantiles"] = {level: Range(q * 0.998, q * 1.002) for level, q in given["quantiles"].items()}
    for rows in given, given | as_printed, given | {"quantiles": None}:
        assert settle_rows(Rows("posterior_mean", rows)).settled.all()
        assert settle_rows(Rows("exceedance", rows, threshold=2 * given["mean"])).settled.all()
    few = rows_at(given, slice(examples(300)))
    assert data_book_rows(Rows("posterior_mean", few)).intervals(np.full(len(few["mean"]), 0.025))[1].all()


@each_model
def test_a_fitted_prior_falls_inside(binomial):
    random, count = np.random.default_rng(5), examples(500)
    shape, mean = log_uniform(random, -0.5, 1.5, count), log_uniform(random, -9, -3, count)
    prior = Beta(shape, shape / mean - shape) if binomial else Gamma(shape, shape / mean)
    size = np.ceil(log_uniform(random, -2, 2, count) / mean)
    data = {"failures": random.integers(0, 10, count), "demands" if binomial else "exposure": size}
    stated = data | {
        "mean": mean,
        "quantiles": {level: fast.distributions.quantile(prior, level) for level in PERCENTILES},
    }
    found, estimate = fast.posterior_mean_bounds(**stated), fast.bayes_estimate(prior, **data)
    assert np.all((found.lower < estimate) & (estimate < found.upper))
    interval = fast.credible_interval(**stated, level=0.9, assumed_prior=prior)
    assert np.all((interval.lower < interval.ordinary_lower) & (interval.ordinary_upper < interval.upper))


@pytest.mark.parametrize(
    ("data", "prior"),
    [
        ({"failures": 1, "exposure": 1000}, {"mean": 1e-3}),
        ({"failures": 1, "demands": 1000}, {"mean": 1e-3}),
        ({"failures": 0, "demands": 1000}, {"mean": 1e-3}),
        ({"failures": 3, "demands": 3}, {"mean": 0.1}),
        ({"failures": 0, "exposure": 0}, {"mean": [1e-3, 2e-3], "quantiles": PERCENTILES}),
        ({"failures": 0, "demands": 0}, {"mean": 1.4e-3, "quantiles": PERCENTILES}),
        ({"failures": 0, "exposure": 0}, {"quantiles": {0.5: [1, 2]}}),
        ({"failures": 2, "exposure": 1e9}, {"mean": 1.4e-3, "quantiles": PERCENTILES}),
        ({"failures": 2, "exposure": 100}, {"mean": 0.01, "quantiles": {0.05: 0, 0.5: 0, 0.95: 0.03}}),
        ({"failures": 2, "exposure": 100}, {"mean": 0.02, "quantiles": {0: 0.001, 0.4: 0.01, 0.6: 0.01, 1: 0.1}}),
        ({"failures": 2, "demands": 10}, {"mean": 0.54, "quantiles": {0.5: 0.1}}),
        (
            {"failures": 1, "demands": 50},
            {"moments": [0.02], "probabilities": [{"below": 0.03, "probability": [0.6, 0.9]}]},
        ),
    ],
)
def test_degenerate_classes_are_settled(data, prior):
    found = settle_problem(read_problem({"kind": "posterior_mean", "data": data, "prior": prior}))
    assert found.settled.all()
    assert_close(found.bounds[0], ends(reference.posterior_mean_bounds(**data, **prior, digits=12)))


@pytest.mark.parametrize(
    "prior",
    [
        {"mean": 0.6, "quantiles": {0.05: 0.01, 0.5: 0.1}},
        {"mean": [1e-5, 1e-4], "quantiles": PERCENTILES},
        {"mean": 0.1, "quantiles": {0.4: [0.2, 0.3], 0.6: [0.05, 0.1]}},
        {"mean": 0.1, "support": [0.2, 1]},
    ],
)
def test_an_empty_class_is_explained_as_the_reference_explains_it(prior):
    data = {"failures": 2, "demands": 10}
    with pytest.raises(InfeasibleError) as expected:
        reference.posterior_mean_bounds(**data, **prior)
    with pytest.raises(InfeasibleError) as found:
        settle_problem(read_problem({"kind": "posterior_mean", "data": data, "prior": prior}))
    assert str(found.value) == str(expected.value)


def test_a_class_that_rounding_could_empty_is_not_settled():
    # The least mean is 0.5 × 0.3, and only one prior has it.
    mean = [0.15 - 1e-9, 0.15, 0.15 + 1e-15, 0.151]
    rows = Rows("posterior_mean", {"failures": 1, "exposure": 10, "mean": mean, "quantiles": {0.5: 0.3}})
    assert settle_rows(rows).settled.tolist() == [True, False, False, True]


def test_numbers_past_the_horizon_are_not_taken_for_an_empty_class():
    given = {"failures": 0, "exposure": 1e-200, "mean": [1e200, 1e200], "quantiles": {0.5: [1, 1e150]}}
    assert not settle_rows(Rows("posterior_mean", given)).settled.any()


def test_limits_are_reported_as_limits():
    def shown(prior):
        return [(atom.at, atom.side, round(atom.mass, 9)) for atom in prior.atoms]

    found = fast.posterior_mean_bounds(failures=2, exposure=1e9, mean=1.4e-3, quantiles=PERCENTILES)
    assert (found.lower, shown(found.lower_prior)[0]) == (0, (0, "above", 0.05))
    found = fast.posterior_mean_bounds(failures=0, exposure=10, mean=0.1)
    assert (found.lower, shown(found.lower_prior)) == (0, [(0, None, 1), (math.inf, None, 0)])
    found = fast.exceedance_bounds(threshold=8, failures=0, exposure=0, mean=2)
    assert shown(found.upper_prior) == [(0, None, 0.75), (8, "above", 0.25)]
    assert fast.exceedance_bounds(threshold=1, failures=0, exposure=0, mean=2).lower == 0


@each_model
@pytest.mark.parametrize("levels", [(), (0.5,), (0, 0.25, 0.75, 1)])
def test_round_numbers_with_all_their_ties_agree_with_the_general_solver(binomial, levels):
    random, count = np.random.default_rng(len(levels)), examples(150)
    places = [0, 0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75, 0.8, 1, 1]
    quantiles, size = (
        np.sort(random.choice(places, (len(levels), count)), axis=0),
        random.choice([0, 1, 2, 5, 999], count),
    )
    given = {"failures": np.minimum(random.choice([0, 1, 2, 5], count), size), "mean": random.choice(places, count)}
    given |= {"demands" if binomial else "exposure": size, "quantiles": dict(zip(levels, quantiles, strict=True))}
    for kind, extra in ("posterior_mean", {}), ("exceedance", {"threshold": random.choice(places[2:-2], count)}):
        found = settle_rows(Rows(kind, given, **extra))
        general = getattr(fast, f"{kind}_bounds")(**given, **extra, **OFF_THE_KERNEL)
        assert_settled_rows_agree(found.bounds, found.settled, general, 0.5)


def test_numbers_that_floats_confuse_are_left_to_the_general_solver():
    prior = {"mean": 0.2, "quantiles": {0.5: 0.1}}
    problem = {"kind": "exceedance", "data": {"failures": 0, "demands": 5}, "prior": prior}
    assert settle_problem(read_problem(problem | {"threshold": 0.1})).settled.all()
    assert settle_problem(read_problem(problem | {"threshold": "0.10000000000000000001"})) is None


@pytest.mark.parametrize(
    ("function", "extra"),
    [("posterior_mean_bounds", {}), ("exceedance_bounds", {"threshold": 2e-3}), ("credible_interval", {"level": 0.9})],
)
def test_an_empty_class_or_a_bad_number_spoils_only_its_row(function, extra):
    quantiles = {0.05: 1e-4, 0.5: [1e-3, 1e-3, 5e-3, 1e-3, 1e-3], 0.95: 4e-3}
    mean = [1.4e-3, 1e-4, 3e-3, np.nan, 1.4e-3]
    found = getattr(fast, function)(failures=[1, 1, 1, 1, 0.5], exposure=900, mean=mean, quantiles=quantiles, **extra)
    assert found.status.tolist() == ["ok", "infeasible", "infeasible", "invalid", "invalid"]
    assert np.isnan(ends(found)).all(axis=1).tolist() == [False, True, True, True, True]


def test_a_bad_level_or_assumed_prior_spoils_only_its_row():
    problem = {"failures": 1, "exposure": 900, "mean": 1.4e-3, "quantiles": PERCENTILES}
    found = fast.credible_interval(**problem, level=[0.9, 1, 0, 0.9], assumed_prior=Gamma([1, 1, 1, -1], 700))
    assert found.status.tolist() == ["ok", "invalid", "invalid", "invalid"]


def test_a_data_book_table_does_not_need_the_general_solver(tmp_path):
    rows = [
        "usual,1,900,1.4e-3",
        "empty,1,900,1e-4",
        "wrong unit,2,7.9e6,1.4e-3",
        "conflict,300,9,1.4e-3",
        "new,0,0,1.4e-3",
    ]
    table = tmp_path / "table.csv"
    table.write_text(
        "name,failures,exposure,mean,p05,median,p95\n" + "".join(f"{row},1e-4,1e-3,4e-3\n" for row in rows)
    )
    script = "import sys; from priorbound.audit.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "bounds", table, "--format", "csv"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    *lines, modules = output.splitlines()
    assert [row["status"] for row in csv.DictReader(lines)] == ["ok", "infeasible", "ok", "ok", "ok"]
    assert "closed_forms.data_book" in modules
    assert "fast.solver" not in modules
