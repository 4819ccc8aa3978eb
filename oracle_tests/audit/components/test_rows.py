"""Counts, chosen columns and set values, and the settings' JSON form."""

import json
import subprocess
import sys

import pytest

from oracle_tests.support.component_tables import only, opened, statements
from oracle_tests.support.running import saved
from priorbound import InvalidInputError
from priorbound.audit.components import Settings


@pytest.mark.parametrize(
    "counts", ["successes,trials\n47,50", "passes,failures\n47,3", "successes,failures,tests\n47,3,50"]
)
def test_any_two_counts_give_the_third(tmp_path, counts):
    assert only(tmp_path, counts, defaults=["mean=0.1"]).data == {"failures": "3", "demands": "50"}


def test_a_value_is_set_only_where_a_row_states_none_in_any_form(tmp_path):
    text = "failures,successes,demands,hours,mean,variance\n,,,,0.1,\n,7,9,,0.1,0.01\n2,,,5,0.1,\n"
    found = statements(tmp_path, text, defaults=["failures=0", "demands=20", "sd=0.2"])
    assert [[*each.data.values(), each.prior["variance"]] for each in found] == [
        *(["0", "20", "0.04"], ["2", "9", "0.01"], ["2", "5", "0.04"])
    ]


def test_a_chosen_column_takes_the_role_from_any_other(tmp_path):
    table = opened(tmp_path, "failures,hours,mean,Best\n1,9,0.1,0.2", columns=["mean=best"])
    assert next(iter(table)).values["mean"] == "0.2"
    assert [(use.header, use.role, use.unit) for use in table.uses[1:]] == [
        *(("hours", "exposure", "hours"), ("mean", None, None), ("Best", "mean", None))
    ]


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        ("successes,demands,mean\n9,5,0.1", {}, "9 are more than the 5 demands"),
        ("successes,failures,demands,mean\n1,1,5,0.1", {}, "do not make 5 demands"),
        ("failures,demands,mean,prior_of\n1,5,0.9,reliability", {}, "probability of failure"),
        ('failures,demands,mean\n"1\n2",5,0.1', {}, "expected a number"),
        ("failures;demands;mean;sd\n1;5;1.234;", {}, "could be 1.234 or 1234"),
        ("failures,demands\n1,5", {"columns": ["mean=x"]}, "there is no column 'x'"),
        ("failures,demands,x\n1,5,1", {"columns": ["x=mean"]}, "'x' is no role"),
        ("failures,hours,r (x1e-6)\n1,5,1", {"columns": ["mean=r (x1e-6)"]}, "the unit of .* is not known"),
        ("failures,demands\n1,5", {"defaults": ["mean"]}, "expected ROLE=VALUE"),
        ("failures,demands\n1,5", {"defaults": ["mean=-1"]}, "--set mean: must not be negative"),
        ("failures,demands\n1,5", {"defaults": ["mean=1", "average=2"]}, "given twice"),
        ("failures,demands\n1,5", {"unimodal": "yes"}, "expected true or false"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, text, settings, cause):
    with pytest.raises(InvalidInputError, match=cause):
        only(tmp_path, text, **settings)


def test_settings_come_back_from_json():
    settings = Settings(priors="b.csv", columns=("mean=x",), defaults=("sd=1",), keep=("mean",), as_printed=True)
    assert Settings.from_json(json.loads(json.dumps(settings.to_json()))) == settings


def test_a_rows_problem_is_stated_without_either_solver(tmp_path):
    path = saved(tmp_path, "failures,hours,distribution,mean,EF,p95\n1,9,gamma,0.1,3,0.26")
    program = (
        "import sys; from priorbound.audit.components import *\n"
        "[found] = map(state, open_components(sys.argv[1], Settings(unimodal=True))); found.warnings\n"
        "print('mode' in found.prior, [name for name in sys.modules if name.startswith('priorbound.') "
        "and ('solver' in name or 'fast' in name)])"
    )
    assert subprocess.check_output([sys.executable, "-c", program, path], text=True) == "True []\n"
