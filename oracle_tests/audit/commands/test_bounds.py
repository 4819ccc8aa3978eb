"""``priorbound bounds``, and its form for DataFrames."""

import csv
import io
import json
import math
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oracle_tests.support.running import run, saved
from priorbound import Lognormal, Range, audit, fast
from priorbound.audit.components import rows as reading

TABLE_3 = "name,failures,demands,mean,variance\npump,1,220,0.01,1e-4\n"
EVERY_SHAPE = """\
name,failures,demands,exposure,distribution,alpha,beta,mean,sd,moment3,p05,median,p95,EF,support,p_below_0.02
moments,1,220,,,,,0.01,0.01,,,,,,,
named,2,,30,gamma,0.5,48.29,,,,,,,,,
percentiles,1,,100,,,,,,,0.001,,0.03,,,
lognormal,1,500,,lognormal,,,,,,,0.001,,3,,
ranges,1,220,,,,,0.01..0.02,,,,,,,0..0.5,0.6..0.9
third,0,220,,,,,0.01,0.01,6e-6,,,,,,
"""
NAMES = ["=A1", "+cmd|x", "@SUM(1)", "<b>$x^2$", "NA", "007", "a;=B2", "red\x1b[31m", "two\nlines", "#N/A"]

either_engine = pytest.mark.parametrize("engine", [[], ["--digits", 12, "--workers", 1]], ids=["fast", "reference"])


def bounds(folder, text, *options):
    return run("bounds", saved(folder, text), "--format", "csv", *options)


def table_of(names):
    text = io.StringIO()
    csv.writer(text).writerows([["name", "failures", "demands", "mean", "sd", "=note"]])
    csv.writer(text).writerows([name, 1, 220, 0.01, 0.01, name] for name in names)
    return text.getvalue()


def test_the_example_gives_the_published_means_inside_their_bounds():
    done = run("bounds", "--example", "loss_of_offsite_power", "--format", "csv")
    assert (done.status, len(done.rows)) == (0, 39)
    for row in done.rows:
        assert float(row["estimate"]) == pytest.approx(float(row["published_mean"]), rel=0.003)
        assert float(row["lower"]) < float(row["estimate"]) < float(row["upper"])


def test_the_default_table_rounds_outward_and_says_what_its_numbers_are(tmp_path):
    assert run("bounds", saved(tmp_path, TABLE_3)).out == (
        "name  failures  demands   estimate      lower      upper  prior_class\n"
        "----  --------  -------  ---------  ---------  ---------  --------------------------\n"
        "pump         1      220  6.226e-03  3.453e-03  2.000e-02  mean 0.01, variance 0.0001\n"
        "\n"
        "lower, upper: the range of the posterior mean over the class (numerical, rounded outward).\n"
        "estimate: the posterior mean under the matching beta prior.\n"
        "Results are per demand.\n"
        f"Read from {tmp_path / 'table.csv'}: name, failures, demands, mean, variance.\n"
    )


def assert_same_rows(first, second):
    assert (first.status, second.status) == (0, 0), first.err + second.err
    for one, other in zip(first.rows, second.rows, strict=True):
        for column, cell in one.items():
            if cell != other[column]:
                assert float(cell) == pytest.approx(
                    float(other[column]), rel=1e-9, abs=1e-12 * (column == "sensitivity")
                )


def test_arrays_in_the_fast_engine_agree_with_exact_rows_in_the_reference(tmp_path):
    quick = bounds(tmp_path, EVERY_SHAPE)
    assert_same_rows(quick, bounds(tmp_path, EVERY_SHAPE, "--digits", 12, "--workers", 1))
    assert [row["estimate_prior"] for row in quick.rows if row["estimate"]] == [
        *("matching beta", "named gamma", "named lognormal", "matching beta")
    ]
    assert quick.rows[4]["prior_class"] == "mean 0.01 to 0.02, support 0 to 0.5, probability below 0.02: 0.6 to 0.9"


