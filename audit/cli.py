"""The ``priorbound`` command. A subcommand's module is imported only when it is chosen."""

import argparse
import contextlib
import importlib
import io
import os
import sys
import traceback
from collections.abc import Sequence

from priorbound.audit.commands.options import BAD_INPUT, CLOSED_PIPE, INCOMPLETE, INTERRUPTED, OK
from priorbound.audit.display import terminal
from priorbound.audit.running.signals import unwinding_on_termination
from priorbound.errors import InfeasibleError, InvalidInputError, PriorboundError
from priorbound.version import VERSION

COMMANDS = {
    "bounds": "Bound the Bayes estimate of each component in a table",
    "solve": "Answer problems given in JSON, one answer a line",
    "system": "Estimate a system's reliability from tests at every level of its tree",
    "belief": "Bound the probability that a model's output is acceptable",
    "fault-tree": "Bound the probability of a fault tree's top event",
    "check": "Prove certified answers, or a folder of evidence, again without a solver",
    "verify": "Hold both engines against the papers' tables and the test vectors",
    "audit": "Give a verdict on each estimate that someone submitted",
    "conform": "Test another implementation",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with terminal.showing_warnings(), unwinding_on_termination():
            status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        return CLOSED_PIPE
    except PriorboundError as error:
        return _fail(str(error), BAD_INPUT if isinstance(error, InvalidInputError | InfeasibleError) else INCOMPLETE)
    except OSError as error:
        _discard_output()
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), BAD_INPUT)
    except MemoryError:
        return _fail("the input needs more memory than there is", BAD_INPUT)
    except Exception:  # Python's own status, 1, would read as a failed check
        return _fail(f"internal error; please report it\n{traceback.format_exc().rstrip()}", INCOMPLETE)
    return status


def _run(words: list[str]) -> int:
    try:
        arguments = _parser(next((word for word in words if not word.startswith("-")), None)).parse_args(words)
    except SystemExit as stop:  # argparse has printed the help, or what is wrong with the usage
        return BAD_INPUT if stop.code else OK
    return int(arguments.run_command(arguments))


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="priorbound",
        description="Check reliability estimates made from too little data.",
        epilog="Exit status: 0 all well; 1 a check or verdict failed; 2 bad usage or input; 3 incomplete.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"priorbound {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary}.", allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"priorbound.audit.commands.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    return parser


def _fail(message: str, status: int) -> int:
    with contextlib.suppress(OSError):
        terminal.print_error(message)
    return status


def _discard_output() -> None:
    """Drop output that cannot be written. Python would try again as it exits, and complain."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
