"""A program for the harness to test: it looks up each right answer, and misbehaves as its arguments say.

Usage: unruly.py VECTORS HABIT [ID]. With an ID, the habit shows only on that problem.
"""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path


def forever(stream, text):
    while True:
        stream.write(text)


def leave_child(then):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    Path(os.environ["CHILD_PID_FILE"]).write_text(str(child.pid))
    then()


def scaled(answer, **factors):
    return answer | {key: float(answer[key]) * factor for key, factor in factors.items()}


HABITS = {
    "honest": lambda answer: answer,
    "unsafe": lambda answer: scaled(answer, upper=0.99),
    "timid": lambda answer: scaled(answer, upper=1.01),
    "absurd": lambda answer: answer | {"lower": "1e99999999999", "upper": "-1e-99999999999"},
    "refuses": lambda answer: answer | {"status": "infeasible", "message": "<b>\x1b[2J\0no</b>\ud800"},
    "unsupported": lambda answer: {"id": answer["id"], "status": "unsupported"},
    "nameless": lambda answer: {"status": "ok"},
    "garbage": lambda answer: print("not JSON"),
    "banner": lambda answer: print("Starting") or answer,
    "twice": lambda answer: print(json.dumps(answer)) or answer,
    "nested": lambda answer: print("[" * 100_000),
    "skips": lambda answer: None,
    "exits": lambda answer: sys.exit("out of cheese"),
    "killed": lambda answer: os.kill(os.getpid(), signal.SIGTERM),
    "hangs": lambda answer: time.sleep(60),
    "floods": lambda answer: forever(sys.stdout, "y\n"),
    "floods-blanks": lambda answer: forever(sys.stdout, "\n"),
    "endless-line": lambda answer: forever(sys.stdout, "y" * 2**16),
    "noisy": lambda answer: sys.stderr.write("log\n" * 100_000) and answer,
    "orphans": lambda answer: leave_child(lambda: os._exit(4)),
    "hangs-with-child": lambda answer: leave_child(lambda: time.sleep(60)),
}


def main(vectors, habit, target=None):
    expected = {each["id"]: each["expected"] for each in map(json.loads, Path(vectors).read_text().splitlines())}
    buffered, tires = habit.startswith("buffered-"), habit == "tires"
    lines = sys.stdin.readlines()[::-1] if habit == "backwards" else sys.stdin
    output = []
    for count, problem in enumerate(map(json.loads, lines)):
        answer = {"id": problem["id"], **expected[problem["id"]]}
        if tires and count == 4:
            sys.exit(1)
        if target in (None, problem["id"]):
            answer = HABITS.get(habit.removeprefix("buffered-"), HABITS["honest"])(answer)
        if answer and buffered:
            output.append(json.dumps(answer))
        elif answer:
            print(json.dumps(answer))
        sys.stdout.flush()
    print("\n".join(output))
    sys.exit(7)


if __name__ == "__main__":
    main(*sys.argv[1:])
