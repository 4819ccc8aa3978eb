"""``priorbound system``: each node's estimate and limit, from JSON or from a table with a ``parent`` column."""

import argparse
import csv
import importlib
from collections.abc import Mapping
from typing import Any, TextIO

from priorbound.answers import Answer, refusal
from priorbound.audit.commands import options
from priorbound.audit.display import terminal
from priorbound.audit.display.system import print_answer
from priorbound.audit.files import Document, json_text, open_output, spreadsheet_text
from priorbound.audit.files.system_trees import read_system_file
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.limits import SIMULATION_RUNS
from priorbound.reading.exact import exact_text, read_count, read_level
from priorbound.reading.fields import read_choice, read_mapping

_USUAL_LEVEL = "0.9"
_USUAL_RUNS = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="JSON, or a table with a parent column; - is standard input")
    parser.add_argument(
        "--level", metavar="P", help=f"the limits' level (default: the problem's own, or else {_USUAL_LEVEL})"
    )
    parser.add_argument("--format", choices=["table", "csv", "json"], help="(default: by -o's ending, or else table)")
    options.add_output_option(parser)
    group = parser.add_argument_group("judging a test plan")
    group.add_argument("--coverage", action="store_true", help="simulate how often the system's limit really holds")
    group.add_argument("--runs", metavar="N", help=f"simulated data sets (default {_USUAL_RUNS:,}); implies --coverage")
    group.add_argument("--seed", metavar="N", help="the simulation's seed (default 0); implies --coverage")
    group.add_argument("--virtual-sizes", action="store_true", help="add virtual trials and asymptotic variances")
    group.add_argument(
        "--reliability",
        action="append",
        default=[],
        type=_assignment,
        metavar="LEAF=P",
        help="a leaf's true reliability, for these two (default: its estimate); may be repeated",
    )
    options.add_engine_options(parser)
    options.add_table_options(parser)


def _assignment(text: str) -> tuple[str, str]:
    name, _, number = text.rpartition("=")
    if not name:
        raise argparse.ArgumentTypeError(f"expected LEAF=P, as in pump=0.99, found {text!r}")
    return name.strip(), number


def run(arguments: argparse.Namespace) -> int:
    solver = options.chosen_solver(arguments)
    options.check_distinct(arguments.file, arguments.output)
    _check_options(arguments)
    layout, documents = _layout(arguments), read_system_file(arguments.file, **options.table_options(arguments))
    answers = [_answer(document, solver, arguments) for document in terminal.progress(documents, unit="trees")]
    for document, answer in zip(documents, answers, strict=True):
        source = f"{answer['id'] or document.place}: " if len(answers) > 1 and not document.error else ""
        if answer["status"] != "ok":
            terminal.print_error(source + answer["message"])
        for warning in answer.get("warnings", []):
            terminal.warn(source + warning)
    if layout == "json" or any(answer["status"] == "ok" for answer in answers):
        with open_output(arguments.output) as output:
            _write(answers, layout, output)
    statuses = {answer["status"] for answer in answers}
    return options.BAD_INPUT if "infeasible" in statuses else options.exit_status(statuses)


def _check_options(arguments: argparse.Namespace) -> None:
    arguments.coverage |= arguments.runs is not None or arguments.seed is not None
    arguments.runs = read_count(arguments.runs or _USUAL_RUNS, "--runs")
    arguments.seed = read_count(arguments.seed or 0, "--seed")
    SIMULATION_RUNS.check(arguments.runs, "--runs")
    if arguments.level is not None:
        read_level(arguments.level, "--level")
    if arguments.reliability and not (arguments.coverage or arguments.virtual_sizes):
        raise InvalidInputError("--reliability: has an effect only with --coverage or --virtual-sizes")


def _layout(arguments: argparse.Namespace) -> str:
    ending = (arguments.output or "").lower().rpartition(".")[2]
    if ending == "xlsx":
        raise InvalidInputError("-o: system writes no workbook; a .csv file opens in any spreadsheet")
    return arguments.format or {"csv": "csv", "json": "json", "jsonl": "json"}.get(ending, "table")


def _answer(document: Document, solver: Solver, arguments: argparse.Namespace) -> Answer:
    try:
        if document.error:
            raise document.error
        problem = {"kind": "system", "level": _USUAL_LEVEL, **read_mapping(document.value, document.place)}
        read_choice(problem["kind"], "kind", ["system"])
        problem["level"] = arguments.level or problem["level"]
        answer = solver(problem)
        if answer["status"] == "ok":
            if "estimate" in answer:
                answer["level"] = exact_text(read_level(problem["level"], "level"))
            if arguments.virtual_sizes:
                _add_virtual_sizes(answer, problem["tree"], solver, dict(arguments.reliability))
            if arguments.coverage:
                answer["simulation"] = _simulation(problem, arguments)
    except PriorboundError as error:
        return refusal(document.value, solver.engine, error)
    return answer


def _add_virtual_sizes(answer: Answer, tree: object, solver: Solver, reliabilities: Mapping[str, str]) -> None:
    engine = importlib.import_module(f"priorbound.{solver.engine}.system")
    digits = {"digits": solver.digits} if solver.engine == "reference" else {}
    sizes = engine.virtual_sizes(tree, reliabilities=reliabilities, **digits)
    for node in answer["nodes"]:
        size = sizes[node["name"]]
        node.update(virtual_trials=str(size.total), asymptotic_variance=str(size.asymptotic_variance))


def _simulation(problem: Mapping[str, Any], arguments: argparse.Namespace) -> dict[str, str]:
    from priorbound.fast.system import simulate_coverage

    settings = {"reliabilities": dict(arguments.reliability), "runs": arguments.runs, "seed": arguments.seed}
    found = simulate_coverage(problem["tree"], level=problem["level"], **settings)
    keys = ("coverage", "lower", "upper", "runs", "undefined", "reliability", "unreliability")
    return {"label": "statistical", "seed": str(arguments.seed)} | {key: str(getattr(found, key)) for key in keys}


def _write(answers: list[Answer], layout: str, output: TextIO) -> None:
    solved = [answer for answer in answers if answer["status"] == "ok"]
    if layout == "json":
        print(*map(json_text, answers), sep="\n", file=output)
    elif layout == "csv":
        _write_csv(solved, output)
    else:
        for index, answer in enumerate(solved):
            if len(answers) > 1:
                print("\n" * bool(index) + terminal.safe_text(str(answer["id"] or f"tree {index + 1}")), file=output)
            print_answer(answer, output)


def _write_csv(answers: list[Answer], output: TextIO) -> None:
    rows = []
    for answer in answers:
        shared = {key: answer[key] for key in ("id", "label", "level") if answer.get(key) is not None}
        simulated = {f"simulation_{key}": value for key, value in answer.get("simulation", {}).items()}
        rows += [node | shared | (simulated if node["parent"] is None else {}) for node in answer["nodes"]]
    writer = csv.DictWriter(output, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: spreadsheet_text(str(cell or "")) for key, cell in row.items()} for row in rows)
