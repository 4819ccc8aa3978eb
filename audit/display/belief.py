"""The answer to a belief problem, for a person to read."""

from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from priorbound.audit.display.terminal import print_table

_FIGURES = {
    "lower": "lower (belief)",
    "upper": "upper (plausibility)",
    "unwidened_upper": "upper without alpha",
    "unsampled_mass": "unsampled mass",
    "undecided_mass": "undecided mass",
}
_METHODS = {
    "exact": "summed exactly over all boxes",
    "subdivision": "by interval subdivision of the formula",
    "monte_carlo": "by Monte Carlo, with {runs} runs and seed {seed}",
    "karp_luby": "by Karp-Luby sampling, to a relative error of {relative_error}, with seed {seed}",
}
_UNSAFE = "Estimates from samples err on the unsafe side: the true belief can be lower, the true plausibility higher."


def print_answer(answer: Mapping[str, Any], output: TextIO) -> None:
    """The bounds, then whichever of the convergence, the unsampled boxes and the curves the answer has."""
    rows = {key: [name, answer[key]] for key, name in _FIGURES.items() if key in answer}
    headers = ["figure", "value"]
    if intervals := answer.get("confidence_intervals"):
        headers.append(f"interval at confidence {answer['level']}")
        for key, row in rows.items():
            row.append(" to ".join(intervals.get(key, ())))
    print_table(headers, list(rows.values()), file=output)
    print(f"\n{answer['label'].capitalize()}: {_METHODS[answer['method']].format_map(answer)}.", file=output)
    if "convergence" in answer:
        print(_UNSAFE, file=output)
        _print_records("As samples are added", answer["convergence"], output)
    if boxes := answer.get("unsampled_boxes"):
        print("\nThe heaviest unsampled boxes: run the model in these next", file=output)
        sides = [
            [name, *("[{}, {}]".format(*box["intervals"][name]) for box in boxes)] for name in boxes[0]["intervals"]
        ]
        print_table(["mass", *(box["mass"] for box in boxes)], sides, file=output)
    if "curve" in answer:
        _print_records("Belief and plausibility that the output is at most a threshold", answer["curve"], output)


def _print_records(title: str, records: Sequence[Mapping[str, str]], output: TextIO) -> None:
    print(f"\n{title}", file=output)
    headers = [key.replace("_", " ") for key in records[0]]
    print_table(headers, [list(record.values()) for record in records], right=[0], file=output)
