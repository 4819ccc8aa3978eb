"""``priorbound bounds``: a row of bounds for each component of a table."""

import argparse
import contextlib
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from priorbound.audit.commands import options
from priorbound.audit.components import Result, answer_components, writers
from priorbound.audit.components.headers import role_of
from priorbound.audit.components.output_columns import Layout
from priorbound.audit.components.request import read_request
from priorbound.audit.display import terminal
from priorbound.audit.display.components import write_table
from priorbound.audit.files import Table, json_text, open_output, read_table, write_whole
from priorbound.audit.running.journal import open_journal
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

FORMATS = ("table", "csv", "json", "xlsx")

_MOST_PLOTTED = 200
_MOST_LISTED = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("table", nargs="?", metavar="TABLE", help="CSV, TSV or xlsx; - is standard input")
    source.add_argument("--example", metavar="NAME", help="a table that comes with priorbound: loss_of_offsite_power")
    parser.add_argument("--keep", metavar="LIST", help="the moments and percentiles of the class, such as mean,p05,p95")
    more = parser.add_argument_group("further results")
    more.add_argument(
        "--exceedance", metavar="THRESHOLD", help="the range of the probability of being above a number, or a column"
    )
    more.add_argument("--credible", metavar="LEVEL", help="the robust and the ordinary credible interval, such as 0.9")
    more.add_argument("--risk", action="store_true", help="the range of the Bayes risk, and the sensitivity")
    more.add_argument(
        "--point-estimates", action="store_true", help="the conservative, least-regret and Gamma-minimax estimates"
    )
    parser.add_argument("--format", choices=FORMATS, help="default: as the name of the output file ends, else table")
    options.add_output_option(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw the ranges to a .png or .svg file")
    parser.add_argument("--certificates", metavar="FILE", help="certify, and write the answers for `priorbound check`")
    options.add_resume_option(parser)
    options.add_engine_options(parser, certify=True)
    options.add_table_options(parser)
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    form, image_format = _output_format(arguments), _image_format(arguments.plot)
    options.check_distinct(arguments.table, arguments.output, arguments.plot, arguments.certificates, arguments.resume)
    solver = Solver.choose(arguments.engine, arguments.digits, arguments.certify or bool(arguments.certificates))
    table = _read(arguments)
    wanted = {key: getattr(arguments, key) for key in ("keep", "exceedance", "credible", "risk", "point_estimates")}
    components, request = read_request(table, solver, **wanted, priors=form == "json")
    layout, tally = Layout.of(components, request), _Tally(table.name)
    journal_path = options.journal_path(arguments) if solver.engine == "reference" else None
    spread = options.chosen_spread(arguments)
    has_bar = sys.stderr.isatty() and (form == "table" or arguments.output or not sys.stdout.isatty())
    with open_journal(journal_path) as journal, contextlib.ExitStack() as stack:
        picture = arguments.plot and stack.enter_context(write_whole(arguments.plot, binary=True))
        certificates = arguments.certificates and stack.enter_context(write_whole(arguments.certificates))
        results = stack.enter_context(contextlib.closing(answer_components(components, request, spread, journal)))
        shown = terminal.progress(results, total=sum(1 for _ in table), unit="rows") if has_bar else results
        _write(tally.watch(shown, certificates), layout, form, arguments)
        if picture:
            _plot(tally, picture, image_format)
    return tally.report()


def _output_format(arguments: argparse.Namespace) -> str:
    ending = Path(arguments.output or "").suffix.lower().lstrip(".")
    form: str = arguments.format or (ending if ending in FORMATS else "table")
    if form == "xlsx" and arguments.output in (None, "-"):
        raise InvalidInputError("--format xlsx needs a file: add -o FILE.xlsx")
    return form


def _image_format(path: str | None) -> str:
    ending = Path(path or "plot.png").suffix.lower().lstrip(".")
    if ending not in ("png", "svg"):
        raise InvalidInputError(f"--plot: the name must end in .png or .svg, found {quoted(path)}")
    return ending


def _read(arguments: argparse.Namespace) -> Table:
    path = arguments.table
    if path is None:
        from priorbound.tables import example_path

        path = example_path(arguments.example)
    table = read_table(path, expected=role_of, **options.table_options(arguments))
    if next(iter(table), None) is None:
        raise InvalidInputError(f"{table.name}: has no rows under its header")
    return table


def _write(results: Iterable[Result], layout: Layout, form: str, arguments: argparse.Namespace) -> None:
    if form == "xlsx":
        with write_whole(arguments.output, binary=True) as file:
            writers.write_xlsx(results, layout, file)
        return
    with open_output(arguments.output) as output:
        if form == "table":
            write_table(results, layout, output, all_digits=arguments.digits is not None)
        else:
            (writers.write_csv if form == "csv" else writers.write_json)(results, layout, output)


@dataclass
class _Tally:
    """What is remembered of the results as they stream past."""

    source: str
    statuses: Counter[str] = field(default_factory=Counter)
    first: list[Result] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def watch(self, results: Iterable[Result], certificates: IO[Any] | None) -> Iterator[Result]:
        for result in results:
            fields = result.fields
            self.statuses[fields["status"]] += 1
            if len(self.first) < _MOST_PLOTTED:
                self.first.append(result)
            if fields["status"] != "ok" and len(self.faults) < _MOST_LISTED:
                self.faults.append(f"{self._place(result)}: {fields['message']}")
            for warning in fields.get("warnings", ()):
                terminal.warn(f"{self._place(result)}: {warning}")
            if certificates:
                certificates.writelines(f"{json_text(a)}\n" for a in fields.get("answers", ()) if "certificate" in a)
            yield result

    def _place(self, result: Result) -> str:
        place, name = f"row {result.component.row.number}", result.component.name
        return f"{self.source}, {place}" + ("" if name in (place, "") else f" ({quoted(name)})")

    def report(self) -> int:
        """List the rows that lack an answer, and give the exit status. Here an empty class is a fault in its row."""
        sys.stdout.flush()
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
