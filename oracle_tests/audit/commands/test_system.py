"""``priorbound system``."""

import io
import json

import pytest

from oracle_tests.support.running import run, saved
from oracle_tests.support.trees import leaf, node, problem
from priorbound import fast
from priorbound.tables import example_path

TREE = node("series", leaf("a", 10, 2), leaf("b", 9, 2), leaf("c", 4, 1), trials=12, failures=2)
TABLE = """name,parent,structure,trials,successes,alpha,beta
top,,series,12,10,,
a,top,,10,8,1,1
b,top,,9,7,1,1
c,top,,4,3,1,1
"""
FLAT = [{k: v for k, v in TREE.items() if k != "parts"}, *(part | {"parent": "top"} for part in TREE["parts"])]


def answer_to(path, *options):
    result = run("system", path, "--format", "json", *options)
    assert result.status == 0, result.err
    return json.loads(result.out)


def test_the_tree_is_printed_with_limits_rounded_to_the_safe_side(tmp_path):
    result = run("system", saved(tmp_path, TABLE))
    lines = result.out.splitlines()
    assert lines[2].split() == ["top", "10/12", "0.597181", "0.468419", "0.4028", "0.5316"]
    assert lines[3].startswith("  a ")
    assert "Approximate" in result.out
    assert "90% limits" in result.out
    assert (result.status, result.err) == (0, "")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("tree.json", json.dumps(problem(TREE))),
        ("bare.json", json.dumps(TREE, indent=2).encode("utf-16")),
        ("flat.txt", json.dumps(FLAT)),
        ("tree.csv", TABLE),
        ("tree.txt", "Plant A\n\n" + TABLE.replace(",", ";").replace("1;1", "1,0;1,0").replace("series", "Series ")),
        ("tree.tsv", TABLE.replace(",", "\t").replace("name", "Component").replace("trials", "Tests").encode("utf-16")),
    ],
)
def test_every_form_gives_the_same_answer(tmp_path, name, content):
    assert answer_to(saved(tmp_path, content, name))["nodes"] == fast.solve(problem(TREE))["nodes"]


@pytest.mark.parametrize("content", [TABLE, json.dumps(TREE)])
def test_standard_input(monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.StringIO(content))
    assert float(answer_to("-")["estimate"]) == pytest.approx(0.5971806920119607)


def test_each_kind_of_prior_in_a_table(tmp_path):
    rows = "a,top,,0.4,0.2,,\nb,top,,0.6,0.2,,unreliability\nc,top,,,,0.2: 0.5; 0.6: 0.5,\n"
    answer = answer_to(saved(tmp_path, "name,parent,structure,mean,sd,atoms,prior_of\ntop,,parallel,,,,\n" + rows))
    assert [(each["alpha"], each["beta"]) for each in answer["nodes"][1:]] == [("2", "3")] * 3


def test_prior_classes_in_a_table(tmp_path):
    header = "name,parent,structure,trials,failures,prior,prior_of,mean,variance,p05,95%\ntop,,series\n"
    path = saved(
        tmp_path, header + "a,top,,220,1,class,unreliability,0.01,1e-4\nb,top,,50,0,,reliability,,,0.9,0.999\n"
    )
    assert float(answer_to(path)["nodes"][1]["unreliability_upper"]) == pytest.approx(0.02)
    assert "Numerical bounds" in run("system", path).out


@pytest.mark.parametrize("engine", [["--engine", "fast"], ["--digits", "10"]])
def test_a_chain_1000_deep(tmp_path, engine):
    rows = [f"n{depth},n{depth - 1},series,1,1,," for depth in range(1, 1000)]
    path = saved(tmp_path, "\n".join([TABLE.splitlines()[0], "n0,,series,1,0,,", *rows, "leaf,n999,,,,1,1"]))
    assert float(answer_to(path, *engine)["unreliability"]) == pytest.approx(2 / 1002, rel=1e-9)


def test_the_example_with_everything():
    result = run("system", example_path("cooling_system.csv"), "--digits", "20", "--virtual-sizes", "--runs", "500")
    assert result.status == 0
    for words in ("exact unreliability", "virtual trials", "of 500 simulated data sets"):
        assert words in result.out


def test_the_options_reach_the_simulation(tmp_path):
    options = ["--level", "0.8", "--seed", "3", "--runs", "300", "--reliability", "a=0.5"]
    found = answer_to(saved(tmp_path, TABLE), *options)["simulation"]
    expected = fast.system.simulate_coverage(TREE, level=0.8, seed=3, runs=300, reliabilities={"a": 0.5})
    assert (float(found["coverage"]), found["label"]) == (expected.coverage, "statistical")


def test_bad_rows_are_all_named(tmp_path):
    result = run("system", saved(tmp_path, TABLE.replace("10,8", "ten,8").replace("4,3,1,1", "4,3,1,")))
    assert (result.status, result.out) == (2, "")
    assert "row 3, column 'trials'" in result.err
    assert "row 5" in result.err
    assert "row 4 ('b').successes" in run("system", saved(tmp_path, TABLE.replace("9,7", "9,70"))).err


def test_warnings_go_to_standard_error(tmp_path):
    assert "'top' failed 0 of 120" in run("system", saved(tmp_path, TABLE.replace("12,10", "120,120"))).err
    assert "did you mean 'failures'" in run("system", saved(tmp_path, TABLE.replace("beta", "beta,falures"))).err


