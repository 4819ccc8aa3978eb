"""Random fault trees that are small enough to be solved by listing the states of their events."""

from random import Random
from typing import Any

from priorbound.audit.conform.recipes.draws import between
from priorbound.audit.conform.recipes.fault_trees import event, parameter


def random_fault_tree(random: Random) -> dict[str, Any]:
    """Gates of every type over up to six events. An event may serve several gates, and a parameter several events."""
    parameters = {
        f"p{index + 1}": parameter(random, timed=random.random() < 0.4) for index in range(random.randint(1, 3))
    }
    events = {f"e{index + 1}": event(random, name, parameters) for index, name in enumerate(parameters)}
    for index in range(len(events), random.randint(3, 6)):
        shared = event(random, random.choice(list(parameters)), parameters)
        events[f"e{index + 1}"] = random.choice([shared, {"probability": between(random, 1e-4, 0.5)}])
    gates: dict[str, Any] = {}
    waiting = list(events)
    while len(waiting) > 1:
        kind = random.choice(["and", "or", "and", "or", "atleast", "xor", "not"] if len(gates) < 5 else ["or"])
        arguments = [waiting.pop(0) for _ in range(min(len(waiting), 1 if kind == "not" else random.randint(2, 3)))]
        if kind != "not" and random.random() < 0.3:
            arguments = list(dict.fromkeys([*arguments, random.choice(list(events))]))
        waiting.append(f"g{len(gates) + 1}")
        needed = {"k": random.randint(1, len(arguments))} if kind == "atleast" else {}
        gates[waiting[-1]] = {"type": kind, "of": arguments, **needed}
    tree = {"top": waiting[0], "gates": gates, "events": events, "parameters": parameters}
    return {"id": "fault_tree", "kind": "fault_tree", **tree}
