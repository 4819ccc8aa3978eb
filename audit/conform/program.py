"""The protocol: problems go to a program as JSON Lines, and each of its faults is laid to one problem."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from priorbound import limits
from priorbound.audit.conform.grading import Grade, Outcome, Reply, second_reply
from priorbound.audit.conform.process import Process
from priorbound.audit.display.terminal import warn
from priorbound.reading.exact import quoted

DEFAULT_TIMEOUT = 300.0  # the first answer may have to wait for a compiler

_PATIENCE = {Outcome.TIME_OUT: 3, Outcome.CRASH: 40}
"""How many faults a program may make before its first answer. The problems left after that are not run."""


@dataclass(frozen=True)
class Program:
    """A command, and the seconds that it may take over each answer."""

    command: Sequence[str]
    timeout: float = DEFAULT_TIMEOUT

    def ask(
        self, problems: Sequence[Mapping[str, Any]], on_reply: Callable[[], object] = lambda: None
    ) -> dict[str, Reply]:
        """A reply to each problem, by id. The program is started again whenever it dies or hangs.

        A program that buffers its output loses earlier answers with it, so the first problem left unanswered may
        be innocent. It is put again alone, and the next ones in doubling batches, until one fails alone. A fault
        that never recurs in this way still counts, against the problem at which it was seen.
        """
        replies: dict[str, Reply] = {}
        unexplained: dict[str, Grade] = {}
        size, patience = len(problems), dict(_PATIENCE)
        while waiting := [problem for problem in problems if problem["id"] not in replies]:
            batch = waiting[:size]
            fault = self._run(batch, replies, on_reply)
            if fault is None:
                size *= 2
                continue
            suspect = next(problem["id"] for problem in batch if problem["id"] not in replies)
            if fault.outcome is Outcome.TIME_OUT:
                warn(f"{suspect}: {fault.reason}, so the program was stopped; --timeout sets the wait")
            if len(batch) > 1:
                unexplained[suspect], size = fault, 1
                continue
            replies[suspect] = fault
            on_reply()
            unexplained = {key: seen for key, seen in unexplained.items() if seen.outcome != fault.outcome}
            if any(isinstance(reply, Mapping) for reply in replies.values()):
                size = len(problems)
                continue
            patience[fault.outcome] -= 1
            if not patience[fault.outcome]:
                given_up = Grade(Outcome.NOT_RUN, f"the program answered none of the first {len(replies)} problems")
                replies |= {problem["id"]: given_up for problem in waiting[1:]}
        note = " (it does answer this problem when given it alone)"
        return replies | {key: replace(fault, reason=fault.reason + note) for key, fault in unexplained.items()}

    def _run(
        self, batch: Sequence[Mapping[str, Any]], replies: dict[str, Reply], on_reply: Callable[[], object]
    ) -> Grade | None:
        """Add one run's replies to ``replies``, and return the fault that cut the run short, if one did."""
        waiting = dict.fromkeys(problem["id"] for problem in batch)
        with Process(self.command, "".join(json.dumps(problem) + "\n" for problem in batch).encode()) as process:
            deadline = time.monotonic() + self.timeout
            while waiting:
                line = process.next_line(deadline)
                if line is None:
                    return Grade(Outcome.TIME_OUT, f"no answer within {self.timeout:g} s")
                if not line:
                    return Grade(Outcome.CRASH, f"no answer: the program {process.ending()}")
                if not line.strip():
                    continue
                key, reply = _read_line(line)
                if key in replies:
                    replies[key] = second_reply(replies[key])
                    continue
                if key not in waiting:
                    key, reply = next(iter(waiting)), reply if isinstance(reply, Grade) else _misnamed(reply)
                replies[key] = reply
                del waiting[key]
                on_reply()
                deadline = time.monotonic() + self.timeout
            process.ending()
        return None


def _misnamed(answer: Mapping[str, Any]) -> Grade:
    found = f"{quoted(answer['id'])} is not that of a problem given" if "id" in answer else "missing"
    return Grade(Outcome.MALFORMED, f"id: {found}")


def _read_line(line: bytes) -> tuple[str, Reply]:
    """A line's answer and its id, which is empty if it has none. Numbers stay as text, with every digit."""
    if len(line) >= limits.ANSWER_LINE.most:
        return "", Grade(Outcome.MALFORMED, f"a line is past the limit of {limits.ANSWER_LINE.most:,} bytes")
    text = line.decode("utf-8-sig", errors="replace").strip()
    try:
        answer = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError):
        answer = None
    if not isinstance(answer, dict):
        return "", Grade(Outcome.MALFORMED, f"expected one JSON object on a line, found {quoted(text)}")
    return str(answer.get("id", "")), answer
