"""``priorbound audit``, and the verdict on a claim."""

import csv
import html
import json
from decimal import Decimal

import openpyxl
import pytest

from oracle_tests.support.running import run, saved
from priorbound import reference
from priorbound.audit.claims.verdicts import Bounds, factor_in_words, judge_claim
from priorbound.audit.cli import main
from priorbound.audit.report import pages

HEADER = "name,failures,demands,mean,variance,claimed\n"
TABLE_3 = "pump,1,220,0.01,1e-4,"
BOUNDS = Bounds(Decimal("0.003454"), Decimal("0.020062"), Decimal("2e-29"))


@pytest.fixture
def audit(tmp_path, capsys):
    """Audit a table, and give the exit status and the claims."""

    def run(text, *options, header=HEADER):
        (tmp_path / "table.csv").write_text(header + text, encoding="utf-8")
        status = main(["audit", str(tmp_path / "table.csv"), "--format", "json", "--workers", "1", *options])
        return status, json.loads(capsys.readouterr().out)["claims"]

    return run


@pytest.mark.parametrize(
    ("claim", "verdict", "rounding_decides", "finding"),
    [
        ("0.03", "conservative", False, ""),
        ("0.0201", "conservative", True, ""),
        ("0.02010", "conservative", False, ""),
        ("0.020062", "conservative", True, ""),
        ("0.02006", "in range", True, "up to 1.0001 times too low"),
        ("0.02", "in range", True, "up to 1.0031 times too low"),
        ("2.00e-2", "in range", False, "up to 1.0031 times too low"),
        ("0.003454", "in range", True, "up to 5.81 times too low"),
        ("0.003", "below all", True, "1.15 to 6.69 times too low"),
        ("0.0030", "below all", False, "1.15 to 6.69 times too low"),
        ("0.000", "below all", False, "too low by any factor"),
    ],
)
def test_verdicts_on_a_claim_as_written(claim, verdict, rounding_decides, finding):
    judged = judge_claim(Decimal(claim), BOUNDS)
    assert (judged["verdict"], judged["rounding_decides"]) == (verdict, rounding_decides)
    assert ("rounding decides" in judged["note"], factor_in_words(judged)) == (rounding_decides, finding)


def test_a_claim_equal_to_a_bound_that_was_rounded_outward_reaches_it():
    bounds = Bounds(Decimal(0), Decimal("0.0200000000000000000000000000001"), Decimal("2e-29"))
    assert judge_claim(Decimal("0.02"), bounds)["verdict"] == "conservative"
    assert "equals the upper bound" in judge_claim(Decimal("0.02"), bounds)["note"]
    assert judge_claim(Decimal("0.01999999999999999999999999"), bounds)["verdict"] == "in range"


def test_no_claim_is_conservative_where_the_bound_is_infinite():
    judged = judge_claim(Decimal("1e300"), Bounds(Decimal(0), Decimal("inf"), Decimal("2e-29")))
    assert (judged["verdict"], judged["factor"]) == ("in range", "inf")


def test_the_papers_conservative_estimate_is_up_to_1_56_times_too_low(tmp_path, capsys):
    (tmp_path / "table.csv").write_text(HEADER + TABLE_3 + "0.0128")
    assert main(["audit", str(tmp_path / "table.csv")]) == 1
    output = capsys.readouterr().out
    assert "up to 1.56 times too low, under mass 0.5 at 0, 0.5 at 0.02" in output
    assert "proved to 30 digits" in output


def test_the_exit_status_follows_the_verdicts(audit):
    for claim, strict, lenient in [("0.02", 0, 0), ("0.0128", 1, 0), ("0.003", 1, 1)]:
        assert audit(TABLE_3 + claim, "--engine", "fast")[0] == strict
        assert audit(TABLE_3 + claim, "--accept-in-range", "--engine", "fast")[0] == lenient


def test_a_claim_exactly_on_the_proved_bound_is_conservative(audit):
    status, [claim] = audit("rate,0,1000,0.001,1e-6,0.001", header=HEADER.replace("demands", "exposure"))
    assert (status, claim["verdict"], claim["label"], claim["rounding_decides"]) == (0, "conservative", "proved", True)


