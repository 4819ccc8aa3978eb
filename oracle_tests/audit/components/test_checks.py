"""The analyst's checks warn where they should, and nowhere else."""

import csv

import numpy as np
import pytest
from scipy import stats

from oracle_tests.support.component_tables import only, statements
from priorbound.audit.components import Settings, open_components, state
from priorbound.audit.components.laws import Law, predictive_tails
from priorbound.tables import example_path


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("hours,mean,EF\n2,1e6,4.0,3", "predicts about 4 million failures and gives as few as 2"),
        ("demands,alpha,beta\n9,50,2,3500", "predicts about 0.029 failures and gives as many as 9"),
        ("hours,p05,p95\n0,1e6,1,9", "as few as 0"),
        ("hours,mean\n0,1e6,20", "as few as 0"),
        ("hours,alpha,beta,mean,p95\n0,9,0.5,2e-5,1e-5,3.84e-5", "beta is read as a rate but may be a scale"),
        ("hours,alpha,beta,mean,p95\n0,9,2.00,101,0.0198,0.0480", "contradict the stated p95 by more than"),
        ("hours,median,EF,mean,p95\n0,9,1.0e-3,10.0,1.0e-3,0.010", "they give mean 0.00266, not 0.001"),
        ("hours,distribution,alpha,beta,EF\n0,9,gamma,0.50,100,3.0", "they give error_factor 8.44, not 3"),
        ("hours,mean,variance,sd\n0,9,0.1,0.0100,0.105", "they give sd 0.1, not 0.105"),
        (
            "hours,alpha,beta,mean\n1,20000,0.5,50000,1e-5",
            "variance from alpha and beta; --keep mean,variance restores",
        ),
        ("hours,median,mean,EF\n2,20000,8e-6,1e-5,3", "variance from error_factor; --keep mean,variance,median"),
        ("demands,distribution,mean,EF\n0,9,beta,0.01,3", "error_factor: not used"),
        ("hours,distribution,p05,p95\n0,9,gamma,0.01,0.1", "the name is not used"),
    ],
)
def test_a_doubtful_row_says_why(tmp_path, text, warning):
    assert warning in " ".join(only(tmp_path, f"failures,{text}").warnings)


def test_parameters_that_differ_only_by_their_rounding_draw_no_warning(tmp_path):
    text = "failures,hours,alpha,beta,mean,p95\n0,9,2,100,0.024,0.056\n0,9,2.00,101,0.0198,0.0470"
    assert [each.warnings for each in statements(tmp_path, text)] == [(), ()]


def test_the_shipped_tables_draw_no_warning(tmp_path, caplog):
    book = example_path("nrc2020_priors")
    rows = csv.DictReader(book.read_text().splitlines())
    counts = [f"{row['name']},1,{1 / float(row['mean']):.0f} {'dh'[row['distribution'] == 'gamma']}" for row in rows]
    found = statements(tmp_path, "\n".join(["name,failures,demands or hours", *counts]), book.read_text())
    found += map(state, open_components(example_path("plant_counts"), Settings(priors=book)))
    found += map(state, open_components(example_path("loss_of_offsite_power"), Settings()))
    assert len(found) > 100
    assert ({each.warnings for each in found}, caplog.text) == ({()}, "")


@pytest.mark.parametrize("family", ["gamma", "beta"])
def test_the_predictive_tails_are_those_of_the_exact_distribution(family):
    random = np.random.default_rng(14)
    shape, mean = 10 ** random.uniform(-0.7, 2.5, 1500), 10 ** random.uniform(-6, -1, 1500)
    size = np.ceil(10 ** random.uniform(-2, 2, 1500) / mean)
    failures = np.minimum(
        np.floor(mean * size * 10 ** random.uniform(-1.5, 1, 1500) + random.uniform(0, 3, 1500)), size
    )
    second = shape / mean
    exact = stats.betabinom(size, shape, second) if family == "beta" else stats.nbinom(shape, second / (second + size))
    found = predictive_tails(Law(family, shape, second), failures, size, family == "beta", 0.001)
    for flags, tail in zip(found, (exact.cdf(failures), exact.sf(failures - 1)), strict=True):
        assert flags.sum() > 20
        assert tail[flags].max() < 0.0012
        assert tail[~flags].min() > 0.0008