def test_ranges_and_higher_moments_reach_the_engine_as_written(tmp_path):
    *_, ranges, third = bounds(tmp_path, EVERY_SHAPE).rows
    below = [{"below": 0.02, "probability": Range(0.6, 0.9)}]
    expected = [
        fast.posterior_mean_bounds(
            failures=1, demands=220, mean=Range(0.01, 0.02), support=(0, 0.5), probabilities=below
        ),
        fast.posterior_mean_bounds(failures=0, demands=220, moments=[0.01, 2e-4, 6e-6]),
    ]
    for row, found in zip((ranges, third), expected, strict=True):
        assert (float(row["lower"]), float(row["upper"])) == pytest.approx((found.lower, found.upper), rel=1e-9)


@either_engine
def test_keep_takes_the_percentiles_of_a_named_distribution(tmp_path, engine):
    sigma = math.log(10) / stats.norm.ppf(0.95)
    priors = {
        "gamma,0.5,50,,,": stats.gamma(0.5, scale=1 / 50),
        "lognormal,,,0.01,,10": stats.lognorm(sigma, scale=0.01),
        "lognormal,,,,0.01,10": stats.lognorm(sigma, scale=0.01 / math.exp(sigma**2 / 2)),
    }
    text = "events,hours,distribution,alpha,beta,median,mean,EF\n" + "\n".join(f"2,70,{row}" for row in priors)
    rows = bounds(tmp_path, text, "--keep", "p05,p95", *engine).rows
    for row, prior in zip(rows, priors.values(), strict=True):
        found = fast.posterior_mean_bounds(failures=2, exposure=70, quantiles={p: prior.ppf(p) for p in (0.05, 0.95)})
        assert (float(row["lower"]), float(row["upper"])) == pytest.approx((found.lower, found.upper), rel=1e-9)
        assert found.lower < float(row["estimate"]) < found.upper


def test_a_rounded_mean_is_not_mixed_with_the_raw_moments_of_its_distribution(tmp_path):
    text = "failures,demands,distribution,alpha,beta,mean\n0,6579,beta,50.5,166000,0.000304\n"
    [row] = bounds(tmp_path, text, "--keep", "mean,variance,moment3,moment4").rows
    assert row["prior_class"].startswith("mean 0.0003041,")
    assert float(row["lower"]) < float(row["estimate"]) < float(row["upper"])


def test_further_results_agree_between_the_engines_and_with_the_conjugate_prior(tmp_path):
    text = "name,failures,demands,mean,variance,goal\npump,1,20,0.1,0.01,0.15\n"
    options = ["--exceedance", "goal", "--credible", 0.9, "--risk", "--point-estimates"]
    quick = bounds(tmp_path, text, *options)
    assert_same_rows(quick, bounds(tmp_path, text, *options, "--digits", 12))
    row, posterior = pd.read_csv(io.StringIO(quick.out)).iloc[0], stats.beta(0.8 + 1, 7.2 + 19)
    assert (row.ordinary_lower, row.ordinary_upper) == pytest.approx(posterior.interval(0.9), rel=1e-9)
    assert row.credible_lower < row.ordinary_lower < row.ordinary_upper < row.credible_upper
    assert row.exceedance_lower < posterior.sf(0.15) < row.exceedance_upper
    assert (row.sensitivity, row.conservative) == pytest.approx((0, row.upper), abs=1e-9)


def test_a_further_result_that_a_row_cannot_have_leaves_its_bounds(tmp_path):
    done = bounds(tmp_path, "failures,exposure,p05,p95\n1,100,0.001,0.03", "--risk")
    assert (done.status, done.rows[0]["status"], bool(done.rows[0]["upper"])) == (3, "unsupported", True)
    assert "conjugate prior" in done.err


