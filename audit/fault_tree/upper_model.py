"""The model again, with each basic event at its own upper bound: for tools that take one number an event."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from typing import Any, TextIO

from priorbound.audit.fault_tree.findings import Solve
from priorbound.audit.fault_tree.open_psa.writer import write_model
from priorbound.audit.fault_tree.study import TopEvent
from priorbound.errors import PriorboundError
from priorbound.reading.exact import quoted, rounded_text

_DIGITS = 17


def write_upper_model(tops: Sequence[TopEvent], solve: Solve, file: TextIO) -> None:
    """What these top events of one model reach. Events that are alike are solved once."""
    gates: dict[str, Any] = {}
    probabilities: dict[str, str] = {}
    known: dict[str, str] = {}
    for top in tops:
        if isinstance(problem := top.problem, PriorboundError):
            raise problem
        gates |= problem["gates"] or {f"{top.top} (top)": {"type": "or", "of": [top.top]}}  # a top must be a gate
        for name, event in problem["events"].items():
            if (key := repr(event)) not in known:
                known[key] = _upper(name, event, problem["parameters"], solve)
            probabilities[name] = known[key]
    write_model(gates, probabilities, tops[0].model.labels, file)


def _upper(name: str, event: Mapping[str, str], parameters: Mapping[str, Any], solve: Solve) -> str:
    if "probability" in event:
        return rounded_text(Fraction(event["probability"]), _DIGITS, ROUND_CEILING)
    own = {event["parameter"]: parameters[event["parameter"]]}
    answer = solve({"kind": "fault_tree", "top": name, "events": {name: event}, "parameters": own})
    if answer["status"] != "ok":
        raise PriorboundError(f"--write: {quoted(name)} has no upper bound: {answer['message']}")
    return rounded_text(Fraction(max(Decimal(answer["upper"]), Decimal("1e-300"))), _DIGITS, ROUND_CEILING)
