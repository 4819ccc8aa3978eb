"""Bounds on the top event's mean probability, from bounds on the means of polynomials in each parameter's u.

Each node of a diagram gets a polynomial that is at least ± its probability, for every value of its stage's u. Where
paths come into the stage, a bound on that polynomial's mean takes its place. A lower bound is −1 times an upper bound
of −1 times the probability.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import TypeAlias

from flint import arb, arb_poly

from priorbound.fault_tree.diagrams import Diagram, Stage, Structure
from priorbound.fault_tree.problem import Event
from priorbound.fault_tree.series import Series
from priorbound.reference.proof.balls import Ball, BallPolynomial, ball

Highest: TypeAlias = Callable[[str, Sequence[Sequence[Ball]]], Sequence[Ball]]
"""For a parameter and some polynomials in its u, numbers that their posterior means do not pass."""

Chances: TypeAlias = dict[int, Sequence[BallPolynomial]]
"""Each variable's probability is among the values of one polynomial, or lies between two."""


@dataclass(frozen=True)
class Form:
    """A parameter's events: a mixture of ``states``, in each of which their probabilities are polynomials in u."""

    degree: int
    states: Sequence[tuple[Ball, Chances]]

    @classmethod
    def of(cls, series: Series, events: Mapping[int, Event], *, can_be_capped: bool = False) -> "Form":
        """One state. Where u is a capped multiple of θ, an event may have any probability up to 1 at u = 1."""
        chances: Chances = {}
        for number, event in events.items():
            terms, rest = series.terms(event)
            unknown = arb(0).union(ball(1 - sum(terms) if can_be_capped else rest))
            chances[number] = [arb_poly([ball(term) for term in terms]) + arb_poly([*[0] * series.degree, unknown])]
        return cls(series.degree, [(arb(1), chances)])

    @classmethod
    def mixture(cls, states: Sequence[tuple[Ball, Mapping[int, Ball]]]) -> "Form":
        """States in which the probabilities are numbers."""
        return cls(0, [(weight, {key: [arb_poly([p])] for key, p in state.items()}) for weight, state in states])


@dataclass
class Enclosure:
    """The bound of each variable's probability, and each module's best corner, by the variable and −1 or 1."""

    ends: dict[tuple[int, int], Ball] = field(default_factory=dict)
    corners: dict[tuple[int, int], dict[int, int]] = field(default_factory=dict)


def enclose(structure: Structure, forms: Mapping[str, Form], highest: Highest, cut: int) -> Enclosure:
    """Bound every module, with no power above ``cut``. ``forms`` has each uncertain parameter."""
    found = Enclosure()
    chances: Chances = {}

    def settle(variable: int, low: Ball, high: Ball) -> None:
        low, high = max(low.lower(), arb(0)), min(high.upper(), arb(1))
        found.ends[variable, -1], found.ends[variable, 1] = low, high
        chances[variable] = [arb_poly([low.union(high)])]

    for number, event in enumerate(structure.events):
        if event.parameter not in structure.uncertain:
            settle(number, chance := _fixed_chance(structure, event), chance)
    for name, numbers in structure.uncertain.items():
        if len(numbers) == 1:
            chance = sum(weight * state[numbers[0]][0] for weight, state in forms[name].states)
            low, high = (highest(name, [_above(sense * chance, cut)])[0] for sense in (-1, 1))
            settle(numbers[0], -low, high)
    for diagram in structure.diagrams:
        best: dict[int, Ball] = {}
        for sense in (-1, 1):
            for corner in diagram.corners(sense):
                for variable, end in corner.items():
                    chances[variable] = [arb_poly([found.ends[variable, side]]) for side in (-1, 1) if side != -end]
                value = _diagram_bound(diagram, sense, chances, forms, highest, cut)
                if sense not in best or value > best[sense]:
                    best[sense], found.corners[diagram.variable, sense] = value, corner
        settle(diagram.variable, -best[-1], best[1])
    return found


def _fixed_chance(structure: Structure, event: Event) -> Ball:
    theta = Fraction(1) if event.parameter is None else structure.problem.parameters[event.parameter].distribution
    assert isinstance(theta, Fraction)
    chance = ball(event.factor) * (ball(theta) if event.time is None else -ball(-theta * event.time).expm1())
    return min(chance.lower(), arb(1)).union(min(chance.upper(), arb(1)))


def _diagram_bound(
    diagram: Diagram, sense: int, chances: Chances, forms: Mapping[str, Form], highest: Highest, cut: int
) -> Ball:
    """An exact number that ``sense`` times the module's mean probability does not pass."""
    values = {1: arb_poly([]), 2: arb_poly([]), diagram.nodes.true: arb_poly([sense])}
    for stage, entries in zip(diagram.stages, diagram.entries, strict=True):
        form = forms[stage.parameter] if stage.parameter else Form(0, [(arb(1), {})])
        degree, mixed = min(form.degree, cut), dict.fromkeys(entries, arb_poly([]))
        for weight, state in form.states:
            chances |= state
            _fill(diagram, stage, values, chances, degree)
            mixed = {node: total + weight * values[node] for node, total in mixed.items()}
        polynomials = [_above(total, degree) for total in mixed.values()]
        means = highest(stage.parameter, polynomials) if stage.parameter else [terms[0] for terms in polynomials]
        values |= {node: arb_poly([min(mean, arb(max(sense, 0)))]) for node, mean in zip(mixed, means, strict=True)}
    return values[diagram.nodes.root][0].upper()


def _fill(diagram: Diagram, stage: Stage, values: dict[int, BallPolynomial], chances: Chances, degree: int) -> None:
    """Give each node of the stage its polynomial, from the ``values`` of the nodes that it leads to."""
    high, low = diagram.nodes.high, diagram.nodes.low
    for variable, level in stage.levels:
        sides = [(chance, 1 - chance) for chance in chances[variable]]
        for node in level:
            value, *others = (p * values[high[node]] + q * values[low[node]] for p, q in sides)
            if others or value.degree() > degree:
                either = zip_longest(*(_above(side, degree) for side in (value, *others)), fillvalue=arb(0))
                value = arb_poly([max(terms) for terms in either])
            values[node] = value


def _above(polynomial: BallPolynomial, degree: int) -> list[Ball]:
    """Exact coefficients, up to ``degree``, of a polynomial that is nowhere less from 0 to 1."""
    terms = [term.upper() for term in polynomial.coeffs()] or [arb(0)]
    if excess := terms[degree + 1 :]:
        terms[degree:] = [(terms[degree] + sum(term for term in excess if term > 0)).upper()]
    return terms
