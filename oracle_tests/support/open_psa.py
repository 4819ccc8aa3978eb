"""Short ways to write Open-PSA models, and the probability of what is read from them, summed over all states."""

import itertools
import math
from fractions import Fraction

from priorbound import PriorboundError
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.study import prepare
from priorbound.audit.files import Source

ABC = {"a": 0.1, "b": 0.2, "c": 0.3}
MISSION = "<system-mission-time/>"


def xml(tag, *children, **attributes):
    """An element. A number among its children is a ``<float>``, and a bare name is an ``<event>``."""
    inside = "".join(
        f'<float value="{each}"/>' if not isinstance(each, str) else each if "<" in each else f'<event name="{each}"/>'
        for each in children
    )
    return f"<{tag}{''.join(f' {key}={str(value)!r}' for key, value in attributes.items())}>{inside}</{tag}>"


def gate(name, formula, **attributes):
    return xml("define-gate", formula, name=name, **attributes)


def parameter(name, expression=None, **attributes):
    """A definition or, with no expression, a reference."""
    if expression is None:
        return xml("parameter", name=name, **attributes)
    return xml("define-parameter", expression, name=name, **attributes)


def group(kind, members, total, *factors):
    """A common-cause group, whose factors are pairs of a level and a value."""
    parts = [
        xml("members", *(xml("basic-event", name=name) for name in members)),
        xml("distribution", total),
        xml("factors", *(xml("factor", value, **({"level": level} if level else {})) for level, value in factors)),
    ]
    return xml("define-CCF-group", *parts, name="group", model=kind)


def model(formula, *definitions, events=ABC):
    """A model with the gate ``top`` on line 2, each further definition on a line, and then each event."""
    data = [xml("define-basic-event", value, name=name) for name, value in events.items()]
    lines = ['<opsa-mef><define-fault-tree name="tree">', gate("top", formula), *definitions, *data]
    return "\n".join([*lines, "</define-fault-tree></opsa-mef>"])


def read(folder, text, **inputs):
    """The first top event of a model, which is saved as model.xml."""
    (folder / "model.xml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return prepare(Inputs(models=(Source(folder / "model.xml"),), **inputs)).tops[0]


def problem_in(folder, text, **inputs):
    if isinstance(problem := read(folder, text, **inputs).problem, PriorboundError):
        raise problem
    return problem


def summed(problem):
    """The top event's probability, where every event's is a number."""

    def holds(name, state):
        if name in state:
            return state[name]
        entry = problem["gates"][name]
        count, size = sum(holds(each, state) for each in entry["of"]), len(entry["of"])
        rules = {"and": count == size, "or": count > 0, "not": count == 0, "xor": count % 2 == 1}
        return count >= entry["k"] if entry["type"] == "atleast" else rules[entry["type"]]

    chances = {name: Fraction(event["probability"]) for name, event in problem["events"].items()}
    states = (dict(zip(chances, values, strict=True)) for values in itertools.product([0, 1], repeat=len(chances)))
    weights = (
        math.prod(chance if state[name] else 1 - chance for name, chance in chances.items())
        for state in states
        if holds(problem["top"], state)
    )
    return float(sum(weights))
