"""``priorbound belief``, and samples from tables."""

import json

import openpyxl
import pytest

from priorbound import InvalidInputError, fast
from priorbound.audit.cli import main
from priorbound.audit.files.samples import inline_samples
from priorbound.tables.storage import example_path

FORMULA, SAMPLES, RUNS = (str(example_path(f"evidence_{name}")) for name in ("formula", "samples", "runs"))
PROBLEM = {"kind": "belief", "inputs": {"x": [[0, 0.6, 0.25], [0.6, 1, 0.75]]}, "desired": {"y": [0, 1]}}


def words(capsys):
    out, err = capsys.readouterr()
    return " ".join(out.split()), err


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_the_example_with_a_formula(engine, capsys):
    assert main(["belief", FORMULA, "--engine", engine, "--curve", "y", "0.2", "0.8", "--points", "4"]) == 0
    out, err = words(capsys)
    assert "lower (belief) 0.25 upper (plausibility) 1 undecided mass 0" in out
    assert ("Proved" if engine == "reference" else "Numerical") in out
    assert "0.2 0.1 1 0 0.4 0.1 1 0 0.6 0.25 1 0 0.8 0.72 1 0" in out
    assert err == ""


@pytest.mark.parametrize("arguments", [[SAMPLES], [FORMULA, "--samples", RUNS]])
def test_the_example_with_dakota_samples(arguments, capsys):
    assert main(["belief", *arguments]) == 0
    out, err = words(capsys)
    assert "lower (belief) 0.72 upper (plausibility) 0.82 unsampled mass 0.18" in out
    assert "unsafe side" in out
    assert "x1 [0.6, 0.9] [0.1, 0.5] x2 [0.6, 0.8] [0.6, 0.8]" in out
    assert "warning: boxes of mass 0.18 hold no sample" in err


def test_statistical_answers_show_their_intervals(capsys):
    assert main(["belief", SAMPLES, "--method", "monte_carlo", "--runs", "500", "--seed", "3", "--level", "0.9"]) == 0
    out, _ = words(capsys)
    assert "interval at confidence 0.9" in out
    assert "Statistical: by Monte Carlo, with 500 runs and seed 3." in out


def test_json_output_is_what_solve_gives(tmp_path, capsys):
    assert main(["belief", SAMPLES, "-o", str(tmp_path / "answer.json")]) == main(["solve", SAMPLES]) == 0
    assert json.loads((tmp_path / "answer.json").read_text()) == json.loads(capsys.readouterr().out)


def test_a_bad_problem_does_not_cost_the_others_their_answers(tmp_path, capsys):
    problems = [{**PROBLEM, "id": "lost", "samples": "none.csv"}, {**PROBLEM, "id": "a\x1b[2J", "model": {"y": "x"}}]
    (tmp_path / "two.jsonl").write_text("\n".join(map(json.dumps, problems)))
    assert main(["belief", str(tmp_path / "two.jsonl")]) == 2
    out, err = words(capsys)
    assert out.startswith(r"a\x1b[2J figure")
    assert "lost: samples: " in err


def solved(tmp_path, name, **changes):
    answer = fast.solve(inline_samples({**PROBLEM, "samples": name, **changes}, tmp_path))
    return answer["lower"], answer["upper"], answer["unsampled_mass"]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0.6,1\n0.60000000000000000001,1.00000000000000000001\n",
        "run\tY\tX\na\t1\t0.6\nb\t2\t0.7\n",
        "x;y\r\n0,6;1\r\n0,7;1,5\r\n",
        "%eval_id interface x y \n1        NO_ID  6.0000000000e-01  1 \n2        NO_ID  0.7  2 \n",
    ],
    ids=["csv with long decimals", "tsv", "decimal commas", "dakota"],
)
def test_tables(text, tmp_path):
    (tmp_path / "runs.txt").write_bytes(text.encode())
    assert solved(tmp_path, "runs.txt") == ("0.25", "1", "0")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in ["x", "y"], [0.6, 1], [0.7, 2]:
        book.active.append(row)
    book.save(tmp_path / "runs.xlsx")
    assert solved(tmp_path, "runs.xlsx") == ("0.25", "1", "0")


def test_every_bad_row_is_named_and_none_is_left_out(tmp_path):
    (tmp_path / "runs.csv").write_text("x,y\n0.1,\n0.2,1\n0.3,crashed\n0.4,1,2\n")
    with pytest.raises(
        InvalidInputError, match=r"runs.csv, row 2, column 'y': holds no number; row 4, column 'y'.*; row 5"
    ):
        solved(tmp_path, "runs.csv")


def test_one_column_never_serves_two_names(tmp_path):
    (tmp_path / "runs.csv").write_text("x,y\n0.1,1\n")
    with pytest.raises(InvalidInputError, match="no column 'X'"):
        solved(tmp_path, "runs.csv", desired={"X": [0, 1]})