def test_certificates_pass_the_checker_and_match_the_table(tmp_path):
    path = tmp_path / "certificates.jsonl"
    text = "name,failures,exposure,distribution,alpha,beta\npump,1,7.2,gamma,0.5,48.29\n"
    [row] = bounds(tmp_path, text, "--digits", 20, "--certificates", path).rows
    answer = json.loads(path.read_text())
    assert (row["label"], row["lower"], row["upper"]) == ("proved", answer["lower"], answer["upper"])
    assert answer["problem"]["prior"]["mean"] == "50/4829"
    assert run("check", path).status == 0


def test_point_estimates_are_certified_too(tmp_path):
    path = tmp_path / "certificates.jsonl"
    assert bounds(tmp_path, TABLE_3, "--point-estimates", "--digits", 12, "--certificates", path).status == 0
    assert "gamma_minimax" in run("check", path).out.partition("not covered")[0]


def test_json_shows_the_extremal_priors(tmp_path):
    [row] = json.loads(run("bounds", saved(tmp_path, TABLE_3), "--format", "json").out)
    assert (row["format_version"], row["name"], row["status"]) == (1, "pump", "ok")
    atoms = [float(atom[key]) for atom in row["upper_prior"]["atoms"] for key in ("at", "mass")]
    assert atoms == pytest.approx([0, 0.5, 0.02, 0.5])


@either_engine
def test_every_bad_row_is_listed_and_the_good_ones_are_answered(tmp_path, engine):
    bad = ["a,x,220,-1,1e-4", "b,5,3,0.01,1e-4", "c,1,220,0.5,0.3", "d,1,220,1e-999999999999,1", "e,,220,0.01,1e-4"]
    done = bounds(tmp_path, TABLE_3 + "\n".join([*bad, "last,1,220,0.01,1e-4"]), *engine)
    assert done.status == 2
    assert [row["status"] for row in done.rows] == [
        "ok",
        "invalid",
        "invalid",
        "infeasible",
        "invalid",
        "invalid",
        "ok",
    ]
    assert float(done.rows[-1]["upper"]) == pytest.approx(0.02)
    for message in (
        "row 3 ('a'): column 'failures': expected a number, found 'x'; column 'mean': must not be negative",
        "row 4 ('b'): column 'failures': 5 failures are more than the 3 demands",
        "row 5 ('c'): no prior",
        "row 6 ('d'): column 'mean': past the limit",
        "row 7 ('e'): column 'failures': is empty",
    ):
        assert message in done.err


def test_rows_keep_their_order_across_chunks_and_shapes(tmp_path, monkeypatch):
    header, *rows = EVERY_SHAPE.splitlines()
    once = bounds(tmp_path, "\n".join([header, *rows[:4]])).rows
    monkeypatch.setattr(reading, "_CELLS_AT_ONCE", 100)
    assert bounds(tmp_path, "\n".join([header, *rows[:4] * 5])).rows == once * 5


def test_other_columns_pass_through_even_if_their_names_clash(tmp_path):
    [row] = bounds(tmp_path, "Events;Demands;Mean;sd;upper;note;note;;x\n1;220;0,01;0,01; 0,50;NA;007;?;\n").rows
    assert list(row.items())[2:8] == [
        *(("mean", "0.01"), ("sd", "0.01"), ("input_upper", " 0,50")),
        *(("note", "NA"), ("note_7", "007"), ("column_8", "?")),
    ]


def test_names_stay_text_in_csv_and_on_the_terminal(tmp_path):
    done = bounds(tmp_path, table_of(NAMES))
    assert [row["name"] for row in done.rows] == [f"'{name}" for name in NAMES[:3]] + NAMES[3:]
    assert [row["'=note"] for row in done.rows] == [row["name"] for row in done.rows]
    assert '"a;=B2"' in done.out
    shown = run("bounds", saved(tmp_path, table_of(NAMES))).out
    assert "\x1b" not in shown
    assert r"red\x1b[31m" in shown
    assert r"two\nlines" in shown


