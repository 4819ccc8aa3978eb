"""The public interface as data: names, arguments, the attributes of results, and flags.

``python -m oracle_tests.support.interface`` prints today's, to be stored with a release.
"""

import argparse
import dataclasses
import importlib
import inspect
import json
import typing

from priorbound import limits
from priorbound.audit.cli import COMMANDS

_IN_BOTH_ENGINES = ("", ".belief", ".system", ".fault_tree", ".grid", ".distributions", ".enumeration")
MODULES = (
    "priorbound",
    "priorbound.audit",
    "priorbound.audit.testing",
    "priorbound.tables",
    *(f"priorbound.{engine}{part}" for engine in ("fast", "reference") for part in _IN_BOTH_ENGINES),
    "priorbound.reference.proof",
)


def describe(value):
    """How a function or a class is called, and what can be read from its result."""
    if not callable(value) or (inspect.isclass(value) and not dataclasses.is_dataclass(value)):
        return {}
    parameters = inspect.signature(value).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    unpacked = [
        part for each in parameters if each.kind is each.VAR_KEYWORD for part in typing.get_args(each.annotation)
    ]
    return {
        "positional": [each.name for each in named if each.kind is not each.KEYWORD_ONLY],
        "keywords": sorted({each.name for each in named} | {key for part in unpacked for key in part.__annotations__}),
        "required": [each.name for each in named if each.default is each.empty],
        "attributes": _attributes(value if inspect.isclass(value) else inspect.signature(value).return_annotation),
    }


def _attributes(result):
    result = typing.get_origin(result) or result
    if not dataclasses.is_dataclass(result):
        return []
    names = {*dir(result), *(field.name for field in dataclasses.fields(result))}
    return sorted(name for name in names if not name.startswith("_"))


def flags_of(command):
    """Each flag of a command, with the values that it may take where they are a fixed few."""
    parser = argparse.ArgumentParser()
    importlib.import_module(f"priorbound.audit.commands.{command.replace('-', '_')}").add_arguments(parser)
    return {flag: sorted(action.choices or []) for action in parser._actions for flag in action.option_strings}


def snapshot(names):
    """The interface of these names, which are given by module."""
    modules = {
        module: {name: describe(getattr(importlib.import_module(module), name)) for name in names[module]}
        for module in names
    }
    return {"modules": modules, "commands": {command: flags_of(command) for command in COMMANDS}}


def public_names():
    """What each public module exports today."""
    return {module: importlib.import_module(module).__all__ for module in MODULES} | {
        "priorbound.limits": [name for name, limit in vars(limits).items() if isinstance(limit, limits.Limit)],
        "priorbound.reference.quantiles": ["quantile_bounds"],
        "priorbound.reference.two_quantile": ["two_quantile_lower_bound", "two_quantile_sets"],
        "priorbound.fast.two_quantile": ["two_quantile_lower_bound", "two_quantile_sets"],
    }


if __name__ == "__main__":
    print(json.dumps(snapshot(public_names()), sort_keys=True))
