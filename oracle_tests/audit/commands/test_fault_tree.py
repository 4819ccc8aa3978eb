"""``priorbound fault-tree``, and ``priorbound check`` on its folder."""

import json
import shutil
import subprocess
import sys
from decimal import Decimal

import pytest

from oracle_tests.support.open_psa import gate, model, parameter, xml
from oracle_tests.support.running import run, saved
from priorbound.audit.fault_tree.findings import Claim, judged

# Half the mass at 0 and half at 0.02 is in this class, and one failure rules out 0. So E[θ²] reaches 0.0004.
TABLE = "name,failures,demands,mean,variance\npump,1,220,0.01,1e-4\n"
PAIR = model(xml("and", "a", "b"), '<include file="data/pump.xml"/>', events=dict.fromkeys("ab", parameter("pump")))
REFERENCE = ("--engine", "reference")


def study_in(folder):
    (folder / "data").mkdir()
    saved(folder, parameter("pump", xml("beta-deviate", 0.5, 9.5)), "data/pump.xml")
    return saved(folder, PAIR, "model.xml"), "--table", saved(folder, TABLE)


@pytest.fixture
def study(tmp_path):
    return study_in(tmp_path)


def answers_of(*words):
    finished = run("fault-tree", *words, "--format", "json")
    return finished.status, [json.loads(line) for line in finished.out.splitlines()]


@pytest.mark.parametrize("engine", ["fast", "reference"])
@pytest.mark.parametrize(("flags", "expected"), [([], 0.75 / 110), (["--independent"], 0.0025)])
def test_with_no_table_it_gives_the_mean_under_the_models_own_distributions(study, engine, flags, expected):
    status, (answer,) = answers_of(study[0], "--engine", engine, *flags)
    assert (status, answer["id"], answer["label"], answer["warnings"]) == (0, "top", "numerical", [])
    assert [float(answer[key]) for key in ("lower", "estimate", "upper")] == pytest.approx([expected] * 3, rel=1e-12)


def test_a_table_gives_the_range_and_what_matters(study):
    finished = run("fault-tree", *study, *REFERENCE)
    assert finished.status == 0
    assert finished.out.splitlines()[2].split()[2:] == ["2.654e-05", "4.000e-04", "numerical"]
    assert "pump       100.0%" in finished.out


def test_an_estimate_outside_the_bounds_is_reported(study, tmp_path):
    table = saved(
        tmp_path, "name,failures,demands,alpha,beta,mean,variance\npump,0,0,1,98.7,0.01,1e-4\n", "rounded.csv"
    )
    _, (answer,) = answers_of(study[0], "--table", table, "--keep", "mean", "--independent", *REFERENCE)
    assert float(answer["estimate"]) > float(answer["upper"])
    assert "outside the bounds" in answer["warnings"][-1]


def test_each_root_gets_an_answer_and_a_fault_costs_only_its_own(tmp_path):
    text = model("a", gate("=other", "b"), gate("third", "c"), events={"a": 0.1, "b": 0.2, "c": xml("histogram")})
    finished = run("fault-tree", saved(tmp_path, text, "model.xml"), "--format", "csv")
    assert [(row["top"], row["status"]) for row in finished.rows] == [
        ("top", "ok"),
        ("'=other", "ok"),
        ("third", "unsupported"),
    ]
    assert finished.status == 3
    assert "several roots" in finished.err


@pytest.mark.parametrize(
    ("flags", "verdict", "status"),
    [
        (["--claimed", "4.0e-4"], "conservative", 0),
        (["--claimed", "3.9e-4"], "in range", 1),
        (["--claimed", "3.9e-4", "--tolerance", "1.05"], "within tolerance", 0),
        (["--claimed", "2.6e-5"], "below all", 1),
    ],
)
def test_a_verdict_is_proved_and_its_answer_can_be_checked(study, tmp_path, flags, verdict, status):
    found, (answer,) = answers_of(*study, *flags)
    assert (found, answer["verdict"], answer["label"]) == (status, verdict, "proved")
    assert run("check", saved(tmp_path, json.dumps(answer), "answer.jsonl")).status == 0


