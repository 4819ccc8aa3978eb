"""Show that each requirement's checks bite: ``python -m oracle_tests.support.broken_code [ID...]``.

Every function that a requirement names is broken in turn, and one of that requirement's own checks must then fail.
An error that stops the checks does not count, since any check that called the function would stop too.
"""

import dataclasses
import inspect
import io
import multiprocessing
import os
import pkgutil
import re
import sys
from contextlib import redirect_stderr, suppress
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial, wraps
from unittest.mock import patch

import numpy as np
from flint import arb

from priorbound import PriorboundError, tables
from priorbound.audit.verify import SUBJECTS, run_sections, subject_of
from priorbound.audit.verify.sections import Check, Section

CAUGHT = 77
SECONDS = 300  # broken code may never end
DECIMAL = re.compile(r"-?\d*\.\d+(e[+-]?\d+)?|-?\d+e[+-]?\d+")


def altered(value, change):
    """``value`` with ``change`` applied to everything in it that is not a container."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        copy = object.__new__(type(value))
        for field in dataclasses.fields(value):
            object.__setattr__(copy, field.name, altered(getattr(value, field.name), change))
        return copy
    if isinstance(value, dict):
        return type(value)(altered(list(value.items()), change))
    if isinstance(value, tuple | list):
        entries = [altered(entry, change) for entry in value]
        return value._make(entries) if hasattr(value, "_make") else type(value)(entries)
    return (altered(entry, change) for entry in value) if inspect.isgenerator(value) else change(value)


def scaled(factor):
    def change(value):
        if isinstance(value, str) and DECIMAL.fullmatch(value):
            return str(change(Decimal(value)))
        inexact = isinstance(value, np.ndarray) and value.dtype.kind in "fc"
        if inexact or isinstance(value, float | Fraction | Decimal | arb) or hasattr(value, "_mpf_"):
            return value * factor.numerator / factor.denominator
        return value

    return lambda call: altered(call(), change)


def reversed_verdicts(call):
    def change(value):
        if isinstance(value, Enum):
            return next(other for other in type(value) if other is not value)
        return not value if isinstance(value, bool | np.bool_) else value

    return altered(call(), change)


def reversed_arrays(call):
    return altered(call(), lambda value: value[::-1] if isinstance(value, np.ndarray) and value.ndim else value)


def emptied(call):
    result = call()
    return type(result)() if type(result) in (list, tuple, dict) else None


def silent_refusals(call):
    try:
        return call()
    except PriorboundError as error:
        raise type(error)("") from None


FAULTS = {
    "numbers halved": scaled(Fraction(1, 2)),
    "numbers 0.1% too high": scaled(Fraction(1001, 1000)),
    "verdicts reversed": reversed_verdicts,
    "arrays reversed": reversed_arrays,
    "nothing returned": emptied,
    "refusals without a reason": silent_refusals,
}


def plant(name, fault):
    """Break a function wherever it has been imported, or every public method of a class."""

    def broken(function):
        return wraps(function)(lambda *given, **keywords: fault(lambda: function(*given, **keywords)))

    target = pkgutil.resolve_name(name)
    if inspect.isclass(target):
        for key, method in list(vars(target).items()):
            if inspect.isfunction(method) and not key.startswith("_"):
                setattr(target, key, broken(method))
        return
    for module in [module for key, module in sys.modules.items() if key.startswith("priorbound")]:
        for key in [key for key, value in vars(module).items() if value is target]:
            setattr(module, key, broken(target))


def _call_in(frame):
    """The call of a module's function that is running in this frame, or else in the nearest that led to it."""
    while frame.f_code.co_name not in frame.f_globals:
        frame = frame.f_back
    function = frame.f_globals[frame.f_code.co_name]
    return partial(function, **{name: frame.f_locals[name] for name in inspect.signature(function).parameters})


def makers_of_checks(subjects):
    """Run the checks unbroken, and note the call that made each one, and the one that made its section.

    The first is quicker to repeat, but may have been handed its figures ready made.
    """
    alone, in_section, make_check, make_section = {}, {}, Check.__init__, Section.__init__

    def noting_check(check, *given, **keywords):
        make_check(check, *given, **keywords)
        alone[check.id] = _call_in(sys._getframe(1))

    def noting_section(section, *given, **keywords):
        make_section(section, *given, **keywords)
        in_section.update(dict.fromkeys([check.id for check in section.checks], _call_in(sys._getframe(1))))

    with patch.object(Check, "__init__", noting_check), patch.object(Section, "__init__", noting_section):
        sections = run_sections(subjects)
    if failed := [check.id for section in sections for check in section.checks if not check.passed]:
        sys.exit(f"These fail with nothing broken: {', '.join(failed)}")
    return alone, in_section


def _try(name, fault, makers):
    make_check = Check.__init__

    def watching(check, *given, **keywords):
        make_check(check, *given, **keywords)
        if check.id in makers and not check.passed:
            os._exit(CAUGHT)

    plant(name, fault)
    with patch.object(Check, "__init__", watching), redirect_stderr(io.StringIO()):
        for maker in dict.fromkeys(makers.values()):
            with suppress(Exception):
                maker()


def is_caught(name, fault, makers):
    """Whether one of the checks in ``makers`` fails, in a copy of this process in which ``name`` has the fault."""
    process = multiprocessing.get_context("fork").Process(target=_try, args=(name, fault, makers))
    process.start()
    process.join(SECONDS)
    process.kill()
    return process.exitcode == CAUGHT


def main(ids):
    chosen = [each for each in tables.load_requirements() if not ids or each.id in ids]
    needed = {subject_of(check) for each in chosen for check in each.checks}
    makers = makers_of_checks([subject for subject in SUBJECTS if subject in needed])
    missed = 0
    for requirement in chosen:
        ways = [{check: way[check] for check in requirement.checks} for way in makers]
        for name in requirement.code if requirement.checks else ():
            fault = next((words for way in ways for words in FAULTS if is_caught(name, FAULTS[words], way)), None)
            missed += fault is None
            print(requirement.id, f"{name}:", f"caught with {fault}" if fault else "NOT CAUGHT", flush=True)
    print("Covered by tests only:", ", ".join(each.id for each in chosen if not each.checks) or "none")
    return 1 if missed else 0


if __name__ == "__main__":
    os.environ.setdefault("NUMBA_THREADING_LAYER", "workqueue")  # the one that survives a fork
    sys.exit(main(sys.argv[1:]))
