"""A fault tree's certificate: the ranges that its bounds rest on, and a witness for each class at each end."""

from functools import partial
from typing import Any

from priorbound.errors import ConvergenceError, InfeasibleError, PriorboundError
from priorbound.fault_tree.diagrams import Structure, structure_of
from priorbound.fault_tree.problem import FaultTreeProblem, place_of
from priorbound.fault_tree.series import LINEAR, Choice, Coefficients
from priorbound.problems import PolynomialProblem
from priorbound.reference.certify.exclusions import infeasibility
from priorbound.reference.certify.ranges import certify_range
from priorbound.reference.certify.writing import OUTWARD, exactly, of_ball, rounded
from priorbound.reference.fault_tree.answers import SOLVER_DIGITS, bounds_from
from priorbound.reference.fault_tree.ranges import Ranges
from priorbound.reference.precision import text
from priorbound.reference.proof.balls import Ball, NotProvedError, ball, working_precision
from priorbound.reference.proof.certificate import read_bound
from priorbound.reference.proof.fault_tree.verdict import ProvedEnd, mean_of, prove_ends
from priorbound.reference.proof.printed import Printed
from priorbound.reference.proof.ranges import SENSES, in_certificate_order
from priorbound.reference.proof.shown_prior import is_limit, outline
from priorbound.reference.proof.verdict import first_precision
from priorbound.reference.proof.work import Work


class _CertifiedRanges(Ranges):
    """The bounds rest on certified ranges, so the checker will come to the same polynomials."""

    def __init__(self, structure: Structure, digits: int) -> None:
        super().__init__(structure, digits)
        self._certified: dict[PolynomialProblem, dict[str, Any]] = {}

    def certified(self, name: str, coefficients: Coefficients) -> dict[str, Any]:
        question = self.series[name].question(self.structure.problem.parameters[name], coefficients)
        if question not in self._certified:
            try:
                self._certified[question] = certify_range(question, self.digits)
            except PriorboundError as error:
                raise type(error)(f"{place_of('parameters', name)}: {error}") from None
        return self._certified[question]

    def ends(self, name: str, coefficients: Coefficients) -> tuple[Ball, Ball]:
        lower, upper = (ball(read_bound(self.certified(name, coefficients)[side]["bound"], "bound")) for side in SENSES)
        return lower, upper

    def witness(self, name: str, choice: Choice) -> Any:
        """Any prior of the class will do, if the best cannot be written down."""
        side = "upper" if choice.sense > 0 else "lower"
        try:
            return self.certified(name, choice.coefficients)[side]["witness"]
        except ConvergenceError:
            return self.certified(name, LINEAR)[side]["witness"]


def certify_fault_tree(problem: FaultTreeProblem, digits: int) -> dict[str, Any]:
    """The answer's own fields, and its certificate without the version and the digits."""
    ranges = _CertifiedRanges(structure := structure_of(problem), digits + SOLVER_DIGITS)
    for name in structure.classes:
        try:
            ranges.certified(name, LINEAR)
        except InfeasibleError as error:
            exclusions = {name: infeasibility(in_certificate_order(mean_of(problem, name)).prior)}
            return {"status": "infeasible", "message": str(error), "certificate": {"exclusions": exclusions}}
    bounds, ends = bounds_from(ranges, digits)
    certificate = {
        "ranges": {
            name: [
                {"coefficients": list(map(exactly, terms)), "range": ranges.certified(name, terms)} for terms in used
            ]
            for name, used in ranges.used.items()
        },
        "witnesses": {
            side: {name: ranges.witness(name, choice) for name, choice in end.choices.items()}
            for side, end in zip(SENSES, ends, strict=True)
        },
    }
    fields = bounds.to_json(partial(text, digits=digits))
    with working_precision(first_precision(digits)):
        try:
            proved = prove_ends(structure, certificate, Work())
        except NotProvedError as error:
            raise ConvergenceError(f"no proof was found: {error}") from None
        for side, end in proved.items():
            fields |= _printed(side, end, digits)
    sharp = all(fields[side] == fields[f"{side}_reached"] for side in SENSES)
    return fields | {"label": "proved", "sharp": sharp, "certificate": certificate}


def _printed(side: str, end: ProvedEnd, digits: int) -> dict[str, Any]:
    """The bound rounded outward, what is reached rounded inward, and the witnesses' outlines."""
    sense = SENSES[side]
    bound = _beyond(end.bound, sense, digits)
    is_sharp = sense * end.reached >= sense * ball(Printed.read(bound, digits).inward(sense))
    priors = {
        name: outline(witness).to_json(lambda number: rounded(of_ball(number, digits + 10), digits))
        | {"limit": is_limit(witness)}
        for name, witness in end.witnesses.items()
    }
    return {
        side: bound,
        f"{side}_reached": bound if is_sharp else _beyond(end.reached, -sense, digits),
        f"{side}_priors": priors,
    }


def _beyond(number: Ball, sense: int, digits: int) -> str:
    """The nearest decimal that is certainly no less (1) or no more (−1) than an exact ball."""
    nearest = rounded(of_ball(number, digits + 10), digits)
    if sense * ball(read_bound(nearest, "bound")) >= sense * number:
        return nearest
    return rounded(of_ball(number * (1 + sense * ball(10) ** -(digits + 5)), digits + 10), digits, OUTWARD[sense])