@pytest.mark.parametrize(
    ("claimed", "tolerance", "verdict"),
    [
        ("0.50", None, "conservative"),
        ("0.45", None, "undecided"),
        ("0.39", None, "in range"),
        ("0.39", "1.1", "undecided"),
        ("0.39", "1.3", "within tolerance"),
        ("0.09", None, "below all"),
    ],
)
def test_a_claim_passes_on_the_guaranteed_bound_and_fails_on_the_reached_one(claimed, tolerance, verdict):
    ends = {"lower": "0.1", "lower_reached": "0.2", "upper_reached": "0.4", "upper": "0.5"}
    answer = {"status": "ok", "label": "proved", "sharp": False, **ends}
    assert judged(answer, Claim.read(claimed, tolerance), 30)["verdict"] == verdict


def test_the_written_model_has_each_event_at_its_own_upper_bound(study, tmp_path):
    assert run("fault-tree", *study, *REFERENCE, "--write", tmp_path / "upper.xml").status == 0
    status, (answer,) = answers_of(tmp_path / "upper.xml", *REFERENCE)
    assert status == 0
    assert Decimal("0.0004") <= Decimal(answer["upper"]) < Decimal("0.0004000000001")


@pytest.mark.parametrize(("kind", "least"), [("xor", None), *(("atleast", least) for least in range(1, 7))])
def test_a_written_model_repeats_no_argument_and_keeps_its_probability(tmp_path, kind, least):
    text = model(xml(kind, *"abcaba", **({"min": least} if least else {})))
    _, (given,) = answers_of(saved(tmp_path, text, "model.xml"), *REFERENCE, "--write", tmp_path / "upper.xml")
    _, (written,) = answers_of(tmp_path / "upper.xml", *REFERENCE)
    assert written["estimate"] == given["estimate"]
    assert [warning for warning in written["warnings"] if not warning.startswith("basic events that")] == []


def test_the_output_says_that_events_were_made_independent(study):
    assert "leave out their correlation" in run("fault-tree", *study, *REFERENCE, "--independent").out
    assert answers_of(*study, *REFERENCE, "--independent")[1][0]["independent"] is True
    assert "independent" not in answers_of(*study, *REFERENCE)[1][0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--top", "tpo"], "no gate is named 'tpo'; try 'top'"),
        (["--tolerance", "2"], "only with --claimed"),
        (["--claimed", "2"], "--claimed: must be from 0 to 1"),
        (["--claimed", "0.1", "--digits", "3"], "a verdict needs at least 12"),
        (["--unimodal"], "need --table"),
        (["--mission-time", "-1"], "--mission-time: must not be negative"),
        (["--example", "feedwater"], "or else --example"),
        (["-o", "{folder}/x.xlsx"], "does not write xlsx"),
        (["--write", "{folder}/data/pump.xml"], "is named twice"),
    ],
)
def test_bad_usage(study, tmp_path, flags, message):
    finished = run("fault-tree", study[0], *(flag.format(folder=tmp_path) for flag in flags))
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert run("fault-tree", *study_in(folder), "--claimed", "3e-4", "--report", folder / "evidence").status == 1
    shutil.rmtree(folder / "data")
    return folder


@pytest.fixture
def evidence(written, tmp_path):
    return shutil.copytree(written / "evidence", tmp_path / "evidence")