def test_a_workbook_has_names_as_text_and_numbers_as_numbers(tmp_path):
    assert run("bounds", saved(tmp_path, table_of(NAMES)), "-o", tmp_path / "out.xlsx").status == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    upper = [cell.value for cell in header].index("upper")
    assert [row[0].value for row in rows] == [name.replace("\x1b", r"\x1b") for name in NAMES]
    assert {cell.data_type for row in [header, *rows] for cell in (row[0], row[5])} == {"s"}
    assert [rows[0][1].value, rows[0][upper].value] == pytest.approx([1, 0.02])


def test_a_column_of_codes_stays_text_in_a_workbook(tmp_path):
    text = "failures,demands,mean,clause,size\n1,9,0.1,1.10,2.5\n1,9,0.1,1.1,3"
    assert run("bounds", saved(tmp_path, text), "--digits", 3, "--workers", 1, "-o", tmp_path / "out.xlsx").status == 0
    _, *rows = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert [row[3:5] for row in rows] == [("1.10", 2.5), ("1.1", 3)]


def test_plots_hold_every_name_as_text_and_ranges_that_run_off_the_axis(tmp_path):
    text = "name,failures,exposure,p05,p95\n<b>$x^2$,0,10,0.01,0.1\nendless,0,0,0.01,0.1\nbad,x,1,1,1\n"
    for name in "ranges.svg", "ranges.png":
        assert bounds(tmp_path, text, "--plot", tmp_path / name).rows[1]["upper"] == "inf"
    assert {"<b>$x^2$", "endless", "bad (invalid)"} <= set(
        ElementTree.parse(tmp_path / "ranges.svg").getroot().itertext()
    )
    assert (tmp_path / "ranges.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--engine", "fast", "--digits", "20"], "needs the reference"),
        (["--digits", "100000"], "limit of 1,000 digits"),
        (["--format", "xlsx"], "needs a file"),
        (["--plot", "ranges.gif"], ".png or .svg"),
        (["--credible", "90"], "strictly between 0 and 1"),
        (["--exceedance", "goal"], "header of a column"),
        (["--plan", "0.01", "--level", "95"], "strictly between 0 and 1"),
        (["--level", "0.9"], "only with a plan"),
        (["--moment", "0"], "at least 1"),
        (["-o", "out.xls"], "does not write xls"),
        (["--plot", "nowhere/ranges.png"], "cannot be written"),
        (["-o", "table.csv"], "named twice"),
    ],
)
def test_bad_usage_is_refused_before_any_output(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    done = run("bounds", saved(tmp_path, TABLE_3), *options)
    assert (done.status, done.out, (tmp_path / "table.csv").read_text()) == (2, "", TABLE_3)
    assert cause in done.err


CELLS = st.sampled_from(
    ["", "", "", "0", "1", "3", "0.01", "1e-4", "1e300", "1e-300", "inf", "0..1", "-1", "x", "gamma"]
)


@given(st.lists(st.lists(CELLS, min_size=9, max_size=9), min_size=10, max_size=10))
def test_fuzzed_rows_each_get_an_answer_or_a_reason(tmp_path_factory, rows):
    lines = [f"{n % 3},,10,{','.join(cells)}" for n, cells in enumerate(rows)]
    header = "failures,demands,exposure,mean,sd,median,p95,EF,alpha,beta,distribution,support"
    done = bounds(tmp_path_factory.getbasetemp(), "\n".join([header, *lines]))
    assert len(done.rows) == len(rows)
    assert "internal error" not in done.out
    assert all(bool(row["upper"]) == (row["status"] == "ok") != bool(row["message"]) for row in done.rows)


def test_a_dataframe_comes_back_with_its_own_index_and_columns():
    columns = {"Component": ["NA", "b", "c"], "events": [1, 1, 1], "demands": pd.array([220, None, 220], "Int64")}
    table = pd.DataFrame(columns | {"mean": 0.01, "variance": [1e-4, math.nan, (0, 1e-4)]}, index=[7, 7, "x"])
    before = table.copy()
    found = audit.bounds(table)
    pd.testing.assert_frame_equal(found[table.columns], before)
    pd.testing.assert_frame_equal(table, before)
    assert list(found.status) == ["ok", "invalid", "ok"]
    assert list(found.upper) == pytest.approx([0.02, math.nan, 0.02], nan_ok=True)
    assert audit.bounds(table[:1], digits=25).estimate.iloc[0] == Decimal("0.006226415094339622641509434")


FIELD_PRIORS = """\
name,failures,demands,years,distribution,alpha,beta,mean,sd,EF,mu,sigma,unit
gamma by error factor,1,,2.2831050228,gamma,,,1e-5,,8.4,,,per hour
lognormal by moments,4,,2.2831050228,lognormal,,,1e-5,2.5e-5,,,,per hour
mean and shape,1,,2.2831050228,gamma,0.5,,1e-5,,,,,per hour
lognormal by logs,1,500,,,,,,,,-7,0.8,
constrained,1,500,,CNI,,,1e-3,,,,,
slipped,20,,1e-5,,,,4.0,1,,,,per hour
scale,0,,1e-5,gamma,0.5,2e-5,1e-5,1.4e-5,,,,per hour
"""


def test_the_fields_priors_and_their_warnings_are_the_same_by_arrays_and_by_exact_rows(tmp_path):
    quick = bounds(tmp_path, FIELD_PRIORS)
    exact = bounds(tmp_path, FIELD_PRIORS, "--digits", 12, "--workers", 1)
    assert_same_rows(quick, exact)
    estimates = [float(row["estimate"]) for row in quick.rows[:3]]
    assert estimates == pytest.approx([2.14e-5, 1.1735e-4, 1.5 / 70000], rel=3e-4)
    assert [bool(row["warnings"]) for row in quick.rows] == [False] * 5 + [True] * 2
    assert "row 7 ('slipped'): the count conflicts with the prior" in quick.err
    assert (quick.rows[0]["prior_unit"], quick.rows[0]["exposure"]) == ("per hour", "19999.999999728")


@either_engine
def test_jeffreys_prior_has_an_estimate_and_an_interval_but_no_bounds(tmp_path, engine):
    done = bounds(tmp_path, "failures,hours,distribution,alpha,beta\n1,20000,gamma,0.5,0", "--credible", 0.9, *engine)
    [row], posterior = done.rows, stats.gamma(1.5, scale=1 / 20000)
    found = [float(row[key]) for key in ("estimate", "ordinary_lower", "ordinary_upper")]
    assert found == pytest.approx([7.5e-5, *posterior.interval(0.9)], rel=1e-9)
    assert (done.status, row["upper"], "improper prior gives no class" in row["message"]) == (3, "", True)


def test_a_lognormal_has_an_ordinary_interval_inside_the_robust_one(tmp_path):
    [row] = bounds(tmp_path, "failures,hours,median,EF\n2,20000,8e-6,3", "--credible", 0.9).rows
    ends = [float(row[key]) for key in ("credible_lower", "ordinary_lower", "ordinary_upper", "credible_upper")]
    prior = Lognormal(median=8e-6, error_factor=3)
    assert tuple(ends[1:3]) == fast.distributions.ordinary_interval(
        prior, level=Fraction(9, 10), failures=2, exposure=20000
    )
    assert ends == sorted(ends)


def test_the_made_up_counts_join_the_shipped_data_book_with_no_warning():
    done = run("bounds", "--example", "plant_counts", "--format", "csv")
    assert (done.status, done.err, len(done.rows)) == (0, "", 12)
    assert (done.rows[0]["type"], done.rows[0]["alpha"]) == ("MDP-FTS-SWS", "0.848")
    assert float(done.rows[0]["estimate"]) == pytest.approx(1.848 / (1140.848 + 1240))


@either_engine
def test_an_estimate_that_printed_digits_put_outside_its_bounds_is_inside_as_printed(tmp_path, engine):
    text = "failures,hours,alpha,beta,mean,p05,median,p95\n0,595680,41.5,1.63e9,2.54e-8,1.93e-8,2.53e-8,3.23e-8"
    [exact], [printed] = (bounds(tmp_path, text, *flag, *engine).rows for flag in ([], ["--as-printed"]))
    assert "above its upper bound" in exact["warnings"]
    assert "--as-printed" in exact["warnings"]
    assert float(printed["lower"]) < float(exact["lower"]) < float(printed["estimate"]) < float(printed["upper"])
    assert (printed["warnings"], printed["estimate_prior"]) == ("", "named gamma (by mean and alpha)")
    assert float(printed["estimate"]) == pytest.approx(41.5 / (41.5 / 2.54e-8 + 595680), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("stated", "closers", "facts"),
    [
        (
            "mean=1e-5",
            ["variance=1e-10", "p05=1e-6", "support=1e-7..1"],
            "a variance, a percentile above 0, or a support",
        ),
        ("p95=1e-4", ["p05=1e-6", "mean=3e-5", "support=1e-7..1"], "a second percentile above 0, a mean, or a support"),
    ],
)
def test_each_fact_that_is_said_to_close_a_bound_does(tmp_path, stated, closers, facts):
    [row] = bounds(tmp_path, "failures,hours\n1,20000", "--set", stated).rows
    assert (row["lower"], row["upper"], row["warnings"].count(facts)) == ("0", "inf", 2)
    for closer in closers:
        [row] = bounds(tmp_path, "failures,hours\n1,20000", "--set", stated, "--set", closer).rows
        assert 0 < float(row["lower"]) < float(row["upper"]) < math.inf


def test_foresight_reaches_the_engine_in_the_priors_unit(tmp_path):
    text = "failures,years,mean (per year),sd,goal (per hour),sure\n1,10,0.1,0.1,2e-5,0.9"
    options = ["--moment", 2, "--predict", "24 h", "--plan", "goal (per hour)", "--level", "sure"]
    quick = bounds(tmp_path, text, *options)
    assert_same_rows(quick, bounds(tmp_path, text, *options, "--digits", 10, "--workers", 1))
    row, problem = quick.rows[0], {"failures": 1, "exposure": 10, "mean": 0.1, "variance": 0.01}
    expected = {
        "moment_upper": fast.posterior_moment_bounds(order=2, **problem).upper,
        "prediction_upper": fast.prediction_bounds(future={"exposure": 1 / 365}, **problem).upper,
        "needed": fast.test_plan(threshold=0.1752, level=0.9, **problem).needed,
        "classical": stats.gamma(2).ppf(0.9) / 0.1752 - 10,
    }
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected, rel=1e-9)


