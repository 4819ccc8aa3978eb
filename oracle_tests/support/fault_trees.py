"""Small random fault trees, and their probabilities from truth tables."""

import itertools
import math
from fractions import Fraction

COHERENT = ("and", "or", "atleast")
ALL_TYPES = (*COHERENT, "and", "or", "not", "xor")


def gate(kind, *of, **rest):
    return {"type": kind, "of": list(of), **rest}


def tree(gates, events, **parameters):
    """The problem whose top is the last gate, or else the first event."""
    top = list(gates)[-1] if gates else next(iter(events))
    return {"kind": "fault_tree", "top": top, "gates": gates, "events": events, "parameters": parameters}


def random_gates(rng, events, types=ALL_TYPES):
    """Gates that repeat some arguments, and use others once, so that there are modules at any depth."""
    gates, unused, names = {}, list(events), list(events)
    rng.shuffle(unused)
    while len(unused) > 1 or not gates:
        kind = rng.choice(types)
        of = [
            unused.pop(rng.randrange(len(unused))) if unused and rng.random() < 0.7 else rng.choice(names)
            for _ in range(1 if kind == "not" else rng.randint(1, 4))
        ]
        gates[name := f"g{len(gates)}"] = gate(
            kind, *of, **({"k": rng.randint(1, len(of))} if kind == "atleast" else {})
        )
        unused.append(name)
        names.append(name)
    return gates


def random_class(rng, timed):
    """Data and a class with a mean on a short support, and a function that draws two-atom priors of that class."""
    high = rng.choice([0.1, 0.5, 1])
    mean = round(high * rng.uniform(0.05, 0.6), 3)
    size = rng.choice([0, 3, 20])
    data = {"failures": min(size, rng.choice([0, 0, 1, 2])), "exposure" if timed else "demands": size}

    def draw():
        left, right = mean * rng.random() ** 3, high - (high - mean) * rng.random() ** rng.choice([0.2, 3])
        return [(left, (right - mean) / (right - left)), (right, (mean - left) / (right - left))]

    return {"data": data, "prior": {"support": [0, high], "mean": mean}}, draw


def random_problem(rng, types=ALL_TYPES, *, parameters=3, events=6, shared=True, times=(1, 2, 2.5)):
    """A tree whose parameters have classes, and for each a function that draws priors."""
    timed = {f"p{index}": rng.random() < 0.5 for index in range(parameters)}
    classes = {name: random_class(rng, has_time) for name, has_time in timed.items()}
    fed = [*timed, *(rng.choice([*timed, None]) if shared else None for _ in range(events - parameters))]
    leaves = {
        f"e{index}": {"parameter": name, "factor": rng.choice([1, 1, 0.3])}
        | ({"time": rng.choice(times)} if timed[name] else {})
        if name
        else {"probability": rng.choice([0, 1, 0.02, 0.1, 0.3, 0.6, 0.95])}
        for index, name in enumerate(fed)
    }
    problem = tree(random_gates(rng, leaves, types), leaves, **{name: entry for name, (entry, _) in classes.items()})
    return problem, {name: draw for name, (_, draw) in classes.items()}


def happens(problem, state):
    """Whether the top event happens. Each gate is listed after its arguments."""
    state = dict(state)
    for name, entry in problem["gates"].items():
        count, size = sum(state[argument] for argument in entry["of"]), len(entry["of"])
        outcomes = {"and": count == size, "or": count > 0, "not": count == 0, "xor": count % 2 == 1}
        state[name] = outcomes[entry["type"]] if "k" not in entry else count >= entry["k"]
    return state[problem["top"]]


def truth_table(problem):
    """The states of the events in which the top event happens."""
    names = list(problem["events"])
    states = (dict(zip(names, bits, strict=True)) for bits in itertools.product((False, True), repeat=len(names)))
    return [state for state in states if happens(problem, state)]


def chance(event, thetas):
    if "probability" in event:
        return Fraction(str(event["probability"]))
    theta = thetas[event["parameter"]]
    exposed = -math.expm1(-theta * event["time"]) if "time" in event else theta
    return min(1, Fraction(str(event.get("factor", 1))) * exposed)


def probability(table, chances):
    return sum(math.prod(p if state[name] else 1 - p for name, p in chances.items()) for state in table)


def posterior(atoms, data):
    """The (place, mass) of each atom, given the data."""
    failures = data["failures"]
    weights = [
        mass
        * at**failures
        * ((1 - at) ** (data["demands"] - failures) if "demands" in data else math.exp(-at * data["exposure"]))
        for at, mass in atoms
    ]
    return [(at, weight / sum(weights)) for (at, _), weight in zip(atoms, weights, strict=True)]


def posterior_mean(problem, priors, table=None):
    """The top event's mean probability under step priors, by a sum over all atoms and all states."""
    table, total = truth_table(problem) if table is None else table, 0.0
    laws = [posterior(atoms, problem["parameters"][name]["data"]) for name, atoms in priors.items()]
    for atoms in itertools.product(*laws):
        thetas = {name: at for name, (at, _) in zip(priors, atoms, strict=True)}
        chances = {
            name: float(chance(event, thetas)) if event.get("parameter") in (None, *thetas) else 0.0
            for name, event in problem["events"].items()
        }
        total += math.prod(weight for _, weight in atoms) * probability(table, chances)
    return total