def test_bad_rows_and_empty_classes_cost_no_other_row_its_verdict(audit):
    rows = [TABLE_3 + claim for claim in ("", "high", "-1", "inf", "0.03")] + ["a,3,2,0.01,1e-4,1", "b,1,9,0.01,0.5,1"]
    status, claims = audit("\n".join(rows), "--engine", "fast")
    assert [claim["verdict"] for claim in claims] == ["bad row"] * 4 + ["conservative", "bad row", "empty class"]
    assert "row 3, column 'claimed'" in claims[1]["note"]
    assert (status, audit(rows[-1])[0]) == (2, 1)


def test_a_certificate_that_does_not_check_gives_no_verdict(audit, monkeypatch):
    solve = reference.solve
    monkeypatch.setattr(reference, "solve", lambda *given, **options: solve(*given, **options) | {"upper": "0.0128"})
    status, [claim] = audit(TABLE_3 + "0.0128")
    assert (status, claim["verdict"], claim["label"]) == (3, "undecided", None)


@pytest.mark.parametrize(
    "edit",
    [
        lambda pump, other: pump | {"upper": "0.0128"},
        lambda pump, other: other,
        lambda pump, other: pump | {"answers": [pump["answers"][0] | {"upper": "0.0128"}]},
        lambda pump, other: {"status": "infeasible", "message": "empty"},
        lambda pump, other: 7,
    ],
    ids=["outer bound", "another row's answer", "inner bound", "status", "nonsense"],
)
def test_an_edited_journal_cannot_make_a_claim_conservative(audit, tmp_path, monkeypatch, edit):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    rows, journal = f"{TABLE_3}0.0128\npump,0,220,0.01,1e-4,0.0128", tmp_path / "journal"
    monkeypatch.setattr(pages, "write_report", interrupt)
    assert run("audit", saved(tmp_path, HEADER + rows), "--resume", journal, "--report", tmp_path).status == 130
    header, pump, other = map(json.loads, journal.read_text().splitlines())
    pump["result"] = edit(pump["result"], other["result"])
    journal.write_text("".join(json.dumps(line) + "\n" for line in (header, pump, other)))
    assert [claim["verdict"] for claim in audit(rows, "--resume", str(journal))[1]] == ["in range", "conservative"]


@pytest.mark.parametrize(
    ("claim", "options", "verdict"),
    [
        ("0.0199999999997", [], "in range"),
        ("0.01" + "9" * 35, [], "in range"),
        ("0.02", [], "conservative"),
        ("0.0099999999999", ["--tolerance", "2"], "in range"),
        ("0.003453918967237", [], "below all"),
        ("0.003453918967238", [], "in range"),
    ],
)
def test_a_claim_close_to_a_bound_is_judged_with_more_digits(audit, tmp_path, claim, options, verdict):
    _, [judged] = audit(TABLE_3 + claim, "--digits", "12", "--report", str(tmp_path), *options)
    assert (judged["verdict"], judged["digits"] >= 30) == (verdict, True)
    assert run("check", tmp_path).status == 0


def test_too_few_digits_decide_nothing():
    bounds = Bounds.proved(Decimal("0.00345391896723"), Decimal("0.0200000000001"), 12)
    assert judge_claim(Decimal("0.0199999999997"), bounds)["verdict"] == "undecided"
    assert judge_claim(Decimal("0.003453918967229"), bounds)["verdict"] == "below all"


def test_a_tolerance_passes_a_claim_that_is_at_most_so_many_times_too_low(audit):
    rows = "\n".join(TABLE_3 + claim for claim in ("0.03", "0.0128", "0.0127"))
    status, claims = audit(rows, "--tolerance", "1.5625")
    assert (status, [claim["verdict"] for claim in claims]) == (1, ["conservative", "within tolerance", "in range"])
    status, [claim] = audit(TABLE_3 + "0.003", "--tolerance", "7")
    assert (status, claim["verdict"], claim["finding"]) == (0, "within tolerance", "1.15 to 6.67 times too low")