def test_the_folder_is_proved_from_its_own_copies_with_no_solver(written, evidence):
    code = "import sys; from priorbound.audit.cli import main; print(main(sys.argv[1:]), *sys.modules)"
    words = ["check", evidence, "--table", written / "table.csv", "--workers", "1"]
    *lines, last = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, text=True
    ).stdout.splitlines()
    status, *modules = last.split()
    assert status == "0", lines
    assert any(line.startswith("proved      top: the claim of 3e-04 is in range") for line in lines)
    assert [name for name in modules if ".solver" in name or name.startswith("priorbound.fast")] == []


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("fault-tree.json", '"verdict": "in range"', '"verdict": "conservative"'),
        ("fault-tree.json", '"claimed": "0.0003"', '"claimed": "0.0005"'),
        ("fault-tree.json", '"independent": false', '"independent": true'),
        ("fault-tree.html", "is in range", "is conservative"),
        ("fault-tree-certificates.jsonl", '"upper": "0.0004', '"upper": "0.0002'),
        ("fault-tree-certificates.jsonl", '"id": "top"', '"id": "other"'),
        ("fault-tree-inputs/model-1.xml", "and>", "or>"),
        ("fault-tree-inputs/included-1.xml", "9.5", "9.6"),
        ("fault-tree-inputs/table.csv", "pump,1,", "pump,0,"),
    ],
)
def test_any_edit_to_the_folder_is_caught(evidence, name, old, new):
    text = (evidence / name).read_text(encoding="utf-8")
    assert old in text
    (evidence / name).write_text(text.replace(old, new), encoding="utf-8")
    assert run("check", evidence).status == 1


def test_a_dropped_certificate_and_another_table_are_caught(evidence, tmp_path):
    assert run("check", evidence, "--table", saved(tmp_path, TABLE.replace("220", "20"))).status == 1
    (evidence / "fault-tree-certificates.jsonl").unlink()
    assert run("check", evidence).status == 1


def test_the_check_gives_the_settings_and_leaves_a_top_event_without_a_result_undecided(tmp_path):
    steep = xml("mul", 9, parameter("pump"))  # which can pass 1
    events = {"a": parameter("pump"), "b": xml("histogram"), "c": steep}
    text = model("a", gate("unread", "b"), gate("unsolved", "c"), parameter("pump", 0.1), events=events)
    words = saved(tmp_path, text, "model.xml"), "--table", saved(tmp_path, TABLE), "--independent"
    assert run("fault-tree", *words, "--digits", 12, "--report", tmp_path / "report").status == 3
    status, out, _ = run("check", tmp_path / "report")
    assert (status, out.count("UNDECIDED"), "independent True" in out) == (3, 2, True)
    page = tmp_path / "report" / "fault-tree.html"
    page.write_text(page.read_text().replace("1 of 3", "3 of 3"))
    assert run("check", tmp_path / "report").status == 1


def test_names_stay_text_in_the_page(tmp_path):
    name = "&lt;script&gt;"
    text = model("a", parameter(name, xml("beta-deviate", 1, 9)), events={"a": parameter(name)})
    assert run("fault-tree", saved(tmp_path, text, "model.xml"), "--report", tmp_path).status == 0
    page = (tmp_path / "fault-tree.html").read_text(encoding="utf-8")
    assert name in page
    assert "<script" not in page


def test_the_example_runs_with_no_warning():
    status, (answer,) = answers_of("--example", "feedwater", *REFERENCE, "--digits", "12")
    assert (status, answer["warnings"], len(answer["importance"])) == (0, [], 6)
    ends = [float(answer[key]) for key in ("lower", "lower_reached", "estimate", "upper_reached", "upper")]
    assert ends == sorted(ends)


def test_a_worst_step_density_is_drawn_over_the_ordinary_prior(study, tmp_path):
    table = saved(tmp_path, "name,failures,demands,mean,variance\npump,1,220,0.01,5e-5\n", "peaked.csv")
    assert run("fault-tree", study[0], "--table", table, "--unimodal", "--report", tmp_path / "evidence").status == 0
    assert "over the ordinary prior" in (tmp_path / "evidence" / "fault-tree.html").read_text(encoding="utf-8")
    assert run("check", tmp_path / "evidence").status == 0
