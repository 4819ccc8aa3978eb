"""What a fault tree's answer claims, and its proof from the ranges and the witnesses of its certificate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from priorbound import limits
from priorbound.fault_tree.diagrams import Structure, structure_of
from priorbound.fault_tree.problem import FaultTreeProblem, place_of
from priorbound.fault_tree.series import CUTS, LINEAR, not_negative, power_of_u, series_of
from priorbound.problems import PolynomialProblem
from priorbound.reading.fields import read_list, read_object
from priorbound.reference.proof import posterior
from priorbound.reference.proof.balls import Ball, ball, claim, fraction, require
from priorbound.reference.proof.certificate import read_rational
from priorbound.reference.proof.fault_tree.enclosure import Form, enclose
from priorbound.reference.proof.fault_tree.knowledge import Knowledge
from priorbound.reference.proof.fault_tree.moments import single_form
from priorbound.reference.proof.objective import objective_of
from priorbound.reference.proof.printed import Printed
from priorbound.reference.proof.ranges import SENSES, Setting, prove_infeasible, prove_range
from priorbound.reference.proof.shown_prior import prove_shown_prior
from priorbound.reference.proof.witness import Witness
from priorbound.reference.proof.work import Work

KEYS = ("ranges", "witnesses")
"""Those of a fault tree's certificate."""


@dataclass(frozen=True)
class ProvedEnd:
    """No priors go beyond ``bound``. The ``witnesses``, by parameter, get as far as ``reached`` or tend to."""

    bound: Ball
    reached: Ball
    witnesses: Mapping[str, Witness]


def prove_fault_tree(answer: Mapping[str, Any], problem: FaultTreeProblem, digits: int, work: Work) -> Iterator[str]:
    """A number that is printed both as a bound and as reached is sharp: the witnesses come within the digits of it."""
    require(answer.get("top") == problem.top, "top: the answer's is not its problem's")
    yield "top"
    closed = []
    for name, end in prove_ends(structure_of(problem), answer["certificate"], work).items():
        sense = SENSES[name]
        with claim(name):
            bound = Printed.read(answer.get(name), digits)
            require(sense * ball(bound.exact) >= sense * end.bound, "it is inside the bound that the ranges prove")
        with claim(f"{name}_reached"):
            reached = Printed.read(answer.get(f"{name}_reached"), digits).exact
            closed.append(reached == bound.exact)
            goal = bound.inward(sense) if closed[-1] else reached
            require(sense * end.reached >= sense * ball(goal), "the witnesses do not get that far")
        yield from (name, f"{name}_reached")
        with claim(key := f"{name}_priors"):
            shown = read_object(answer.get(key), "answer", list(end.witnesses))
            covered = [
                prove_shown_prior(shown[parameter], witness, objective_of(mean_of(problem, parameter)), digits)
                for parameter, witness in end.witnesses.items()
            ]
        yield from [key] if all(covered) else []
    require(answer.get("sharp") is all(closed), "sharp: it must say whether both bounds are reached")
    yield "sharp"


def prove_empty_class(answer: Mapping[str, Any], problem: FaultTreeProblem, work: Work) -> None:
    """``exclusions`` names a parameter under none of whose priors its data are possible."""
    classes = [name for name, parameter in problem.parameters.items() if parameter.prior]
    entries = read_object(answer["certificate"]["exclusions"], "exclusions", [], classes)
    require(bool(entries), "exclusions: no parameter is named")
    for name, exclusions in entries.items():
        with claim(place_of("parameters", name)):
            prove_infeasible(mean_of(problem, name), exclusions, work)


def mean_of(problem: FaultTreeProblem, name: str) -> PolynomialProblem:
    """The posterior mean of θ over a parameter's class."""
    return series_of([], 1).question(problem.parameters[name], LINEAR)


def prove_ends(structure: Structure, certificate: Mapping[str, Any], work: Work) -> dict[str, ProvedEnd]:
    """All that a certificate proves."""
    parameters, classes = structure.problem.parameters, structure.classes
    single = {
        name: single_form(name, parameters[name], structure.fed[name])
        for name, numbers in structure.uncertain.items()
        if numbers and not parameters[name].prior
    }
    ranges = read_object(certificate["ranges"], "ranges", classes)
    outer = _bounds(structure, single | {name: _of_ranges(structure, name, ranges[name], work) for name in classes})
    ends, given = {}, read_object(certificate["witnesses"], "witnesses", list(SENSES))
    for side, sense in SENSES.items():
        entries, witnesses, known = read_object(given[side], f"witnesses.{side}", classes), {}, dict(single)
        for name in classes:
            with claim(place_of(f"witnesses.{side}", name)):
                witnesses[name] = Setting.read(mean_of(structure.problem, name).prior, [], work).member(entries[name])
                known[name] = _of_witness(structure, name, witnesses[name])
        ends[side] = ProvedEnd(outer[sense], (_bounds(structure, known, ()) if classes else outer)[-sense], witnesses)
    return ends


def _of_witness(structure: Structure, name: str, witness: Witness) -> Form:
    events, parameter = structure.fed[name], structure.problem.parameters[name]
    series = structure.series(name, max(len(events), limits.SHARED_DEGREE.most))
    questions = (series.question(parameter, power_of_u(power)) for power in range(series.degree + 1))
    knowledge = Knowledge.of_moments(posterior.value(witness, objective_of(question)) for question in questions)
    return Form.of(series, events, knowledge.highest)


def _of_ranges(structure: Structure, name: str, entries: object, work: Work) -> Form:
    series = structure.series(name)
    knowledge = Knowledge()
    with claim(place_of("ranges", name)):
        for entry in read_list(entries, "certificate"):
            fields = read_object(entry, "certificate", ["coefficients", "range"])
            terms = read_list(fields["coefficients"], "coefficients")
            require(1 < len(terms) <= series.degree + 1, f"a polynomial's degree must be from 1 to {series.degree}")
            coefficients = tuple(fraction(read_rational(term, "coefficients")) for term in terms)
            require(coefficients == not_negative(coefficients), "a polynomial has a negative Bernstein coefficient")
            proved = prove_range(
                series.question(structure.problem.parameters[name], coefficients), fields["range"], work
            )
            knowledge.learn(coefficients, ball(proved.lower), ball(proved.upper))
    return Form.of(series, structure.fed[name], knowledge.highest)


def _bounds(structure: Structure, forms: Mapping[str, Form], cuts: tuple[int, ...] = CUTS[1:]) -> dict[int, Ball]:
    """The closest bounds, with the polynomials whole or cut short."""
    top = structure.diagrams[-1].variable
    degree = max((forms[name].degree for name in structure.classes), default=0)
    found = [
        enclose(structure, forms, cut).ends for cut in (limits.TREE_NODES.most, *(cut for cut in cuts if cut < degree))
    ]
    return {-1: max(ends[top, -1] for ends in found), 1: min(ends[top, 1] for ends in found)}
