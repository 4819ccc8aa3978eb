"""What the headers of a component table mean, and what a row's class is."""

import pytest

from oracle_tests.support.running import saved
from priorbound import InvalidInputError
from priorbound.audit.components import read_components, read_keep
from priorbound.audit.components.headers import role_of
from priorbound.audit.components.plans import plan_for

HEADERS = {
    "name": ["Name", "Component", "ID"],
    "failures": ["EVENTS", "No. of failures", "Number of failures"],
    "exposure": ["hours", "Exposure (h)", "Critical years"],
    "mean": ["Mean", "prior mean", "Mean [1/h]"],
    "sd": ["Std. Dev.", "standard deviation"],
    "error_factor": ["EF", "Error Factor", "error-factor"],
    "p05": ["5%", "5 %", "5th", "P5", "p05", "q05", "5th percentile", "5th %ile"],
    "p95": ["95th", "95%", "Percentile 95"],
    "p02.5": ["2.5%", "p2,5", "p02.50"],
    "median": ["p50", "50%", "Median"],
    "moment3": ["Moment 3"],
    "probability_below_1e-3": ["P below 1E-3"],
    None: ["published_mean", "p025", "p975", "p0.05", "q1", "mean (1e-6/h)", "mean (posterior)", "95", ""],
}


@pytest.mark.parametrize(("header", "role"), [(header, role) for role in HEADERS for header in HEADERS[role]])
def test_usual_headers(header, role):
    assert role_of(header) == role


@pytest.mark.parametrize(
    ("header", "warns"),
    [(header, True) for header in ("varaince", "maen", "medain", "po5", "p975", "mean_low", "eror factor", "rate")]
    + [(header, False) for header in ("published_mean", "claimed", "plant", "notes", "system", "source", "variant id")],
)
def test_a_header_that_looks_like_a_misspelt_constraint_draws_a_warning(tmp_path, caplog, header, warns):
    read_components(saved(tmp_path, f"name,failures,demands,{header}\na,0,1,2"))
    assert (repr(header) in caplog.text) == warns


@pytest.mark.parametrize(
    ("headers", "cause"),
    [
        ("name,demands,mean", "no column failures"),
        ("failures,mean", "no column demands or exposure"),
        ("failures,demands,5%,5th", r"columns 3 \('5%'\) and 4 \('5th'\) both give p05"),
        ("failures,years,mean (per hour)", "different units"),
        ("failures,demands,moment7", "limit of 6 moments"),
    ],
)
def test_headers_that_cannot_work_are_refused(tmp_path, headers, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_components(saved(tmp_path, headers + "\n"))


def test_rate_is_a_gammas_parameter_only_beside_shape(tmp_path):
    assert read_components(saved(tmp_path, "failures,hours,Shape,Rate\n")).roles["beta"] == 3
    assert "beta" not in read_components(saved(tmp_path, "failures,hours,alpha,Rate\n")).roles


@pytest.mark.parametrize("cell", ["0.01..0.02", "0.01 to 0.02", "[0.01, 0.02]", "[0.01,0.02]", "0,01 – 0,02"])
def test_a_cell_may_hold_a_range(tmp_path, cell):
    [component] = read_components(saved(tmp_path, f"failures;demands;mean\n0;1;{cell}"))
    assert component.values["mean"] == ["0.01", "0.02"]


def plan(family, stated, keep=None):
    return plan_for(family, dict.fromkeys(["failures", "exposure", *stated.split()], "1"), read_keep(keep))


@pytest.mark.parametrize(
    ("family", "stated", "keep", "constraints", "estimate_prior"),
    [
        ("gamma", "alpha beta", None, "mean variance", "named gamma"),
        ("gamma", "alpha beta p95 median mean p05", None, "mean p05 median p95", "named gamma"),
        ("gamma", "alpha beta mean", "95th, 5%", "p05 p95", "named gamma"),
        ("beta", "mean sd", "mean,variance,p95", "mean sd p95", "named beta"),
        ("lognormal", "median error_factor", None, "mean variance", "named lognormal"),
        (None, "mean error_factor p95", None, "mean p95", "named lognormal"),
        (None, "mean variance p95", "p95", "p95", "matching gamma"),
        (None, "support p95 mean", None, "mean p95 support", None),
    ],
)
def test_the_class_is_what_is_kept_or_stated_or_else_two_moments(family, stated, keep, constraints, estimate_prior):
    chosen = plan(family, stated, keep)
    assert (" ".join(chosen.constraints), chosen.estimate_prior) == (constraints, estimate_prior)


@pytest.mark.parametrize(
    ("family", "stated", "keep", "cause"),
    [
        ("gamma", "", None, "no prior is given"),
        ("gamma", "alpha mean", None, "both alpha and beta"),
        ("lognormal", "error_factor", None, "a median or a mean"),
        (None, "mean variance", "p05", "cannot keep p05"),
        (None, "variance", None, "needs an exact mean"),
        (None, "mean moment3", None, "every lower moment"),
        (None, "mean demands", None, "exactly one of"),
        (None, "mean", "maen", "did you mean 'mean'"),
    ],
)
def test_a_row_without_a_clear_class_is_refused(family, stated, keep, cause):
    with pytest.raises(InvalidInputError, match=cause):
        plan(family, stated, keep)
