"""``priorbound system``: each node's estimate and limit, from JSON or from a table with a ``parent`` column."""

import argparse
import csv
import importlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TextIO

from priorbound.answers import Answer, refusal
from priorbound.audit.commands import options
from priorbound.audit.components import ComponentTable, Settings
from priorbound.audit.components.opening import open_tree_table
from priorbound.audit.components.trees import leaf_conflicts, read_tree_table
from priorbound.audit.display import terminal
from priorbound.audit.display.system import print_answer
from priorbound.audit.files import Document, json_text, open_output, output_format, spreadsheet_text
from priorbound.audit.files.source import Source
from priorbound.audit.files.system_trees import read_json_trees
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.limits import SIMULATION_RUNS
from priorbound.reading.exact import exact_text, read_count, read_level
from priorbound.reading.fields import read_choice, read_mapping
from priorbound.system.problem import read_tree

_FORMATS = ("table", "csv", "json")
_USUAL_LEVEL = "0.9"
_USUAL_RUNS = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="JSON, or a table with a parent column; - is standard input")
    parser.add_argument(
        "--level", metavar="P", help=f"the limits' level (default: the problem's own, or else {_USUAL_LEVEL})"
    )
    parser.add_argument("--format", choices=_FORMATS, help="(default: by -o's ending, or else table)")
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
    options.add_component_options(parser)


def _assignment(text: str) -> tuple[str, str]:
    name, _, number = text.rpartition("=")
    if not name:
        raise argparse.ArgumentTypeError(f"expected LEAF=P, as in pump=0.99, found {text!r}")
    return name.strip(), number


def run(arguments: argparse.Namespace) -> int:
    solver = options.chosen_solver(arguments)
    for path in arguments.file, arguments.priors:
        options.check_distinct(path, arguments.output)
    _check_options(arguments)
    layout = output_format(arguments.output, arguments.format, _FORMATS)
    documents, table = _read(arguments, solver)
    key = "the column prior_of" if table else 'its key "of"'
    answers = [_answer(document, solver, key, arguments) for document in terminal.progress(documents, unit="trees")]
    for document, answer in zip(documents, answers, strict=True):
        source = f"{answer['id'] or document.place}: " if len(answers) > 1 and not document.error else ""
        if answer["status"] != "ok":
            terminal.print_error(source + answer["message"])
        for warning in answer.get("warnings", []):
            terminal.warn(source + warning)
    if layout == "json" or any(answer["status"] == "ok" for answer in answers):
        with open_output(arguments.output) as output:
            _write(answers, layout, output)
            if table and layout == "table":
                print(*map(terminal.safe_text, table.reading), sep="\n", file=output)
    if table and layout != "table":
        options.say_reading(table, is_passed_through=False)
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


def _read(arguments: argparse.Namespace, solver: Solver) -> tuple[list[Document], ComponentTable | None]:
    """The problems, and the table if they come from one."""
    source, settings = Source(arguments.file), options.chosen_settings(arguments)
    if (documents := read_json_trees(source, arguments.encoding)) is None:
        table = open_tree_table(source, settings)
        return [Document(source.name, {"tree": read_tree_table(table, solver.digits)})], table
    if replace(settings, sheet=None, encoding=None, decimal=None) != Settings():
        raise InvalidInputError(f"{source.name}: is JSON, which the options for a table do not change")
    return documents, None


def _answer(document: Document, solver: Solver, key: str, arguments: argparse.Namespace) -> Answer:
    try:
        if document.error:
            raise document.error
        problem = {"kind": "system", "level": _USUAL_LEVEL, **read_mapping(document.value, document.place)}
        read_choice(problem["kind"], "kind", ["system"])
        problem["level"] = arguments.level or problem["level"]
        answer = solver(problem)
        if answer["status"] == "ok":
            if conflicts := leaf_conflicts(read_tree(problem["tree"]), key):
                answer["warnings"] = [*conflicts, *answer.get("warnings", [])]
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
