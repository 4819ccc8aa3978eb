"""A program written against a release keeps working. Each folder of stored/ has that release's interface."""

import importlib
import json

import pytest

from oracle_tests.support.interface import describe, flags_of, public_names
from oracle_tests.support.paths import DATA

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in DATA.glob("stored/*/interface.json")}


def released(part):
    return [
        pytest.param(name, entries, id=f"{release}-{name}")
        for release, interface in sorted(RELEASES.items())
        for name, entries in interface[part].items()
    ]


def breaks(before, now):
    """The ways in which a call that worked before can fail now."""
    if not before:
        return []
    found = [f"lost {name}" for key in ("keywords", "attributes") for name in before[key] if name not in now[key]]
    found += [f"requires {name}" for name in now["required"] if name not in before["required"]]
    if now["positional"][: len(before["positional"])] != before["positional"]:
        found.append("reordered its arguments")
    return found


@pytest.mark.parametrize(("module", "names"), released("modules"))
def test_every_released_name_is_still_public_and_takes_its_arguments(module, names):
    assert set(names) <= set(public_names()[module])
    loaded = importlib.import_module(module)
    found = {name: breaks(before, describe(getattr(loaded, name))) for name, before in names.items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize(("command", "flags"), released("commands"))
def test_every_released_flag_still_takes_its_values(command, flags):
    now = flags_of(command)
    assert [flag for flag in flags if flag not in now] == []
    assert [flag for flag, choices in flags.items() if now[flag] and not set() < set(choices) <= set(now[flag])] == []


@pytest.mark.parametrize(
    ("changed", "faults"),
    [
        (lambda prior, level=0.9, digits=30, *, more=None: None, []),
        (lambda prior, level=0.9: None, ["lost digits"]),
        (lambda level, prior, *, digits=30: None, ["requires level", "reordered its arguments"]),
        (lambda prior, *, level=0.9, digits=30: None, ["reordered its arguments"]),
    ],
)
def test_a_break_is_noticed(changed, faults):
    assert breaks(describe(lambda prior, level=0.9, *, digits=30: None), describe(changed)) == faults
