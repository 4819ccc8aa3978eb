"""``priorbound solve``, and how every command starts and ends."""

import io
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from oracle_tests.support.running import run, saved, start
from priorbound import audit, reference
from priorbound.audit.cli import COMMANDS
from priorbound.audit.display import terminal
from priorbound.reference.questions import posterior_mean

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs the signals of POSIX")

PROBLEM = {"id": "p", "kind": "posterior_mean", "data": {"failures": 0, "demands": 1}, "prior": {"mean": 0.25}}
BELIEF = {"kind": "belief", "inputs": {"x": [[0, 1, 0.25], [1.5, 2, 0.75]]}, "desired": {"y": [0, 1]}}


def lines(*changes):
    return "".join(json.dumps(PROBLEM | change) + "\n" for change in changes)


def numbered(count):
    return lines(*({"id": n, "data": {"failures": 0, "demands": n + 1}} for n in range(count)))


def solve(folder, text, *options):
    done = run("solve", saved(folder, text, "problems.jsonl"), "--digits", 12, "--workers", 1, *options)
    return done.status, [json.loads(line) for line in done.out.splitlines()]


def test_each_problem_gets_its_own_answer_in_order(tmp_path):
    text = lines({}, {"prior": {"mean": 0.5, "variance": 0.3}}) + "{broken\n" + lines({"prior": {"maen": 1}}, {"id": 5})
    status, answers = solve(tmp_path, text)
    assert [answer["status"] for answer in answers] == ["ok", "infeasible", "invalid", "invalid", "ok"]
    assert (status, answers[-1]["id"], answers[-1]["upper"]) == (2, 5, "0.25")
    assert "line 3" in answers[2]["message"]


def test_a_defect_in_one_solution_is_that_problems_failure_alone(tmp_path, monkeypatch):
    sound = posterior_mean.answer
    monkeypatch.setattr(
        posterior_mean, "answer", lambda problem, digits: sound(problem, digits // (problem.data.demands - 1))
    )
    status, answers = solve(tmp_path, numbered(2))
    assert (status, [answer["status"] for answer in answers]) == (3, ["failed", "ok"])
    assert "ZeroDivisionError" in answers[0]["message"]


def test_no_digit_of_a_problem_passes_through_a_float(tmp_path):
    mean = "0.2500000000000000000000000001"
    done = run("solve", saved(tmp_path, lines({}).replace("0.25", mean)), "--digits", 40)
    assert json.loads(done.out)["upper"] == mean


def test_a_certified_answer_holds_its_problem_as_given(tmp_path):
    status, [answer] = solve(tmp_path, lines({}), "--certify")
    assert (status, answer["problem"], answer["label"]) == (0, PROBLEM, "proved")


def test_samples_are_found_beside_the_problem_file(tmp_path):
    samples = saved(tmp_path, "%eval_id interface x y\n1 NO_ID 0.5 0.5\n2 NO_ID 1.75 3\n", "runs.dat")
    _, answers = solve(tmp_path, "\n".join(json.dumps(BELIEF | {"samples": name}) for name in ("runs.dat", "lost.dat")))
    assert (answers[0]["upper"], answers[1]["status"]) == ("0.25", "invalid")
    assert audit.solve(BELIEF | {"samples": str(samples)}, digits=12) == answers[0]


def test_standard_input_is_answered_line_by_line_and_a_closed_pipe_ends_it_quietly():
    with start("solve", "-", "--digits", 12) as process:
        for line, status in [('{"id": "torn', "invalid"), (json.dumps(PROBLEM), "ok"), ("[" * 10**6, "invalid")]:
            print(line, file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["status"] == status
        process.stdout.close()
        print(json.dumps(PROBLEM), file=process.stdin, flush=True)
        assert (process.stderr.read(), process.wait()) == ("", 141)


@posix_only
@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_stops_the_workers_keeps_the_old_output_and_the_run_resumes(tmp_path, monkeypatch):
    problems, output = saved(tmp_path, numbered(2000), "problems.jsonl"), saved(tmp_path, "old", "out.jsonl")
    journal = tmp_path / "out.jsonl.journal"
    with start("solve", problems, "--digits", 12, "--workers", 2, "-o", output, start_new_session=True) as process:
        while process.poll() is None and not (journal.exists() and journal.read_text().count("\n") > 3):
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(), process.returncode) == (("", "priorbound: interrupted\n"), 130)
    assert output.read_text() == "old"
    assert set(tmp_path.iterdir()) == {problems, output, journal}

    finished, solved, sound = journal.read_text().count("\n") - 1, [], posterior_mean.answer
    journal.write_text(journal.read_text() + '{"key": "torn')
    expected = [reference.solve(json.loads(line), digits=12) for line in numbered(finished + 2).splitlines()]
    monkeypatch.setattr(posterior_mean, "answer", lambda *arguments: solved.append(arguments) or sound(*arguments))
    assert solve(tmp_path, numbered(finished + 2), "-o", output) == (0, [])
    assert [json.loads(line) for line in output.read_text().splitlines()] == expected
    assert (len(solved), journal.exists()) == (2, False)


ABSURD = {
    "brackets": ("solve", "[" * 10**6 + "]" * 10**6, "levels of nesting"),
    "exponent": ("solve", lines({}).replace("0.25", "1e-999999999999"), "decimal exponent"),
    "digits": ("solve", lines({}).replace("0.25", "1" * 10**6), "characters in a number"),
    "moments": ("solve", lines({"prior": {"moments": [0.5] * 100_000}}), "6 moments"),
    "formula": ("solve", json.dumps(BELIEF | {"model": {"y": "x+" * 10**6 + "x"}}), "characters in a formula"),
    "columns": ("bounds", "failures,demands" + ",x" * 100_000 + "\n0,1", "columns in a table"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize("name", ABSURD)
def test_absurd_input_is_refused_within_little_memory_and_processor_time(tmp_path, name):
    command, text, limit = ABSURD[name]
    capped = (
        "import resource, runpy; resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28));"
        "resource.setrlimit(resource.RLIMIT_CPU, (10, 10)); runpy.run_module('priorbound.audit', run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", capped, command, saved(tmp_path, text)], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert limit in done.stdout + done.stderr
    assert "Traceback" not in done.stderr


def test_help_imports_no_numerical_library():
    script = (
        "import sys; from priorbound.audit.cli import main\n"
        f"assert not any(main([*command, '--help']) for command in {[[], *([name] for name in COMMANDS)]})\n"
        "heavy = {'numpy', 'scipy', 'numba', 'pandas', 'mpmath', 'flint', 'matplotlib', 'distributed'}\n"
        "sys.exit(' '.join(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("words", "cause"), [([], "COMMAND"), (["sovle"], "invalid choice"), (["solve", "lost"], "lost")]
)
def test_bad_usage_exits_with_2(words, cause):
    done = run(*words)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_only_a_terminal_gets_a_progress_bar(monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    for is_terminal in False, True:
        monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
        screen.isatty = lambda answer=is_terminal: answer
        assert list(terminal.progress(range(3), total=3)) == [0, 1, 2]
        assert ("0/3" in screen.getvalue()) == is_terminal
