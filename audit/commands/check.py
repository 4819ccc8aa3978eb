"""``priorbound check``: prove certified answers again, or a whole folder of evidence, without a solver."""

import argparse
from collections import Counter
from pathlib import Path

from priorbound.audit.commands import options
from priorbound.audit.display import terminal
from priorbound.audit.evidence import Finding, Given, Outcome, check_folder
from priorbound.audit.evidence.folder import DamagedError
from priorbound.audit.files import Document, read_documents
from priorbound.audit.running.parallel import Spread, ordered_map
from priorbound.audit.running.proofs import checked
from priorbound.errors import InvalidInputError

_FILES = ("table", "priors")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "answers",
        metavar="ANSWERS|DIR",
        help="the output of `solve --certify`, or a folder that --report wrote; - is standard input",
    )
    parser.add_argument("--table", metavar="FILE", help="also show that the folder is about this table")
    parser.add_argument("--priors", metavar="FILE", help="and about this data book")
    parser.add_argument("--encoding", metavar="NAME", help="the encoding of ANSWERS or FILE, if it is not detected")
    parser.add_argument("--decimal", choices=["point", "comma"], help="FILE's decimal mark, if it is not recorded")
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.answers != "-" and Path(arguments.answers).is_dir():
        return _check_folder(arguments)
    for flag in (*_FILES, "decimal"):
        if getattr(arguments, flag) is not None:
            raise InvalidInputError(f"--{flag}: goes with a folder of evidence, and {arguments.answers} is none")
    return _check_answers(arguments)


def _check_folder(arguments: argparse.Namespace) -> int:
    def chosen(*flags: str) -> dict[str, str]:
        return {flag: getattr(arguments, flag) for flag in flags if getattr(arguments, flag) is not None}

    given = Given(chosen(*_FILES), chosen("encoding", "decimal"), options.chosen_spread(arguments))
    counts: Counter[Outcome] = Counter()
    try:
        for finding in check_folder(Path(arguments.answers), given):
            _print(finding)
            counts[finding.outcome] += 1
    except DamagedError as error:
        _print(Finding(Outcome.DIFFERS, "", str(error)))
        counts[Outcome.DIFFERS] += 1
    if faults := counts[Outcome.DIFFERS] + counts[Outcome.NOT_PROVED]:
        print(f"The evidence does not hold: {faults:,} {'fault' if faults == 1 else 'faults'}.")
        return options.CHECK_FAILED
    if counts[Outcome.UNDECIDED]:
        print(f"No difference was found, but the evidence is incomplete: {counts[Outcome.UNDECIDED]:,} undecided.")
        return options.INCOMPLETE
    print(f"The evidence holds: {counts[Outcome.PROVED]:,} proved, and no difference.")
    return options.OK


def _check_answers(arguments: argparse.Namespace) -> int:
    spread = options.chosen_spread(arguments)
    if spread == Spread() and arguments.answers == "-":
        spread = Spread(workers=1)  # the writer may wait for each verdict
    documents = read_documents(arguments.answers, encoding=arguments.encoding)
    statuses: Counter[int] = Counter()
    for status, finding in ordered_map(_judge, documents, spread):
        _print(finding)
        statuses[status] += 1
    if not statuses:
        raise InvalidInputError(f"{arguments.answers}: holds no answer, so nothing is proved")
    print(f"{statuses[options.OK]} of {statuses.total()} answers proved")
    return max(statuses)


def _judge(document: Document) -> tuple[int, Finding]:
    """The exit status that one answer earns, and its line."""
    if document.error:
        return options.BAD_INPUT, Finding(Outcome.NOT_PROVED, "", str(document.error))
    answer = checked(document.value)
    status, outcome = (options.OK, Outcome.PROVED) if answer.proved else (options.CHECK_FAILED, Outcome.NOT_PROVED)
    return status, Finding(outcome, answer.name or document.place, answer.message)


def _print(finding: Finding) -> None:
    outcome, place, text = finding
    print(terminal.safe_text(f"{outcome:<12}{place}{': ' * bool(place)}{text}"), flush=True)
