"""``priorbound fault-tree``: the range of each top event's probability, what matters to it, and a verdict."""

import argparse
import csv
from collections.abc import Sequence
from dataclasses import replace
from typing import TextIO

from priorbound.answers import Answer
from priorbound.audit.claims.verdicts import Verdict
from priorbound.audit.commands import options
from priorbound.audit.components import Settings
from priorbound.audit.display import terminal
from priorbound.audit.display.fault_tree import print_answers
from priorbound.audit.fault_tree.findings import Claim, answer_top, judged, warnings_on
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.study import USUAL_MISSION_TIME, Study, prepare
from priorbound.audit.fault_tree.upper_model import write_upper_model
from priorbound.audit.files import Source, check_writable, json_text, open_output, output_format, spreadsheet_text
from priorbound.audit.report import fault_tree as report
from priorbound.audit.report import pages
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.tables import example_path

_FORMATS = ("table", "csv", "json")
_EXAMPLES = {"feedwater": ("feedwater_tree.xml", "feedwater_counts.csv", "nrc2020_priors.csv")}
_COLUMNS = (
    *("id", "top", "status", "label", "estimate", "lower", "lower_reached", "upper_reached", "upper", "sharp"),
    *("independent", "claimed", "verdict", "factor", "note", "message"),
)
_LEAST_DIGITS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="Open-PSA files, or JSON; - is standard input")
    parser.add_argument(
        "--example", choices=_EXAMPLES, help="a model, counts and a data book that ship with priorbound"
    )
    group = parser.add_argument_group("the model")
    group.add_argument(
        "--top", action="append", default=[], metavar="GATE", help="(default: each gate that no other gate uses)"
    )
    group.add_argument("--table", metavar="FILE", help="a component table; a row replaces what has its name")
    group.add_argument("--events", metavar="FILE", help="a table of event, parameter, mission_time and factor")
    group.add_argument("--mission-time", metavar="HOURS", help=f"system-mission-time (default {USUAL_MISSION_TIME})")
    group.add_argument("--independent", action="store_true", help="give each event a copy of its parameter")
    group = parser.add_argument_group("verdict and evidence (the first and the last prove the bounds, by default)")
    group.add_argument("--claimed", metavar="P", help="judge this submitted probability of the top event")
    group.add_argument("--tolerance", metavar="F", help="pass a claim that is at most F times too low")
    group.add_argument("--report", metavar="DIR", help="write a page, its JSON, the certificates and the inputs here")
    parser.add_argument("--write", metavar="FILE", help="write the model with each basic event at its own upper bound")
    parser.add_argument("--format", choices=_FORMATS, help="default: as the name of the output file ends, else table")
    options.add_output_option(parser)
    options.add_engine_options(parser, certify=True)
    options.add_component_options(parser)


def run(arguments: argparse.Namespace) -> int:
    claim = Claim.read(arguments.claimed, arguments.tolerance)
    needs_proof = bool(claim or arguments.report) and arguments.engine != "fast"
    solver = Solver.choose(arguments.engine, arguments.digits, arguments.certify or needs_proof)
    if claim and solver.digits < _LEAST_DIGITS:
        raise InvalidInputError(f"--digits: a verdict needs at least {_LEAST_DIGITS}")
    form = output_format(arguments.output, arguments.format, _FORMATS)
    study = prepare(_inputs(arguments, solver.digits))
    _check_outputs(arguments, study, claim)
    for warning in study.warnings:
        terminal.warn(warning)
    if study.components and form != "table":
        options.say_reading(study.components, is_passed_through=False)

    answers = [answer_top(top, solver, solver.engine) for top in terminal.progress(study.tops, unit="top events")]
    if arguments.report:
        data = report.report_data(study, answers, claim)
        pages.write_report(report.NAME, data, arguments.report, certified=answers, inputs=study.inputs.files())
    answers = [Answer(answer, **judged(answer, claim, solver.digits)) if claim else answer for answer in answers]
    answers = [Answer(answer, independent=True) if arguments.independent else answer for answer in answers]
    _say_what_is_amiss(answers)
    with open_output(arguments.output) as output:
        _write(study, answers, form, output)
    if arguments.write and all(answer["status"] == "ok" for answer in answers):
        with open_output(arguments.write) as file:
            write_upper_model(study.tops, replace(solver, certify=False), file)
    return _exit_status(answers, claim)


def _inputs(arguments: argparse.Namespace, digits: int) -> Inputs:
    if bool(arguments.models) == bool(arguments.example):
        raise InvalidInputError("give the files of a model, or else --example")
    reading = options.chosen_settings(arguments)
    table, priors, events = (
        Source(path) if path else None for path in (arguments.table, arguments.priors, arguments.events)
    )
    models = tuple(map(Source, dict.fromkeys(arguments.models)))
    if arguments.example:
        model, counts, book = (Source(example_path(name), name=name) for name in _EXAMPLES[arguments.example])
        models, table, priors = (model,), table or counts, priors or (None if table else book)
    if not table and (events or reading != Settings(encoding=reading.encoding)):
        raise InvalidInputError("--events and the options for a component table need --table")
    return Inputs(
        models=models,
        table=table,
        priors=priors,
        events=events,
        tops=tuple(arguments.top),
        mission_time=arguments.mission_time,
        independent=arguments.independent,
        digits=digits,
        reading=reading,
    )


def _check_outputs(arguments: argparse.Namespace, study: Study, claim: Claim | None) -> None:
    """Refuse before the work what could not be done after it."""
    if claim and len(study.tops) > 1:
        raise InvalidInputError(f"--claimed is about one top event, and there are {len(study.tops)}; choose with --top")
    if arguments.write and any(top.model is not study.tops[0].model for top in study.tops):
        raise InvalidInputError("--write writes one model, and the input holds several")
    for source in study.inputs.files().values():
        options.check_distinct(str(source.path), arguments.output, arguments.write)
    check_writable(arguments.write)
    if arguments.report:
        pages.make_folder(arguments.report)


def _say_what_is_amiss(answers: Sequence[Answer]) -> None:
    for answer in answers:
        source = f"{answer['id']}: " if len(answers) > 1 else ""
        if answer["status"] != "ok":
            terminal.print_error(source + answer["message"])
        for warning in warnings_on(answer):
            terminal.warn(source + warning)


def _write(study: Study, answers: Sequence[Answer], form: str, output: TextIO) -> None:
    if form == "json":
        for top, answer in zip(study.tops, answers, strict=True):
            warnings = [*dict.fromkeys(top.model.warnings), *warnings_on(answer)]
            print(json_text(answer | {"warnings": warnings}), file=output)
    elif form == "csv":
        columns = [column for column in _COLUMNS if any(column in answer for answer in answers)]
        cells = ([answer.get(column) for column in columns] for answer in answers)
        rows = (["" if cell is None else spreadsheet_text(str(cell)) for cell in row] for row in cells)
        csv.writer(output, lineterminator="\n").writerows([columns, *rows])
    elif solved := [answer for answer in answers if answer["status"] == "ok"]:
        print_answers(solved, study.reading, output)


def _exit_status(answers: Sequence[Answer], claim: Claim | None) -> int:
    statuses = {answer["status"] for answer in answers}
    if statuses != {"ok"}:
        return options.BAD_INPUT if "infeasible" in statuses else options.exit_status(statuses)
    if claim is None or claim.passes(answers[0]):
        return options.OK
    return options.INCOMPLETE if answers[0]["verdict"] == Verdict.UNDECIDED else options.CHECK_FAILED