def test_a_mode_narrows_the_range_or_the_row_names_what_clashes_with_it(tmp_path):
    text = "failures,demands,p05,median,p95,mode\n1,220,0.001,0.007,0.03,0.002\n1,220,0.001,0.02,0.021,0"
    (wide, _), (narrow, clash) = bounds(tmp_path, text).rows, bounds(tmp_path, text, "--unimodal").rows
    assert float(wide["lower"]) < float(narrow["lower"]) < float(narrow["upper"]) < float(wide["upper"])
    assert clash["status"] == "infeasible"
    assert "0.95-quantile 0.021 and mode 0 together" in clash["message"]


def test_the_output_says_how_each_column_was_taken(tmp_path):
    path = saved(tmp_path, "Events,Years,Mean (FIT),sd,note\n0,1,20,20,x")
    assert run("bounds", path).out.splitlines()[-3:] == [
        "Results are per 10^9 hours, and exposures in 10^9 hours.",
        f"Read from {path}: 'Events' as failures, 'Years' as exposure (years), "
        "'Mean (FIT)' as mean (per 10^9 hours), sd.",
        "Not used: 'note'.",
    ]
    [row] = json.loads(run("bounds", path, "--format", "json").out)
    assert (row["columns"]["Years"], row["columns"]["note"]) == ("exposure (years)", None)


