"""The flags and exit statuses that commands share."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from priorbound.audit.components import ComponentTable, Settings
from priorbound.audit.components.request import USUAL_LEVEL
from priorbound.audit.components.settings import data_book_path
from priorbound.audit.display import terminal
from priorbound.audit.files import is_replaceable
from priorbound.audit.running.parallel import Spread
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError

OK = 0
CHECK_FAILED = 1
BAD_INPUT = 2
INCOMPLETE = 3
INTERRUPTED = 130  # as a shell reports SIGINT
CLOSED_PIPE = 141  # and SIGPIPE


def exit_status(statuses: Iterable[str]) -> int:
    """The exit status for answers with these statuses. That a class is empty is an answer like any other."""
    seen = set(statuses)
    if "invalid" in seen:
        return BAD_INPUT
    return INCOMPLETE if seen & {"failed", "unsupported"} else OK


def positive_integer(text: str) -> int:
    """An argparse type."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, found {text!r}")
    return int(text)


def add_engine_options(parser: argparse.ArgumentParser, *, certify: bool = False) -> None:
    """``--engine``, ``--digits`` and, if asked for, ``--certify``. :func:`chosen_solver` reads them."""
    group = parser.add_argument_group("engine")
    group.add_argument(
        "--engine", choices=["fast", "reference"], help="floats (the default), or the reference at any precision"
    )
    group.add_argument(
        "--digits", type=positive_integer, metavar="N", help="significant digits (default 30); selects the reference"
    )
    if certify:
        group.add_argument(
            "--certify", action="store_true", help="add certificates for `priorbound check`; selects the reference"
        )


def chosen_solver(arguments: argparse.Namespace) -> Solver:
    """The function from a problem to its answer that the engine options ask for."""
    return Solver.choose(arguments.engine, arguments.digits, getattr(arguments, "certify", False))


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """``--sheet``, ``--encoding`` and ``--decimal``. :func:`table_options` reads them."""
    group = parser.add_argument_group("reading (each is detected unless given)")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or by number from 1")
    group.add_argument("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1251")
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, which decides what 1,234 is")


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of ``read_table`` that the table options ask for."""
    return {"sheet": arguments.sheet, "encoding": arguments.encoding, "decimal": arguments.decimal}


def add_component_options(parser: argparse.ArgumentParser) -> None:
    """The flags of every command that reads a component table. :func:`chosen_settings` reads them."""
    group = parser.add_argument_group("the component table")
    group.add_argument("--priors", metavar="FILE", help="a data book, in which each row's type or name finds its prior")
    group.add_argument("--priors-sheet", metavar="NAME", help="the sheet of the data book")
    for flag, metavar, meaning in (
        ("--column", "ROLE=HEADER", "read a column in a role, whatever its header"),
        ("--set", "ROLE=VALUE", "give every row this value where it states none"),
    ):
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=f"{meaning}; may be repeated")
    group.add_argument("--keep", metavar="LIST", help="the moments and percentiles of the class, such as mean,p05,p95")
    group.add_argument(
        "--as-printed", action="store_true", help="each moment and percentile stands for all that round to it"
    )
    group.add_argument(
        "--unimodal", action="store_true", help="only priors with one peak: at the mode column, or the ordinary prior's"
    )
    add_table_options(parser)


def chosen_settings(arguments: argparse.Namespace) -> Settings:
    """How the component options ask for a table to be read."""
    same = {key: getattr(arguments, key) for key in ("priors_sheet", "keep", "as_printed", "unimodal")}
    lists = {"columns": arguments.column, "defaults": arguments.set}
    book = {"priors": arguments.priors and data_book_path(arguments.priors)}
    return Settings.from_json(same | lists | book | table_options(arguments))


def say_reading(components: ComponentTable, *, is_passed_through: bool) -> None:
    """Beside an output for programs, tell a person how the columns were taken: always, if some are not in it."""
    uses = components.uses[len(components.columns.uses) * is_passed_through :]
    if sys.stderr.isatty() or any(use.role is None for use in uses):
        terminal.print_error("\n".join(map(terminal.safe_text, components.reading)))


def add_foresight_options(group: argparse._ActionsContainer) -> None:
    """``--moment``, ``--predict``, ``--plan`` and ``--level``. :func:`foresight` reads them."""
    group.add_argument("--moment", metavar="ORDER", help="the range of a posterior moment: 2 for two like units")
    group.add_argument(
        "--predict", metavar="SIZE", help="the range of the probability of a failure in a mission, such as 24h"
    )
    group.add_argument(
        "--plan", metavar="THRESHOLD", help="the failure-free testing that shows θ to be at most this under every prior"
    )
    group.add_argument("--level", metavar="P", help=f"how sure the plan must make that (default {USUAL_LEVEL})")


def foresight(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of ``read_request`` that the foresight options ask for."""
    return {key: getattr(arguments, key) for key in ("moment", "predict", "plan", "level")}


def add_output_option(parser: argparse.ArgumentParser) -> None:
    """``-o FILE``, for ``open_output``."""
    parser.add_argument("-o", "--output", metavar="FILE", help="write to this file, whole or not at all")


def add_parallel_options(parser: argparse.ArgumentParser) -> None:
    """``--workers`` and ``--scheduler``. :func:`chosen_spread` reads them."""
    group = parser.add_argument_group("parallel runs").add_mutually_exclusive_group()
    group.add_argument(
        "--workers", type=positive_integer, metavar="N", help="local processes (default: one a core for long work)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def chosen_spread(arguments: argparse.Namespace) -> Spread:
    """Where the parallel options ask for the work to run."""
    return Spread(workers=arguments.workers, scheduler=arguments.scheduler)


def add_resume_option(parser: argparse.ArgumentParser) -> None:
    """``--resume``. :func:`journal_path` reads it, with ``--output``."""
    parser.add_argument(
        "--resume",
        metavar="JOURNAL",
        help="record finished problems here, and skip those that an interrupted run recorded "
        "(default with -o FILE: FILE.journal)",
    )


def journal_path(arguments: argparse.Namespace) -> str | None:
    """Where finished problems are recorded until the run is complete."""
    return arguments.resume or (f"{arguments.output}.journal" if is_replaceable(arguments.output) else None)


def check_distinct(*paths: str | None) -> None:
    """Refuse to write over the input, or to write two things to one file."""
    files = [Path(path).resolve() for path in paths if path and is_replaceable(path)]
    for file in files:
        if files.count(file) > 1:
            raise InvalidInputError(f"{file}: is named twice; the input and each output need a file of their own")
