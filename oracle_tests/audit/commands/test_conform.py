"""``priorbound conform`` against programs that answer wrongly, flood, buffer, hang and die."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from oracle_tests.support.paths import ROOT, TESTS
from priorbound.audit.cli import main
from priorbound.tables.vectors import VECTORS

UNRULY = TESTS / "support" / "unruly_program.py"
DEFECT, SIZE, TARGET = "one-prior", 12, "one-prior-004"


def unruly(*words):
    return [sys.executable, "-S", str(UNRULY), str(VECTORS / "posterior_mean.jsonl"), *words]


@pytest.fixture
def conform(tmp_path):
    """Run the command on a few vectors, and give its exit status and the results that are not passes, by id."""

    def run(command, *options, defect=DEFECT):
        path = tmp_path / "results.json"
        status = main(["conform", "--defect", defect, "--json", str(path), *options, "--", *command])
        results = json.loads(path.read_text())["results"]
        return status, {result["id"]: result for result in results if result["outcome"] != "pass"}

    return run


@pytest.fixture(autouse=True)
def no_explanations(monkeypatch):
    """The reference's answers to the failures are for the reports' tests."""
    monkeypatch.setattr("priorbound.audit.report.conformance._SUSPECTS_EXPLAINED", 0)


@pytest.mark.parametrize("habit", ["honest", "buffered-honest", "backwards", "noisy"])
def test_a_right_program_passes_however_it_writes(conform, capsys, habit):
    assert conform(unruly(habit)) == (0, {})
    assert capsys.readouterr().out == f"Conforms: all {SIZE} problems pass.\n"


@pytest.mark.parametrize(
    ("habit", "outcome", "reason"),
    [
        ("unsafe", "unsafe", "(too low)"),
        ("timid", "too conservative", "(too high)"),
        ("absurd", "unsafe", "lower is 1e+99999999999"),
        ("refuses", "wrong status", "is infeasible and should be ok"),
        ("nameless", "malformed answer", "id: missing"),
        ("garbage", "malformed answer", "'not JSON'"),
        ("banner", "malformed answer", "'Starting'"),
        ("nested", "malformed answer", "expected one JSON object"),
        ("twice", "malformed answer", "more than once"),
        ("skips", "crash", "exited with status 7"),
        ("exits", "crash", "out of cheese"),
        ("killed", "crash", "15"),
        ("buffered-exits", "crash", "out of cheese"),
    ],
)
def test_each_fault_is_told_apart_and_costs_only_its_own_problem(conform, habit, outcome, reason):
    status, failures = conform(unruly(habit, TARGET))
    assert (status, list(failures)) == (1, [TARGET])
    assert failures[TARGET]["outcome"] == outcome
    assert reason in failures[TARGET]["reason"]


@pytest.mark.parametrize("habit", ["hangs", "floods-blanks"])
def test_a_program_that_hangs_is_restarted(conform, habit):
    status, failures = conform(unruly(habit, TARGET), "--timeout", "1")
    assert (status, failures[TARGET]["outcome"]) == (1, "time-out")
    assert f"{DEFECT}-{SIZE:03}" not in failures


def test_a_crash_that_does_not_recur_still_fails(conform):
    status, failures = conform(unruly("tires"))
    assert status == 1
    assert all(result["outcome"] == "crash" and "alone" in result["reason"] for result in failures.values())


@pytest.mark.parametrize("habit", ["floods", "endless-line"])
def test_a_flood_ends(conform, capsys, habit):
    status, failures = conform(unruly(habit))
    assert (status, [result["outcome"] for result in failures.values()]) == (1, ["malformed answer"] * SIZE)
    assert capsys.readouterr().out.endswith("Check the protocol first.\n")


def test_a_program_that_never_answers_is_given_up(conform):
    status, failures = conform(unruly("hangs"), "--timeout", "0.05")
    assert (status, [result["outcome"] for result in failures.values()]) == (1, ["time-out"] * 3 + ["not run"] * 9)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def is_running(pid):
    stat = Path(f"/proc/{pid}/stat")
    try:
        return stat.read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="looks in /proc")
@pytest.mark.parametrize(("habit", "outcome"), [("orphans", "crash"), ("hangs-with-child", "time-out")])
def test_children_are_killed(conform, tmp_path, monkeypatch, habit, outcome):
    monkeypatch.setenv("CHILD_PID_FILE", str(tmp_path / "pid"))
    _, failures = conform(unruly(habit, TARGET), "--timeout", "30" if outcome == "crash" else "1.5")
    assert failures[TARGET]["outcome"] == outcome
    assert eventually(lambda: not is_running((tmp_path / "pid").read_text()))


@pytest.mark.skipif(sys.platform != "linux", reason="looks in /proc")
def test_ending_the_harness_ends_the_program(tmp_path):
    harness = [sys.executable, "-c", "from priorbound.audit.cli import main; raise SystemExit(main())", "conform"]
    pid_file = tmp_path / "pid"
    with subprocess.Popen(
        [*harness, "--", "sh", "-c", 'sleep 0.2; echo $$ > "$0"; exec sleep 60', pid_file]
    ) as process:
        assert eventually(lambda: pid_file.exists() and pid_file.read_text())
        process.terminate()
        assert process.wait(60) == 130
    assert not is_running(pid_file.read_text().strip())


def test_nothing_judged_is_incomplete(conform, capsys):
    assert conform(unruly("unsupported"))[0] == 3
    assert "Nothing was judged (12 unsupported)" in capsys.readouterr().out
    assert conform(unruly("unsupported", TARGET))[0] == 0
    assert "Conforms in part" in capsys.readouterr().out


def test_the_tolerance_can_be_set(conform):
    assert conform(unruly("unsafe"), "--tolerance", "0.011") == (0, {})
    assert conform(unruly("unsafe"), "--tolerance", "0.009")[0] == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [("waivers.json", f'[{{"id": "{TARGET}", "reason": "known"}}]'), ("waivers.csv", f"ID;Reason\n{TARGET};known\n")],
)
def test_a_waiver_holds_only_while_its_problem_fails(conform, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    waivers = ["--waivers", str(tmp_path / name)]
    for habit, expected in [("unsafe", (0, "waived")), ("honest", (1, "stale waiver"))]:
        status, others = conform(unruly(habit, TARGET), *waivers)
        assert (status, others[TARGET]["outcome"]) == expected
        assert "known" in others[TARGET]["reason"]
    assert conform(unruly("unsafe"), *waivers)[0] == 1


def test_a_waiver_needs_a_reason_and_a_known_id(tmp_path, capsys):
    waivers = [{"id": TARGET}, {"id": TARGET, "reason": " "}, {"id": "one-prior-999", "reason": "gone"}]
    (tmp_path / "waivers.json").write_text(json.dumps(waivers))
    assert main(["conform", "--waivers", str(tmp_path / "waivers.json"), "--", *unruly("honest")]) == 2
    errors = capsys.readouterr().err
    assert errors.count("needs a reason") == 2
    assert "no vector has the id 'one-prior-999'" in errors


JUNIT_10 = {  # from Jenkins's junit-10.xsd: required attributes, optional ones, and children
    "testsuites": (set(), {"name", "time", "tests", "failures", "errors"}, {"testsuite"}),
    "testsuite": ({"name", "tests", "failures", "errors"}, {"skipped", "time"}, {"testcase"}),
    "testcase": ({"name"}, {"classname", "time"}, {"skipped", "error", "failure"}),
    **dict.fromkeys(["skipped", "error", "failure"], (set(), {"type", "message"}, set())),
}


@pytest.mark.parametrize(
    ("habit", "tag"), [("refuses", "failure"), ("exits", "error"), ("unsupported", "skipped")], ids=str
)
def test_junit_is_well_formed_whatever_the_program_says(conform, tmp_path, capsys, habit, tag):
    conform(unruly(habit, TARGET), "--junit", str(tmp_path / "junit.xml"))
    root = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert [case.get("name") for case in root.iter("testcase") if case.find(tag) is not None] == [TARGET]
    assert root.get("tests") == str(SIZE)
    assert sum(int(suite.get(key)) for suite in root for key in ("failures", "errors", "skipped")) == 1
    for element in root.iter():
        required, optional, children = JUNIT_10[element.tag]
        assert required <= set(element.attrib) <= required | optional
        assert {child.tag for child in element} <= children
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize(("habit", "words"), [("honest", "all 12 problems pass"), ("exits", "out of cheese")])
def test_a_report_has_a_page_json_and_junit(conform, tmp_path, habit, words):
    conform(unruly(habit, TARGET), "--report", str(tmp_path / "report"))
    assert sorted(path.suffix for path in (tmp_path / "report").iterdir()) == [".html", ".json", ".xml"]
    assert words in (tmp_path / "report" / "conformance.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give exactly one"),
        (["--export", "a", "--", "b"], "give exactly one"),
        (["--", os.devnull + "/missing"], "cannot start"),
        (["--kind", "sistem", "--", "a"], "did you mean 'system'"),
        (["--kind", "system", "--defect", DEFECT, "--", "a"], "no vector has both"),
        (["--tolerance", "1", "--", "a"], "--tolerance: must be strictly between"),
        (["--tolerance", "1e-25", "--", "a"], "must be at least 1e-18"),
        (["--timeout", "0", "--", "a"], "--timeout: must be above 0"),
        (["--answers", "a", "--json", "a"], "is named twice"),
        (["--count", "3", "--", "a"], "needs --seed"),
        (["--seed", "1", "--count", "1000000", "--", "a"], "past the limit"),
    ],
)
def test_bad_usage_is_named(capsys, words, message):
    assert main(["conform", *words]) == 2
    assert message in capsys.readouterr().err


def test_solve_is_such_a_program(conform):
    command = [sys.executable, "-c", "from priorbound.audit.cli import main; main()", "solve", "-", "--digits", "9"]
    assert conform(command, "--seed", "1", "--count", "4", defect="boundary-class,unchecked-input") == (0, {})


@pytest.mark.skipif(shutil.which("node") is None, reason="needs Node.js")
def test_the_tutorials_adapter_conforms_as_the_manual_says(tmp_path, capsys):
    manual = (ROOT / "docs" / "guide" / "conformance.md").read_text(encoding="utf-8")
    (tmp_path / "risk.js").write_text(re.search(r"```javascript\n(.*?)```", manual, re.DOTALL)[1])
    assert main(["conform", "--kind", "bayes_risk", "--", "node", str(tmp_path / "risk.js")]) == 0
    assert capsys.readouterr().out in manual
