"""The answer to a system problem, laid out for a person."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any, TextIO

from priorbound.audit.display.terminal import print_table

_DEEPEST_INDENT = 12
_COLUMNS = {  # key: (header, rounding). A limit is rounded to its safe side.
    "estimate": ("estimate", ROUND_HALF_EVEN),
    "lower_limit": ("lower limit", ROUND_FLOOR),
    "unreliability": ("unreliability", ROUND_HALF_EVEN),
    "unreliability_limit": ("upper limit", ROUND_CEILING),
    "lower": ("lower", ROUND_FLOOR),
    "upper": ("upper", ROUND_CEILING),
    "unreliability_lower": ("unreliability from", ROUND_FLOOR),
    "unreliability_upper": ("to", ROUND_CEILING),
    "exact_unreliability": ("exact unreliability", ROUND_HALF_EVEN),
    "unreliability_error": ("error", ROUND_HALF_EVEN),
    "virtual_trials": ("virtual trials", ROUND_HALF_EVEN),
    "asymptotic_variance": ("asymptotic variance", ROUND_HALF_EVEN),
}
_RELIABILITIES = ("estimate", "lower_limit", "lower", "upper")


def _figure(text: str, key: str) -> str:
    if key == "unreliability_error":
        return f"{100 * float(text):+.2g}%" if 0 < abs(float(text)) < 0.995 else f"{float(text):.0%}"
    if not float(text) and len(text.partition("e")[2]) > 18:  # too small even for a Decimal
        return "0"
    digits, rounding = 6 if key in _RELIABILITIES else 4, _COLUMNS[key][1]
    if abs(float(text) - 1) > 1e-13:  # noise in a float's last digits must not tip a directed rounding
        text = str(Context(prec=13, Emin=MIN_EMIN, Emax=MAX_EMAX).create_decimal(text))
    number = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX).create_decimal(text)
    if number.is_infinite() or not number:
        return "inf" if number else "0"
    return format(number, "f" if -4 <= number.adjusted() < 9 else "e")


def _indented(nodes: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    depths: dict[str | None, int] = {None: -1}
    for node in nodes:
        depth = depths[node["name"]] = depths[node["parent"]] + 1
        yield "  " * min(depth, _DEEPEST_INDENT) + (f"[{depth}] " if depth > _DEEPEST_INDENT else "") + node["name"]


def print_answer(answer: Mapping[str, Any], file: TextIO) -> None:
    """The tree with each node's counts and results, and below it what they mean."""
    nodes = answer["nodes"]
    keys = [key for key in _COLUMNS if key in nodes[0]]
    rows = [
        [name, f"{node['successes']}/{node['trials']}" if node["trials"] != "0" else "-"]
        + [_figure(node[key], key) for key in keys]
        for name, node in zip(_indented(nodes), nodes, strict=True)
    ]
    print_table(["node", "passed", *(_COLUMNS[key][0] for key in keys)], rows, right=[1], file=file)
    print("", *_notes(answer), sep="\n", file=file)


def _notes(answer: Mapping[str, Any]) -> Iterator[str]:
    if "estimate" not in answer:
        yield "Numerical bounds on the posterior mean reliability, over every prior of the leaves' classes."
        return
    level = format((Decimal(answer["level"]) * 100).normalize(), "f")
    yield f"Approximate Bayes estimates, with one-sided {level}% limits. A row uses the tests of its own subtree."
    if "exact_left_out" in answer:
        yield answer["exact_left_out"].capitalize() + "."
    if simulated := answer.get("simulation"):
        share, low, high = (f"{float(simulated[key]):.2%}" for key in ("coverage", "lower", "upper"))
        yield (
            f"Statistical: the system's limit held in {share} of {int(simulated['runs']):,} simulated data sets "
            f"(95% interval {low} to {high}; seed {simulated['seed']}),\n"
            f"for a true unreliability of {float(simulated['unreliability']):.4g}."
        )
        if int(simulated["undefined"]):
            yield f"{int(simulated['undefined']):,} data sets gave no limit, and count against it."
