"""``priorbound solve``: problems in, JSON Lines out."""

import argparse
import contextlib
import sys
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from priorbound.answers import refusal
from priorbound.audit.commands import options
from priorbound.audit.display import terminal
from priorbound.audit.files import Document, check_writable, json_text, open_output, read_documents
from priorbound.audit.running.journal import open_journal
from priorbound.audit.running.parallel import Spread
from priorbound.audit.running.proofs import Proofs, checked
from priorbound.audit.running.solving import Solver, with_samples
from priorbound.errors import InvalidInputError, as_refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="one problem, a list, or JSON Lines; - is standard input")
    parser.add_argument("--encoding", metavar="NAME", help="the encoding of FILE, if it is not detected")
    options.add_output_option(parser)
    options.add_resume_option(parser)
    options.add_engine_options(parser, certify=True)
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    solver, spread = options.chosen_solver(arguments), options.chosen_spread(arguments)
    options.check_distinct(arguments.file, arguments.output, arguments.resume)
    check_writable(arguments.output)
    streaming = arguments.file == "-"
    if spread == Spread() and (streaming or solver.engine == "fast"):
        spread = Spread(workers=1)  # the writer may wait for each answer; and fast work would not repay processes
    folder = Path(arguments.file).parent  # for standard input, the working directory
    tasks = (_task(each, folder, solver) for each in read_documents(arguments.file, encoding=arguments.encoding))
    statuses: Counter[str] = Counter()
    with (
        open_journal(options.journal_path(arguments)) as journal,
        open_output(arguments.output) as output,
        contextlib.closing(journal.map(_Answering(solver), tasks, spread)) as answers,
    ):
        for answer in answers if output.isatty() else terminal.progress(answers, total=_count(arguments)):
            print(json_text(answer), file=output, flush=True)
            statuses[answer["status"]] += 1
        if not statuses and not streaming:
            raise InvalidInputError(f"{arguments.file}: holds no problem")
    if status := options.exit_status(statuses):
        counts = ", ".join(f"{count:,} {word}" for word, count in statuses.items())
        terminal.print_error(f"not every problem was solved ({counts}); each answer's message says why")
    return status


def _task(document: Document, folder: Path, solver: Solver) -> dict[str, Any]:
    """A problem that needs no other file, or else the answer to one that cannot be read."""
    try:
        if document.error:
            raise document.error
        return {"problem": with_samples(document.value, folder)}
    except Exception as error:
        return {"answer": refusal(document.value, solver.engine, as_refusal(error))}


@dataclass(frozen=True)
class _Answering:
    solver: Solver

    def __call__(self, task: Mapping[str, Any]) -> dict[str, Any]:
        return dict(task["answer"] if "answer" in task else self.solver(task["problem"]))

    def resumed(self, task: Mapping[str, Any], recorded: Any) -> Any:
        if not self.solver.certify:
            return recorded
        if "answer" in task or not isinstance(task["problem"], Mapping):
            return self(task)
        return dict(Proofs([checked(recorded)]).or_else(self.solver)(task["problem"]))


def _count(arguments: argparse.Namespace) -> int | None:
    """How many problems there are, if a progress bar will show it and the file can be read twice."""
    if not (sys.stderr.isatty() and Path(arguments.file).is_file()):
        return None
    return sum(1 for _ in read_documents(arguments.file, encoding=arguments.encoding))
