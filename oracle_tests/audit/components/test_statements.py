"""The field's priors, printed digits and modes, as exact problems."""

import math
from fractions import Fraction

import pytest
from scipy import stats

from oracle_tests.support.component_tables import only
from priorbound import Beta, Gamma, InvalidInputError, UnsupportedError

HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("text", "prior"),
    [
        ("hours,distribution\n9,Jeffreys", Gamma(HALF, 0)),
        ("demands,prior\n9,Jeffreys", Beta(HALF, HALF)),
        ("hours,distribution,mean\n9,CNI,1e-5", Gamma(HALF, 50000)),
        ("demands,distribution,mean\n9,constrained noninformative,0.01", Beta(HALF, Fraction(99, 2))),
        ("demands,distribution,mean\n9,CNID,0.99", Beta(Fraction(99, 2), HALF)),
        ("hours,distribution,mean,alpha\n9,gamma,1e-5,0.5", Gamma(HALF, 50000)),
        ("demands,mean,shape\n9,0.01,2", Beta(2, 198)),
        ("hours,shape,scale\n9,0.5,2e-5", Gamma(HALF, 50000)),
    ],
)
def test_the_fields_conjugate_priors_are_exact(tmp_path, text, prior):
    assert only(tmp_path, text, defaults=["failures=0"]).ordinary_prior == prior


@pytest.mark.parametrize("given", ["mu sigma", "median sigma", "mean sd", "p05 p95"])
def test_each_form_of_a_lognormal_gives_its_moments(tmp_path, given):
    law = stats.lognorm(1.2, scale=math.exp(-9))
    cells = {"mu": -9, "sigma": 1.2, "median": law.median(), "mean": law.mean(), "sd": law.std()}
    cells |= {"p05": law.ppf(0.05), "p95": law.ppf(0.95)}
    text = "failures,hours,distribution,{},{}\n0,9,lognormal,{},{}".format(
        *given.split(), *map(cells.get, given.split())
    )
    found = only(tmp_path, text, keep="mean,variance,p99")
    assert [float(found.prior[key]) for key in ("mean", "variance")] == pytest.approx(law.stats(), rel=1e-12, abs=0)
    assert (float(found.prior["quantiles"]["0.99"]), found.warnings) == (pytest.approx(law.ppf(0.99), rel=1e-12), ())


def test_an_improper_prior_gives_no_class(tmp_path):
    found = only(tmp_path, "failures,hours,alpha,beta\n1,20000,0.5,0")
    with pytest.raises(UnsupportedError, match="improper"):
        found.problem()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("distribution,mean,sd\nNormal,0.1,0.1", r"'Normal' is not a supported distribution;(?!.*lognormal)"),
        ("distribution,mean,sd\nlog-uniform,0.1,0.1", "is not a supported distribution"),
        ("distribution,mean,sd\nlognromal,0.1,0.1", "did you mean 'lognormal'"),
        ("distribution,median\nCNI,0.1", "needs a mean"),
        ("mean,alpha\n1,2", "above 0 and below 1"),
        ("distribution,mean,sigma\nlognormal,0.1,0.1", "or mu and sigma"),
    ],
)
def test_a_prior_that_is_not_clear_is_refused(tmp_path, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        only(tmp_path, text, defaults=["failures=0", "demands=9"])


@pytest.mark.parametrize(
    ("text", "prior"),
    [
        ("mean,p95\n2.50e-8,0.1", {"mean": ["2.495e-8", "2.505e-8"], "quantiles": {"0.95": ["0.05", "0.15"]}}),
        ("mean,sd\n0.2,0.10", {"moments": [["0.15", "0.25"], ["0.031525", "0.073525"]]}),
        (
            "mean,p05,support\n0.1..0.20,0.000,0..9",
            {"mean": ["0.05", "0.205"], "quantiles": {"0.05": ["0", "0.0005"]}, "support": ["0", "9"]},
        ),
        (
            "mean (per hour),p95 (FIT)\n1e-9,3",
            {"mean": ["5e-10", "1.5e-9"], "quantiles": {"0.95": ["2.5e-9", "3.5e-9"]}},
        ),
        ("alpha,beta\n1,10", {"mean": "0.1", "variance": "0.01"}),
    ],
)
def test_as_printed_a_stated_number_is_all_that_round_to_it(tmp_path, text, prior):
    assert only(tmp_path, text, defaults=["failures=0", "hours=9"], as_printed=True).prior == prior


@pytest.mark.parametrize(
    ("text", "mode"),
    [
        ("alpha,beta,mode\n3,9,0.15", "0.15"),
        ("alpha,beta\n3,9", "0.2"),
        ("mean,sd\n0.01,0.02", "0"),
        ("alpha,beta\n0.5,0.5", None),
        ("p05,p95\n0.1,0.3", None),
    ],
)
def test_the_mode_is_the_columns_or_the_priors_or_is_said_to_be_lacking(tmp_path, text, mode):
    found = only(tmp_path, text, defaults=["failures=0", "demands=9"], unimodal=True)
    assert found.prior.get("mode") == mode
    assert [warning.partition(":")[0] for warning in found.warnings] == ["the class has no mode"] * (mode is None)


def test_a_mode_column_changes_no_class_unasked_and_says_so(tmp_path, caplog):
    assert only(tmp_path, "failures,demands,mean,mode\n0,9,0.1,0.05").prior == {"mean": "0.1"}
    assert "add --unimodal" in caplog.text
