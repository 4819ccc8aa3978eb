"""Answers that break the format or a limit, each made from a genuine one, with the words of its refusal."""

import copy
import functools

from priorbound.tables.forgeries import load_genuine_answers

UPPER, ROOT = "certificate.upper", "certificate.lower.witness.epsilon"
PAST = "past the limit"
NO_CLOSED_FORM = "a certificate covers a single distribution only if"

MALFORMED = [
    ("table-3", {"certificate": None}, "no certificate"),
    ("table-3", {"kind": "system"}, "no certificates for 'system'"),
    ("table-3", {"format_version": 2}, "format_version: 2 is unknown"),
    ("table-3", {"certificate.format_version": 2}, "format_version: 2 is unknown"),
    ("table-3", {"certificate.digits": 10**9}, PAST),
    ("table-3", {"certificate.exclusions": [["0", "0"]] * 17}, PAST),
    ("table-3", {"upper": "1/40"}, "must be a decimal"),
    ("table-3", {"upper": 0.025}, "expected a number in a string"),
    ("table-3", {f"{UPPER}.bound": "0." + "3" * 10**4}, PAST),
    ("table-3", {f"{UPPER}.dual.multipliers.0": 1}, "expected a number in a string"),
    ("table-3", {f"{UPPER}.dual.scale": "0"}, "must be above 0"),
    ("table-3", {f"{UPPER}.dual.multipliers.0": "1e-5001"}, PAST),
    ("table-3", {f"{UPPER}.dual.multipliers.0": "1" * 10**6}, PAST),
    ("table-3", {f"{UPPER}.dual.multipliers.0": "1/" + "7" * 10**6}, "400,000 characters"),
    ("table-3", {f"{UPPER}.dual.multipliers.0": "1/" + "7" * 10**5}, "100,000 bits"),
    ("table-3", {f"{UPPER}.witness.atoms": lambda atoms: atoms * 100}, PAST),
    ("table-3", {f"{UPPER}.witness.atoms": []}, "has no mass"),
    ("table-3", {f"{UPPER}.witness.atoms.0.weight": "0"}, "not positive"),
    *(("table-3", {f"{UPPER}.witness.atoms.0.at": {power: "1"}}, "from -1 to 32") for power in ("-2", "33", "01", 1)),
    ("mode", {f"{UPPER}.witness.pieces.0.end": {"-4001": "1"}}, "from -4000 to 4000"),
    ("irrational", {f"{ROOT}.root_of": ["1"] * 34}, PAST),
    ("irrational", {f"{ROOT}.root_of.0": "1/" + "7" * 10**5}, PAST),
    ("irrational", {f"{ROOT}.between": ["-3", "-2"]}, "no positive root"),
    ("irrational", {f"{ROOT}.between": ["0", "3"]}, "no positive root"),
    ("irrational", {f"{ROOT}.root_of": []}, "no positive root"),
    ("impossible", {"status": "ok"}, "certificate.lower: missing"),
    (
        "mean-only",
        {
            f"{UPPER}.witness.atoms.1.at": "1",
            f"{UPPER}.witness.atoms.0.weight": "99",
            f"{UPPER}.witness.atoms.1.weight": "1",
        },
        "the data are impossible",
    ),
    ("tree-capped-uniform", {"problem.parameters.p.data": {"failures": 1, "demands": 5}}, NO_CLOSED_FORM),
    ("tree-capped-uniform", {"problem.events.a.time": 2}, NO_CLOSED_FORM),
    ("tree-capped-beta", {"problem.events.a.time": 2, "problem.events.b.time": 2}, NO_CLOSED_FORM),
    (
        "tree-capped-beta",
        {"problem.events": {key: {"parameter": "p", "time": 2, "factor": 3} for key in "ab"}},
        NO_CLOSED_FORM,
    ),
]


def changed(answer, changes):
    """A copy, with each dotted path set to a value, or to a function of its value; or removed, by None."""
    answer = copy.deepcopy(answer)
    for path, value in dict(changes).items():
        *keys, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
        part = functools.reduce(lambda part, key: part[key], keys, answer)
        if value is None:
            del part[last]
        else:
            part[last] = value(part[last]) if callable(value) else value
    return answer


def malformed_answers():
    genuine = {answer["id"]: answer for answer in load_genuine_answers()}
    return [(changed(genuine[name], changes), words) for name, changes, words in MALFORMED]