def test_a_claim_in_another_unit_is_converted(audit):
    header = "name,failures,hours,mean,sd,claimed (per year)\n"
    _, [claim] = audit("valve,0,87600,1e-5,1e-5,0.0438", header=header)
    assert (claim["claimed"], claim["converted_claim"], claim["prior_unit"]) == ("0.0438", "5e-6", "per hour")
    assert float(claim["factor"]) == pytest.approx(float(claim["upper"]) / 5e-6)


def test_a_rows_warning_stands_in_the_row_and_in_the_report(audit, tmp_path):
    _, [claim] = audit("pump,60,220,0.01,1e-4,0.5", "--engine", "fast", "--report", str(tmp_path))
    [warning] = claim["warnings"]
    assert html.unescape((tmp_path / "audit.html").read_text()).count(warning) == 2


def test_a_prediction_and_a_plan_are_those_of_bounds_and_are_checked(tmp_path):
    table = saved(tmp_path, HEADER + TABLE_3 + "0.03")
    flags = ["--predict", 10, "--plan", "0.05", "--level", "0.9", "--digits", 12, "--format", "csv", "--workers", 1]
    audited, bounded = run("audit", table, *flags, "--report", tmp_path), run("bounds", table, *flags, "--certify")
    columns = ("prediction_lower", "prediction_upper", "needed")
    assert [audited.rows[0][column] for column in columns] == [bounded.rows[0][column] for column in columns]
    status, out, _ = run("check", tmp_path)
    assert (audited.status, status, "prediction with" in out, "test_plan with" in out) == (0, 0, True, True)


def test_the_worst_prior_for_a_mean_alone_leaves_the_data_possible(tmp_path):
    table = saved(tmp_path, "name,failures,demands,mean,claimed\nvalve,1,220,0.01,0.5\n")
    assert "under mass 0.99 at 0, 0.01 just below 1 (a limit)" in run("audit", table).out


def test_the_claims_digits_survive_a_decimal_comma(audit):
    text = "pump;1;220;0,01;1E-4;0,02000\npump;1;220;0,01;1E-4;1,3 %"
    _, claims = audit(text, "--engine", "fast", header=HEADER.replace(",", ";"))
    assert [(claim["claimed"], claim["label"]) for claim in claims] == [
        ("0.02000", "numerical"),
        ("0.013", "numerical"),
    ]


def test_keep_changes_the_class(audit):
    _, [claim] = audit(TABLE_3 + "0.03", "--keep", "mean")
    assert (claim["verdict"], Decimal(claim["upper"])) == ("in range", 1)


def test_csv_output_keeps_names_as_text(tmp_path):
    (tmp_path / "table.csv").write_text(HEADER + "=A1,1,220,0.01,1e-4,0.0128")
    assert main(["audit", str(tmp_path / "table.csv"), "-o", str(tmp_path / "out.csv")]) == 1
    [row] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["name"], row["verdict"], round(float(row["factor"]), 6)) == ("'=A1", "in range", 1.5625)


def test_xlsx_output_keeps_the_claims_zeros(tmp_path):
    (tmp_path / "table.csv").write_text(HEADER + "=A1,1,220,0.01,1e-4,0.0300")
    assert main(["audit", str(tmp_path / "table.csv"), "--engine", "fast", "-o", str(tmp_path / "out.xlsx")]) == 0
    _, row = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert row[:4] == (2, "=A1", "0.0300", "conservative")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name,failures,demands,mean\na,1,2,0.5", [], "has no column 'claimed'"),
        (HEADER, [], "has no rows"),
        (HEADER + TABLE_3 + "1", ["--digits", "3"], "at least 12"),
        (HEADER + TABLE_3 + "1", ["--tolerance", "0.1"], "a factor of at least 1"),
        (HEADER + TABLE_3 + "1", ["--report", __file__], "cannot be made a folder"),
    ],
)
def test_bad_input_is_named(tmp_path, capsys, text, options, message):
    (tmp_path / "table.csv").write_text(text)
    assert main(["audit", str(tmp_path / "table.csv"), *options]) == 2
    assert message in capsys.readouterr().err