@pytest.mark.slow
def test_a_matplotlibrc_can_neither_change_nor_break_a_plot(tmp_path):
    assert bounds(tmp_path, TABLE_3, "--plot", tmp_path / "plain.svg").status == 0
    (tmp_path / "matplotlibrc").write_bytes(b"text.usetex: True\naxes.facecolor: red\n# caf\xe9\n")
    environment = os.environ | {"MATPLOTLIBRC": str(tmp_path), "MPLBACKEND": "nonsense"}
    command = [sys.executable, "-m", "priorbound.audit", "bounds", "table.csv", "--plot", "other.svg"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert (done.stderr, (tmp_path / "other.svg").read_text()) == (b"", (tmp_path / "plain.svg").read_text())


def test_a_dataframe_takes_the_same_options():
    counts = pd.DataFrame({"Kind": ["A", "B"], "years": np.float32([0.1, 2])})
    book = pd.DataFrame({"name": ["A"], "mean (per hour)": [1e-3], "sd": [1e-3]})
    found = audit.bounds(counts, priors=book, column={"type": "Kind"}, set={"failures": 1}, unimodal=True, predict=24)
    problem = {"failures": 1, "exposure": 876, "mean": 1e-3, "variance": 1e-6, "mode": 0}
    assert found.upper[0] == pytest.approx(fast.posterior_mean_bounds(**problem).upper, rel=1e-9)
    assert found.prediction_upper[0] == pytest.approx(fast.prediction_bounds(future={"exposure": 24}, **problem).upper)
    assert (found.prior_unit[0], found.message[1]) == ("per hour", "priors has no prior for 'B'")
    assert found.attrs["columns"][0] == {"file": "table", "header": "Kind", "role": "type", "unit": None}


@pytest.mark.parametrize("threshold", ["0.01", "1%"])
def test_a_threshold_beside_a_prior_in_per_cent_is_per_demand_like_the_results(tmp_path, threshold):
    def upper(table, threshold):
        result = run("bounds", saved(tmp_path, table), "--exceedance", threshold, "--digits", 8, "--format", "json")
        return json.loads(result.out)[0]["exceedance_upper"]

    plain = upper("failures,demands,mean,sd\n0,200,0.005,0.004", "0.01")
    assert upper("failures,demands,mean (%),sd\n0,200,0.5,0.4", threshold) == plain


def test_parameters_beside_an_improper_prior_are_reported(tmp_path):
    table = saved(tmp_path, "failures,hours,distribution,alpha,beta,p05,p95\n1,1e5,Jeffreys,3.5,2e5,5e-6,4e-5")
    assert "alpha and beta: not used" in run("bounds", table, "--digits", 8).err


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("failures,demands,mean (%),sd,claimed\n1,220,1,1,0.3", []),
        ("failures,hours,mean,sd,claimed\n,,1/h,1/h,1/yr\n1,9e4,1e-5,1e-5,0.01", []),
        ("Claims per year\nfailures,hours,mean,sd,claimed\n1,9e4,1e-5,1e-5,0.01", []),
        ("Rates per year\ntype,failures,hours,claimed\nAOV-SOP,0,9e4,1e-5", ["--priors", "nrc2020_priors"]),
        ("failures,demands or hours,mean (per year),sd,claimed\n1,87600 h,0.1,0.1,0.05", []),
        ("failures,Critical,demands,mean,sd,claimed\n5,1,220,0.01,0.01,0.01", ["--column", "failures=Critical"]),
    ],
)
def test_the_output_says_what_the_input_said(tmp_path, table, flags):
    def judged(*words):
        [claim] = json.loads(run("audit", *words, "--digits", 12, "--format", "json").out)["claims"]
        return claim["verdict"], claim["factor"], claim["upper"]

    assert run("bounds", saved(tmp_path, table), *flags, "--digits", 12, "-o", tmp_path / "out.csv").status == 0
    assert judged(tmp_path / "out.csv") == judged(saved(tmp_path, table), *flags)
