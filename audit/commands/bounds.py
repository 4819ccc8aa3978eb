"""``priorbound bounds``: a row of bounds for each component of a table."""

import argparse
import contextlib
import itertools
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from priorbound.audit.commands import options
from priorbound.audit.components import ComponentTable, Request, open_components, read_request, writers
from priorbound.audit.components.answering import Batch, answer_batches
from priorbound.audit.components.output_columns import Layout
from priorbound.audit.display import terminal
from priorbound.audit.display.components import write_table
from priorbound.audit.files import check_writable, json_text, open_output, output_format, write_whole
from priorbound.audit.files.sheet_writer import check_fits
from priorbound.audit.running.journal import open_journal
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

FORMATS = ("table", "csv", "json", "xlsx")

_MOST_PLOTTED = 200
_MOST_LISTED = 10_000
_CELLS_COUNTED = 100_000
_MOST_WARNED = 200
_EXAMPLE_BOOKS = {"plant_counts": "nrc2020_priors", "feedwater_counts": "nrc2020_priors"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("table", nargs="?", metavar="TABLE", help="CSV, TSV or a workbook; - is standard input")
    source.add_argument(
        "--example", metavar="NAME", help="a table that comes with priorbound: loss_of_offsite_power or plant_counts"
    )
    options.add_component_options(parser)
    more = parser.add_argument_group("further results (a column's header may stand for a THRESHOLD, a SIZE or P)")
    more.add_argument("--exceedance", metavar="THRESHOLD", help="the range of the probability of being above this")
    more.add_argument("--credible", metavar="LEVEL", help="the robust and the ordinary credible interval, such as 0.9")
    more.add_argument("--risk", action="store_true", help="the range of the Bayes risk, and the sensitivity")
    more.add_argument(
        "--point-estimates", action="store_true", help="the conservative, least-regret and Gamma-minimax estimates"
    )
    options.add_foresight_options(more)
    parser.add_argument("--format", choices=FORMATS, help="default: as the name of the output file ends, else table")
    options.add_output_option(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw the ranges to a .png or .svg file")
    parser.add_argument("--certificates", metavar="FILE", help="certify, and write the answers for `priorbound check`")
    options.add_resume_option(parser)
    options.add_engine_options(parser, certify=True)
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    form, image_format = output_format(arguments.output, arguments.format, FORMATS), _image_format(arguments.plot)
    outputs = (arguments.output, arguments.plot, arguments.certificates, arguments.resume)
    for source in arguments.table, arguments.priors:
        options.check_distinct(source, *outputs)
    for path in arguments.plot, arguments.certificates:
        check_writable(path)
    solver = Solver.choose(arguments.engine, arguments.digits, arguments.certify or bool(arguments.certificates))
    wanted = {key: getattr(arguments, key) for key in ("exceedance", "credible", "risk", "point_estimates")}
    request = read_request(solver, **wanted, **options.foresight(arguments), priors=form == "json")
    components = _open(arguments, request)
    has_bar = sys.stderr.isatty() and (form == "table" or arguments.output or not sys.stdout.isatty())
    size = (
        sum(len(block.numbers) for block in components.columns.blocks(_CELLS_COUNTED))
        if has_bar or form == "xlsx"
        else 0
    )
    if form == "xlsx":
        check_fits(size)
    layout, tally = Layout.of(components, request), _Tally(components.table.name)
    journal_path = options.journal_path(arguments) if solver.engine == "reference" else None
    spread = options.chosen_spread(arguments)
    with open_journal(journal_path) as journal, contextlib.ExitStack() as stack:
        picture = arguments.plot and stack.enter_context(write_whole(arguments.plot, binary=True))
        certificates = arguments.certificates and stack.enter_context(write_whole(arguments.certificates))
        batches = stack.enter_context(contextlib.closing(answer_batches(components, request, spread, journal)))
        shown = _with_progress(batches, size) if has_bar else batches
        _write(tally.watch(shown, certificates), layout, components, form, arguments)
        if picture:
            _plot(tally, picture, image_format)
    if form != "table":
        options.say_reading(components, is_passed_through=True)
    return tally.report()


def _image_format(path: str | None) -> str:
    ending = Path(path or "plot.png").suffix.lower().lstrip(".")
    if ending not in ("png", "svg"):
        raise InvalidInputError(f"--plot: the name must end in .png or .svg, found {quoted(path)}")
    return ending


def _open(arguments: argparse.Namespace, request: Request) -> ComponentTable:
    path = arguments.table
    if path is None:
        from priorbound.tables import example_path

        path = example_path(arguments.example)
        arguments.priors = arguments.priors or _EXAMPLE_BOOKS.get(path.stem)
    return open_components(path, options.chosen_settings(arguments), asked=request.asked)


def _with_progress(batches: Iterable[Batch], size: int) -> Iterator[Batch]:
    steps = (None if place else batch for batch in batches for place in range(len(batch.numbers)))
    return filter(None, terminal.progress(steps, total=size, unit="rows"))


def _write(
    batches: Iterable[Batch], layout: Layout, components: ComponentTable, form: str, arguments: argparse.Namespace
) -> None:
    if form == "xlsx":
        with write_whole(arguments.output, binary=True) as file:
            writers.write_xlsx(batches, layout, file)
        return
    with open_output(arguments.output) as output:
        if form == "table":
            write_table(batches, layout, output, reading=components.reading, all_digits=arguments.digits is not None)
        else:
            (writers.write_csv if form == "csv" else writers.write_json)(batches, layout, output)


@dataclass
class _Tally:
    """What is remembered of the results as they stream past."""

    source: str
    statuses: Counter[str] = field(default_factory=Counter)
    first: list[dict[str, str]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    warned: int = 0
    """The number of rows with a warning."""

    def watch(self, batches: Iterable[Batch], certificates: IO[Any] | None) -> Iterator[Batch]:
        for batch in batches:
            fields, places = batch.fields, range(len(batch.numbers))
            self.statuses.update(fields["status"])
            for place in places[: _MOST_PLOTTED - len(self.first)]:
                self.first.append({key: column[place] for key, column in fields.items()} | {"name": batch.names[place]})
            for place in list(itertools.compress(places, fields["message"]))[: _MOST_LISTED - len(self.faults)]:
                self.faults.append(f"{self._place(batch, place)}: {fields['message'][place]}")
            warned = list(itertools.compress(places, fields["warnings"]))
            for place in warned[: max(_MOST_WARNED - self.warned, 0)]:
                self.warnings += [f"{self._place(batch, place)}: {warning}" for warning in fields["warnings"][place]]
            self.warned += len(warned)
            if certificates:
                answers = itertools.chain(*fields["answers"])
                certificates.writelines(f"{json_text(answer)}\n" for answer in answers if "certificate" in answer)
            yield batch

    def _place(self, batch: Batch, position: int) -> str:
        place, name = f"row {batch.numbers[position]}", batch.names[position]
        return f"{self.source}, {place}" + ("" if name in (place, "") else f" ({quoted(name)})")

    def report(self) -> int:
        """List the warnings and faults, and give the exit status. Here an empty class is a fault in its row."""
        sys.stdout.flush()
        for warning in self.warnings:
            terminal.warn(warning)
        if self.warned > _MOST_WARNED:
            terminal.warn(f"{self.warned:,} rows have warnings; the column `warnings` of a csv file has them all")
        for fault in self.faults:
            terminal.print_error(terminal.safe_text(fault))
        if lacking := self.statuses.total() - self.statuses["ok"]:
            unlisted = "; only the first are listed here" if lacking > len(self.faults) else ""
            terminal.print_error(f"no full answer for {lacking:,} of {self.statuses.total():,} rows{unlisted}")
        return options.BAD_INPUT if self.statuses["infeasible"] else options.exit_status(self.statuses)


def _plot(tally: _Tally, file: IO[bytes], image_format: str) -> None:
    from priorbound.audit.components.plot import plot_ranges

    if tally.statuses.total() > _MOST_PLOTTED:
        terminal.warn(f"the plot shows only the first {_MOST_PLOTTED} rows")
    plot_ranges(tally.first, file, image_format)
