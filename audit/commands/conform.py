"""``priorbound conform``: test another implementation."""

import argparse
import shlex
import textwrap
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path

from priorbound import limits
from priorbound.audit.commands import options
from priorbound.audit.conform import exchange, suite
from priorbound.audit.conform.grading import DEFAULT_TOLERANCE, Reply, read_tolerance
from priorbound.audit.conform.junit import junit_xml
from priorbound.audit.conform.program import DEFAULT_TIMEOUT, Program
from priorbound.audit.conform.scorecard import (
    STALE_WAIVER,
    Result,
    conclusion,
    judge,
    speaks_protocol,
    suspects,
    verdict,
)
from priorbound.audit.conform.shrink import shrink, worth_shrinking
from priorbound.audit.display import terminal
from priorbound.audit.files import json_text, open_output, write_whole
from priorbound.audit.report import conformance, pages
from priorbound.audit.running.parallel import ordered_map
from priorbound.errors import InvalidInputError
from priorbound.problems import KINDS
from priorbound.reading.exact import read_positive
from priorbound.reading.fields import read_choice
from priorbound.tables.vectors import Vector, load_defects, load_vectors

_USUAL_FRESH_PROBLEMS = 50
_EXIT_STATUS = {"conforms": options.OK, "fails": options.CHECK_FAILED, "not judged": options.INCOMPLETE}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] (-- COMMAND... | --export FILE | --answers FILE)"
    parser.add_argument(
        "command",
        nargs=argparse.REMAINDER,
        metavar="COMMAND",
        help="a program that reads problems as JSON Lines and writes one answer a line",
    )
    parser.add_argument("--export", metavar="FILE", help="only write the problems, as JSON Lines or .csv")
    parser.add_argument("--answers", metavar="FILE", help="grade a returned file: JSON Lines, .csv, .tsv or .xlsx")
    group = parser.add_argument_group("problems")
    group.add_argument("--kind", action="append", metavar="LIST", help="only these kinds, separated by commas")
    group.add_argument("--defect", action="append", metavar="LIST", help="only the vectors of these defects")
    group.add_argument(
        "--edition", type=int, choices=suite.EDITIONS, help="only the vectors that this edition of the suite added"
    )
    group.add_argument("--seed", type=int, metavar="N", help="add fresh problems, and shrink those that fail")
    group.add_argument(
        "--count", type=options.positive_integer, metavar="N", help=f"how many (default {_USUAL_FRESH_PROBLEMS})"
    )
    group = parser.add_argument_group("grading")
    group.add_argument("--tolerance", default=DEFAULT_TOLERANCE, metavar="X", help="relative (default 1e-6)")
    group.add_argument(
        "--timeout", default=DEFAULT_TIMEOUT, metavar="SECONDS", help=f"for each answer (default {DEFAULT_TIMEOUT:g})"
    )
    group.add_argument("--waivers", metavar="FILE", help="known failures, each with an id and a reason")
    group = parser.add_argument_group("output")
    group.add_argument("--report", metavar="DIR", help="write conformance.html, .json and .xml in this folder")
    group.add_argument("--json", metavar="FILE", help="write the results as JSON")
    group.add_argument("--junit", metavar="FILE", help="write the results as JUnit XML")
    options.add_table_options(parser)
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    command = arguments.command[1:] if arguments.command[:1] == ["--"] else arguments.command
    if sum(map(bool, (command, arguments.export, arguments.answers))) != 1:
        raise InvalidInputError("give exactly one of -- COMMAND..., --export FILE and --answers FILE")
    options.check_distinct(arguments.answers, arguments.waivers, arguments.export, arguments.json, arguments.junit)
    tolerance = read_tolerance(arguments.tolerance, "--tolerance")
    program = Program(command, float(read_positive(arguments.timeout, "--timeout")))
    known = {vector.id for vector in load_vectors()}
    waivers = exchange.read_waivers(arguments.waivers, known) if arguments.waivers else {}
    frozen = _frozen_vectors(arguments)
    fresh = _fresh_vectors(arguments, frozen)
    vectors = frozen + fresh
    if arguments.export:
        exchange.export_problems([vector.problem for vector in vectors], arguments.export)
        return options.OK
    if arguments.report:
        pages.make_folder(arguments.report)
    results = judge(vectors, _replies(arguments, program, vectors, known), tolerance, waivers)
    to_shrink = worth_shrinking(results[len(frozen) :]) if command else []
    shrunk = [shrink(failure, program.ask, tolerance) for failure in to_shrink]
    _write_files(arguments, command, results, shrunk, tolerance)
    if arguments.json != "-":
        _print_results(results, shrunk)
    return _EXIT_STATUS[verdict(results)]