def test_one_bad_problem_spares_the_others(tmp_path):
    lines = [json.dumps(problem(leaf("a", 1, 2)) | {"id": "bad"}), json.dumps(problem(TREE) | {"id": "good"})]
    result = run("system", saved(tmp_path, "\n".join(lines), "trees.jsonl"))
    assert result.status == 2
    assert result.err.startswith("priorbound: bad: ")
    assert "0.597181" in result.out


def test_names_stay_text(tmp_path):
    path = saved(tmp_path, json.dumps(leaf("=A1\x1b[2J")), "tree.json")
    assert "\x1b" not in run("system", path).out
    assert run("system", path, "-o", tmp_path / "out.csv").status == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("'=A1")


def test_the_headers_are_those_of_any_component_table(tmp_path):
    header = "name,parent,structure,Number of demands,Number of events,alpha,beta,note\n"
    path = saved(tmp_path, header + "train,,series,12,6,,\nvalve,train,,20,10,9,1,new\npump,train,,15,7,9,1\n")
    assert float(answer_to(path)["estimate"]) == pytest.approx(0.4485, abs=5e-5)
    assert "'Number of events' as failures" in run("system", path).out
    for layout in "table", "csv", "json":
        done = run("system", path, "--format", layout)
        assert "Not used: 'note'." in done.out + done.err


def test_a_prior_of_failure_that_is_taken_as_one_of_success_draws_a_warning(tmp_path):
    path = saved(tmp_path, "name,parent,structure,trials,failures,alpha,beta\ntop,,series\nvalve,top,,200,0,0.5,45000")
    assert "'valve' conflict" in (warning := run("system", path).err)
    assert "prior_of" in warning
    assert "conflict" not in (turned := run("system", path, "--set", "prior_of=unreliability")).err
    assert "0.999989" in turned.out
    tree = {"name": "valve", "trials": 200, "failures": 0, "prior": {"mean": 1e-3, "variance": 1e-6}}
    assert '"of"' in answer_to(saved(tmp_path, json.dumps(tree), "tree.json"))["warnings"][0]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("distribution,alpha,beta\na,,gamma,2,4", "cannot be a gamma"),
        ("median,EF,prior\na,,0.01,3,moments", "cannot be a lognormal"),
        ("mean (per hour),sd\na,,0.01,0.01", "does not go with demands"),
        ("mean\na,,0.9", "needs alpha and beta, a mean with a variance"),
        ("atoms,alpha\na,,0.9: 1,2", "either atoms or another prior"),
    ],
)
def test_a_prior_that_a_leaf_cannot_have_is_refused(tmp_path, columns, cause):
    result = run("system", saved(tmp_path, f"name,parent,{columns}"))
    assert (result.status, "row 2" in result.err, cause in result.err) == (2, True, True)


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ("alpha,beta,support\na,,9,1,0.5..1", "support: not used"),
        ("alpha,beta,mean\na,,9.0,1.0,0.10", "contradict the stated mean"),
        ("alpha,beta,hours\na,,9,1,100", "'hours' is not used"),
        ("distribution,mean,sd\na,,gamma,0.9,0.01", "only the mean and variance of the gamma"),
    ],
)
def test_what_a_leaf_states_and_does_not_use_is_reported(tmp_path, columns, warning):
    result = run("system", saved(tmp_path, f"name,parent,{columns}"))
    assert (result.status, warning in result.err) == (0, True)


def test_leaves_take_classes_with_a_mode_from_a_data_book(tmp_path):
    path = saved(tmp_path, "name,parent,structure,type,trials,failures\ntop,,parallel\na,top,,P,220,1\nb,top,,P,220,1")
    book = saved(tmp_path, "name,mean,variance,mode\nP,0.01,1e-4,0.002", "book.csv")
    leaf = fast.posterior_mean_bounds(failures=1, demands=220, mean=0.01, variance=1e-4, mode=0.002)
    found = answer_to(path, "--priors", book, "--unimodal")
    assert float(found["unreliability_upper"]) == pytest.approx(leaf.upper**2, rel=1e-9)
    assert run("system", saved(tmp_path, json.dumps(TREE), "tree.json"), "--unimodal").status == 2


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("failures,demands (1000 demands),mean (PFD),sd", "2,2,1e-3,1e-3"),
        ("failures,demands,mean,sd,unit", "2,2 thousand demands,1e-3,1e-3,per demand"),
        ("failures,demands or hours,d or h,mean (%),sd,prior_of", "2,2000,d,0.1,0.1,unreliability"),
    ],
)
def test_units_mean_what_they_mean_in_a_component_table(tmp_path, headers, cells):
    answer = answer_to(saved(tmp_path, f"name,parent,{headers}\nvalve,,{cells}"), "--digits", 10)
    assert [float(answer["nodes"][0][key]) for key in ("alpha", "beta")] == [997.002 + 1998, 0.998 + 2]


def test_hours_are_refused_and_a_tree_whose_counts_were_not_found_draws_a_warning(tmp_path):
    timed = run("system", saved(tmp_path, "name,parent,failures,demands or hours,alpha,beta\nvalve,,2,20 h,9,1"))
    assert (timed.status, "must be of demands" in timed.err) == (2, True)
    uncounted = run("system", saved(tmp_path, "name,parent,Versuche,alpha,beta\nvalve,,20,9,1"))
    assert "has no counts, and the column 'Versuche' is not used" in uncounted.err
