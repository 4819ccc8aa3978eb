"""The audit's page: its ranking, its numbers, and its step densities."""

import json
import math
import re
from decimal import Decimal
from fractions import Fraction

import pytest
from scipy import stats

from oracle_tests.support.running import run, saved
from priorbound.audit.display.numbers import drawable, factor_style, prior_in_words, scientific
from priorbound.audit.report.plots import factor_plot
from priorbound.audit.report.step_plots import _density, step_plot
from priorbound.distributions import Beta, Gamma, Lognormal


def pieces(*spans, limit=False):
    return {"pieces": [dict(zip(("from", "to", "mass"), span, strict=True)) for span in spans], "limit": limit}


def points(outline):
    return [tuple(map(float, point.split(","))) for point in outline.split()]


def test_the_report_opens_with_the_largest_factors_on_one_scale(tmp_path):
    rows = [f"{name},1,220,0.01,1e-4,{claim}" for name, claim in zip("ABCD", [0.01, 0.03, 0.005, 0.0199], strict=True)]
    table = saved(tmp_path, "\n".join(["name,failures,demands,mean,variance,claimed", *rows, "# E,9,220"]))
    assert run("audit", table, "--engine", "fast", "--report", tmp_path).status == 1
    page = (tmp_path / "audit.html").read_text()
    assert re.findall('<h2 id="(.*?)"', page)[:3] == ["factors", "warnings", "verdicts"]
    _, factors, warnings, verdicts, *_ = page.split("<h2")
    assert re.findall('href="#row-.">(.)', factors) == ["C", "A", "D"]
    widths = [float(width) for width in re.findall(r'<rect [^>]*width="(.*?)%"', factors)]
    assert widths == pytest.approx([widths[0] * math.log(factor, 4) for factor in (4, 2, 0.02 / 0.0199)], abs=0.02)
    assert "row 6: left out as a comment" in warnings
    last_row = re.findall('<td class="number">(.*?)</td>', verdicts)[-5:]
    assert last_row == ["1.99e-02", "6.226e-03", "3.454e-03", "2.000e-02", "1.005"]


def test_a_mode_gives_both_factors_and_both_are_checked(tmp_path):
    table = saved(tmp_path, "name,failures,demands,mean,variance,mode,claimed\npump,1,220,0.01,1e-4,0.002,0.0070\n")
    flags = ["--unimodal", "--digits", 12, "--workers", 1, "--report", tmp_path]
    status, out, _ = run("audit", table, *flags)
    [claim] = json.loads((tmp_path / "audit.json").read_text())["claims"]
    assert (status, float(claim["factor_without_mode"])) == (1, pytest.approx(0.02 / 0.007))
    assert 1 < float(claim["factor"]) < 2.5
    assert re.search(rf"{float(claim['factor']):.3f} +2\.857 .* spread from 0\.002 to ", out)
    assert "over the ordinary prior" in (tmp_path / "audit.html").read_text()
    assert run("check", tmp_path).status == 0
    with_mode, _ = (certificates := tmp_path / "audit-certificates.jsonl").read_text().splitlines()
    certificates.write_text(with_mode)
    assert run("check", tmp_path).status == 1


def test_a_step_density_is_drawn_to_the_scale_of_the_ordinary_prior():
    prior = pieces(("0", "0.2", "0.2"), ("0.2", "0.2", "0.2"), ("0.2", "0.4", "0.2"), ("0.2", "0.6", "0.4"))
    plot = step_plot(prior, {"family": "beta", "parameters": ["1", "1"]})
    [uniform] = {100 - y for _, y in points(plot["curve"])}
    assert [(100 - y) / uniform for _, y in points(plot["steps"])] == pytest.approx([0, 1, 1, 2, 2, 1, 1, 0], abs=0.01)
    assert plot["stems"] == [{"x": points(plot["steps"])[2][0], "mass": 0.2}]


@pytest.mark.parametrize(
    "prior",
    [
        pieces(("0", "0", "1")),
        pieces(("0", "1e-9", "0.5"), ("0", "1e-3", "0.5"), ("0", "inf", "0"), limit=True),
        pieces(("0", "1e-900", "0.5"), ("0", "1e900", "0.5")),
        pieces(("1e-300", "1e-299", "1")),
    ],
)
def test_any_step_density_stays_in_its_plot(prior):
    plot = step_plot(prior, {"family": "gamma", "parameters": ["0.5", "5e4"]})
    assert all(0 <= number <= 100 for point in points(f"{plot['steps']} {plot['curve']}") for number in point)


@pytest.mark.parametrize(
    ("prior", "known"),
    [
        (Beta(Fraction(2), Fraction(30)), stats.beta(2, 30)),
        (Gamma(Fraction(1, 2), Fraction(9)), stats.gamma(0.5, scale=1 / 9)),
        (Lognormal(error_factor=Fraction(10), median=Fraction(1, 20)), stats.lognorm(1.39987, scale=0.05)),
        (Lognormal(error_factor=Fraction(10), mean=Fraction(1, 20)), stats.lognorm(1.39987, scale=0.05 / 2.66398)),
    ],
)
def test_the_ordinary_priors_density(prior, known):
    assert _density(drawable(prior), 0.07) == pytest.approx(known.pdf(0.07), rel=1e-4)


def test_a_step_density_in_words():
    prior = pieces(("0", "0.002", "0.25"), ("0.002", "0.002", "0.75"), ("0.002", "inf", "0"), limit=True)
    words = "mass 0.25 spread from 0 to 0.002, 0.75 at 0.002, vanishing spread from 0.002 to ∞ (a limit)"
    assert prior_in_words(prior, 3) == words


@pytest.mark.parametrize("factors", [["1.003"], ["1.003", "2.5"], ["7", "1e12", "inf"], ["2", "1e900000"]])
def test_a_scale_of_factors_keeps_them_in_order_and_in_view(factors):
    positions = list(map(factor_plot(factors)["x"], factors))
    assert positions == sorted(set(positions))
    assert all(0 < position <= 100 for position in positions)


def test_a_column_has_one_style():
    assert [scientific(number) for number in ("0.02", "2.5e-7", 12, "0", "inf", None)] == [
        *("2.000e-02", "2.500e-07", "1.200e+01", "0", "∞", "")
    ]
    assert scientific(Decimal("0.0100"), None) == "1.00e-02"
    assert list(map(factor_style(factors := ["1.00001", "12.5", "inf", None]), factors)) == ["1.001", "12.500", "∞", ""]
    assert list(map(factor_style(factors := ["2", "3e9"]), factors)) == ["2.000e+00", "3.000e+09"]