def _chosen(lists: Sequence[str] | None, flag: str, choices: Collection[str]) -> Collection[str]:
    return [read_choice(word.strip(), flag, choices) for word in ",".join(lists).split(",")] if lists else choices


def _frozen_vectors(arguments: argparse.Namespace) -> list[Vector]:
    kinds, defects = _chosen(arguments.kind, "--kind", KINDS), _chosen(arguments.defect, "--defect", load_defects())
    vectors = [vector for vector in load_vectors() if vector.problem["kind"] in kinds and vector.defect in defects]
    if not vectors:
        raise InvalidInputError("--kind and --defect: no vector has both")
    if not (vectors := [vector for vector in vectors if arguments.edition in (None, vector.edition)]):
        raise InvalidInputError("--edition: it added no vector of these kinds and defects")
    return vectors


def _fresh_vectors(arguments: argparse.Namespace, frozen: Sequence[Vector]) -> list[Vector]:
    if arguments.seed is None:
        if arguments.count:
            raise InvalidInputError("--count: needs --seed")
        return []
    count = arguments.count or _USUAL_FRESH_PROBLEMS
    limits.FRESH_PROBLEMS.check(count, "--count")
    solved = ordered_map(
        suite.solved_vector, suite.fresh_problems(arguments.seed, count, frozen), options.chosen_spread(arguments)
    )
    vectors = list(terminal.progress(solved, total=count))
    for vector in filter(lambda vector: not suite.is_answered(vector), vectors):
        terminal.warn(f"left out, because the reference does not solve it: {json_text(vector.problem)}")
    return list(filter(suite.is_answered, vectors))


def _replies(
    arguments: argparse.Namespace, program: Program, vectors: Sequence[Vector], known: Collection[str]
) -> Mapping[str, Reply]:
    if arguments.answers:
        wanted = {vector.id: vector.edition for vector in vectors}
        return exchange.read_answers(arguments.answers, wanted, known, **options.table_options(arguments))
    bar = iter(terminal.progress(vectors))
    next(bar)
    return program.ask([vector.problem for vector in suite.in_turn(vectors)], on_reply=partial(next, bar, None))


def _write_files(
    arguments: argparse.Namespace,
    command: Sequence[str],
    results: Sequence[Result],
    shrunk: Sequence[Result],
    tolerance: Decimal,
) -> None:
    settings = {
        "command": shlex.join(command) or None,
        "answers": arguments.answers,
        "tolerance": f"{tolerance:e}",
        "kinds": arguments.kind and ",".join(arguments.kind),
        "defects": arguments.defect and ",".join(arguments.defect),
        "edition": arguments.edition,
        "seed": arguments.seed,
    }
    if arguments.report or arguments.json:
        data = conformance.report_data(results, shrunk, settings, [*command, arguments.answers, arguments.waivers])
        if arguments.report:
            pages.write_report("conformance", data, arguments.report)
        if arguments.json:
            with open_output(arguments.json) as file:
                print(json_text(data, indent=1), file=file)
    for path in filter(None, [arguments.junit, arguments.report and Path(arguments.report, "conformance.xml")]):
        with write_whole(path, binary=True) as binary:
            binary.write(junit_xml(results))


def _print_results(results: Sequence[Result], shrunk: Sequence[Result]) -> None:
    """The details come first, so that the conclusion is what stays on the screen."""
    suspected = suspects(results)
    examples = [(f"{len(each.caught)}/{len(each.judged)}", each.caught[0]) for each in suspected]
    examples += [("", result) for result in results if result.standing == STALE_WAIVER]
    if examples:
        rows = [(failed, result.vector.id, result.standing, result.reason) for failed, result in examples]
        terminal.print_table(["failed", "for example", "outcome", "reason"], rows, right=[0])
        print()
    for result in shrunk:
        print(f"A fresh failure, shrunk:\n  {json_text(result.vector.problem)}")
        print(f"  {result.standing}: {terminal.safe_text(result.reason)}\n")
    print(conclusion(results))
    if suspected and speaks_protocol(results):
        defect = suspected[0].defect
        print(f"Look first at the vectors {defect.id}, which are built to catch: {defect.title}.")
        print(textwrap.fill(f"{defect.explanation} {defect.remedy}", 110, initial_indent="  ", subsequent_indent="  "))
