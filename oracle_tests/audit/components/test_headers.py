"""What the headers of a component table mean, and what a row's class is."""

import pytest

from oracle_tests.support.running import saved
from priorbound import InvalidInputError
from priorbound.audit.components import Settings, open_components
from priorbound.audit.components.headers import role_of


def read_components(path):
    return open_components(path, Settings())


HEADERS = {
    "name": ["Name", "Component", "ID"],
    "failures": ["EVENTS", "No. of failures", "Number of failures"],
    "exposure": ["hours", "Exposure (h)", "Critical years"],
    "mean": ["Mean", "prior mean", "Mean [1/h]", "mean (1e-6/h)", "mean_per_year"],
    "sd": ["Std. Dev.", "standard deviation"],
    "error_factor": ["EF", "Error Factor", "error-factor"],
    "p05": ["5%", "5 %", "5th", "P5", "p05", "q05", "5th percentile", "5th %ile"],
    "p95": ["95th", "95%", "Percentile 95"],
    "p02.5": ["2.5%", "p2,5", "p02.50"],
    "median": ["p50", "50%", "Median"],
    "moment3": ["Moment 3"],
    "probability_below_1e-3": ["P below 1E-3"],
    None: [
        *("published_mean", "p025", "p975", "p0.05", "q1", "mean (x1e-6)", "mean (posterior)", "95", ""),
        *("failures per year", "hours per year", "demands/yr", "mean_min", "mean (min)", "mean fit", "5th percent"),
    ],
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
        ("failures,demands,moment7", "limit of 6 moments"),
    ],
)
def test_headers_that_cannot_work_are_refused(tmp_path, headers, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_components(saved(tmp_path, headers + "\n1,1"))


def test_rate_is_a_gammas_parameter_only_beside_shape(tmp_path):
    assert read_components(saved(tmp_path, "failures,hours,Shape,Rate\n1,1,1,1")).roles["beta"] == 3
    assert "beta" not in read_components(saved(tmp_path, "failures,hours,alpha,Rate\n1,1,1,1")).roles


@pytest.mark.parametrize("cell", ["0.01..0.02", "0.01 to 0.02", "[0.01, 0.02]", "[0.01,0.02]", "0,01 – 0,02"])
def test_a_cell_may_hold_a_range(tmp_path, cell):
    [component] = read_components(saved(tmp_path, f"failures;demands;mean\n0;1;{cell}"))
    assert component.values["mean"] == ["0.01", "0.02"]


@pytest.mark.parametrize("header", ["media", "Lower", "upper bound", "Failure rate (per hour)", "lambda"])
def test_a_column_that_may_be_of_the_prior_is_reported_with_no_guess_at_which_part(tmp_path, caplog, header):
    read_components(saved(tmp_path, f"failures,demands,{header}\n0,1,2"))
    assert f"{header!r} is not used" in caplog.text
    assert "median" not in caplog.records[0].getMessage().rpartition(": the column")[2]


def test_the_headers_of_ordinary_plant_tables_draw_no_warning(tmp_path, caplog):
    others = "Description,Model,Type,Unit,Failure mode,Mode,Date,Train,Comments,Reference,Status,Site,Year,Vendor,Size"
    read_components(saved(tmp_path, f"name,failures,demands,{others}\na,0,1{',x' * 15}"))
    assert caplog.text == ""
