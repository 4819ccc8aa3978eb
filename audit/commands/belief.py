"""``priorbound belief``: belief and plausibility that a model's output is acceptable, laid out for a person."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from priorbound import limits
from priorbound.answers import Answer, refusal
from priorbound.audit.commands import options
from priorbound.audit.display import terminal
from priorbound.audit.display.belief import print_answer
from priorbound.audit.files import Document, json_text, open_output, output_format, read_documents
from priorbound.audit.files.samples import inline_samples
from priorbound.audit.running.solving import Solver
from priorbound.belief.problem import METHODS
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import exact_text, read_number
from priorbound.reading.fields import read_choice, read_mapping

_FORMATS = ("table", "json")
_USUAL_POINTS = 11


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="belief problems in JSON; - is standard input")
    parser.add_argument("--format", choices=_FORMATS, help="(default: by -o's ending, or else table)")
    options.add_output_option(parser)
    group = parser.add_argument_group("changes to each problem")
    group.add_argument("--samples", metavar="TABLE", help="take these runs in place of its samples or its model")
    group.add_argument("--alpha", metavar="A", help="widen the desired box by A for the upper estimate")
    group.add_argument(
        "--curve", nargs=3, metavar=("OUTPUT", "FROM", "TO"), help="add the curves over these thresholds"
    )
    group.add_argument(
        "--points", type=options.positive_integer, metavar="N", help=f"thresholds on them (default {_USUAL_POINTS})"
    )
    group.add_argument("--method", choices=METHODS, help="(default auto: exact if that is feasible, else karp_luby)")
    group.add_argument("--runs", metavar="N", help="boxes drawn by monte_carlo (default 100000)")
    group.add_argument("--relative-error", metavar="E", help="the error that karp_luby allows (default 0.01)")
    group.add_argument("--level", metavar="P", help="the confidence of either (default 0.95)")
    group.add_argument("--seed", metavar="N", help="the seed of either (default 0)")
    options.add_engine_options(parser)
    options.add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    solver, changes = options.chosen_solver(arguments), _changes(arguments)
    options.check_distinct(arguments.file, arguments.samples, arguments.output)
    form = output_format(arguments.output, arguments.format, _FORMATS)
    documents = list(read_documents(arguments.file))
    if not documents:
        raise InvalidInputError(f"{arguments.file}: holds no problem")
    answers = [_answer(document, changes, solver, arguments) for document in terminal.progress(documents)]
    titles = [str(answer["id"] or document.place) for document, answer in zip(documents, answers, strict=True)]
    solved = [(title, answer) for title, answer in zip(titles, answers, strict=True) if answer["status"] == "ok"]
    if form == "json":
        with open_output(arguments.output) as output:
            print(*map(json_text, answers), sep="\n", file=output)
    elif solved:
        with open_output(arguments.output) as output:
            for index, (title, answer) in enumerate(solved):
                if len(answers) > 1:
                    print("\n" * bool(index) + terminal.safe_text(title), file=output)
                print_answer(answer, output)
    for title, answer in zip(titles, answers, strict=True):
        source = f"{title}: " if len(answers) > 1 else ""
        if answer["status"] != "ok":
            terminal.print_error(
                answer["message"] if answer["message"].startswith(title) else source + answer["message"]
            )
        for warning in answer.get("warnings", []):
            terminal.warn(source + warning)
    return options.exit_status(answer["status"] for answer in answers)


def _changes(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keys that the flags set in each problem."""
    given = {key: getattr(arguments, key) for key in ("alpha", "method", "runs", "relative_error", "level", "seed")}
    changes = {key: value for key, value in given.items() if value is not None}
    if arguments.samples is not None:
        changes["samples"] = str(Path(arguments.samples).absolute())
    if arguments.curve:
        output, *ends = arguments.curve
        first, last = (read_number(end, "--curve") for end in ends)
        points = arguments.points or _USUAL_POINTS
        limits.THRESHOLDS.check(points, "--points")
        thresholds = [exact_text(first + (last - first) * index / max(points - 1, 1)) for index in range(points)]
        changes["curve"] = {"output": output, "thresholds": thresholds}
    elif arguments.points:
        raise InvalidInputError("--points: has an effect only with --curve")
    return changes


def _answer(document: Document, changes: Mapping[str, Any], solver: Solver, arguments: argparse.Namespace) -> Answer:
    try:
        if document.error:
            raise document.error
        problem = {"kind": "belief", **read_mapping(document.value, document.place), **changes}
        read_choice(problem["kind"], "kind", ["belief"])
        if "samples" in changes:
            problem.pop("model", None)
        return solver(inline_samples(problem, Path(arguments.file).parent, **options.table_options(arguments)))
    except PriorboundError as error:
        return refusal(document.value, solver.engine, error)
