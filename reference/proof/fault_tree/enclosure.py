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
from priorbound.reference.proof.fault_tree.knowledge import Knowledge

Highest: TypeAlias = Callable[[Sequence[Sequence[Ball]]], Sequence[Ball]]
"""For some polynomials in u, numbers that their integrals over a part of the posterior do not pass."""

Chances: TypeAlias = dict[int, BallPolynomial]
"""At each u, a variable's probability is among the values of its polynomial."""

Sides: TypeAlias = dict[int, Sequence[BallPolynomial]]
"""One such polynomial for each variable, or two between which its probability lies."""


@dataclass(frozen=True)
class Form:
    """A parameter's posterior in ``parts``, on each of which its events' probabilities are polynomials in some u."""

    degree: int
    parts: Sequence[tuple[Highest, Chances]]

    @classmethod
    def of(cls, series: Series, events: Mapping[int, Event], highest: Highest) -> "Form":
        """The whole posterior as one part."""
        chances: Chances = {}
        for number, event in events.items():
            terms, rest = series.terms(event)
            chances[number] = polynomial(*terms) + polynomial(*[0] * series.degree, arb(0).union(ball(rest)))
        return cls(series.degree, [(highest, chances)])


def polynomial(*terms: Ball | Fraction) -> BallPolynomial:
    """From its constant on."""
    return arb_poly([ball(term) for term in terms])


@dataclass
class Enclosure:
    """The bound of each variable's probability, and each module's best corner, by the variable and −1 or 1."""

    ends: dict[tuple[int, int], Ball] = field(default_factory=dict)
    corners: dict[tuple[int, int], dict[int, int]] = field(default_factory=dict)


def enclose(structure: Structure, forms: Mapping[str, Form], cut: int) -> Enclosure:
    """Bound every module, with no power above ``cut``. ``forms`` has each uncertain parameter that feeds an event."""
    found, chances = Enclosure(), Sides()

    def settle(variable: int, low: Ball, high: Ball) -> None:
        low, high = max(low.lower(), arb(0)), min(high.upper(), arb(1))
        found.ends[variable, -1], found.ends[variable, 1] = low, high
        chances[variable] = [arb_poly([low.union(high)])]

    for number, event in enumerate(structure.events):
        if event.parameter not in structure.uncertain:
            settle(number, chance := _fixed_chance(structure, event), chance)
    for name, numbers in structure.uncertain.items():
        if len(numbers) == 1:
            low, high = (
                sum(highest([_above(sense * own[numbers[0]], cut)])[0] for highest, own in forms[name].parts)
                for sense in (-1, 1)
            )
            settle(numbers[0], -low, high)
    for diagram in structure.diagrams:
        best: dict[int, Ball] = {}
        for sense in (-1, 1):
            for corner in diagram.corners(sense):
                for variable, end in corner.items():
                    chances[variable] = [arb_poly([found.ends[variable, side]]) for side in (-1, 1) if side != -end]
                value = _diagram_bound(diagram, sense, chances, forms, cut)
                if sense not in best or value > best[sense]:
                    best[sense], found.corners[diagram.variable, sense] = value, corner
        settle(diagram.variable, -best[-1], best[1])
    return found


def _fixed_chance(structure: Structure, event: Event) -> Ball:
    theta = Fraction(1) if event.parameter is None else structure.problem.parameters[event.parameter].distribution
    assert isinstance(theta, Fraction)
    chance = ball(event.factor) * (ball(theta) if event.time is None else -ball(-theta * event.time).expm1())
    return min(chance.lower(), arb(1)).union(min(chance.upper(), arb(1)))


def _diagram_bound(diagram: Diagram, sense: int, chances: Sides, forms: Mapping[str, Form], cut: int) -> Ball:
    """An exact number that ``sense`` times the module's mean probability does not pass."""
    values = {outcome: arb_poly([sense if outcome == diagram.nodes.true else 0]) for outcome in (1, 2)}
    for stage, entries in zip(diagram.stages, diagram.entries, strict=True):
        form = forms[stage.parameter] if stage.parameter else Form(0, [(Knowledge().highest, {})])
        degree, totals = min(form.degree, cut), dict.fromkeys(entries, arb(0))
        for highest, own in form.parts:
            chances |= {number: [chance] for number, chance in own.items()}
            _fill(diagram, stage, values, chances, degree)
            for node, mean in zip(entries, highest([_above(values[node], degree) for node in entries]), strict=True):
                totals[node] += mean
        values |= {node: arb_poly([min(total.upper(), arb(max(sense, 0)))]) for node, total in totals.items()}
    return values[diagram.nodes.root][0]


def _fill(diagram: Diagram, stage: Stage, values: dict[int, BallPolynomial], chances: Sides, degree: int) -> None:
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


def _above(balls: BallPolynomial, degree: int) -> list[Ball]:
    """Exact coefficients, up to ``degree``, of a polynomial that is nowhere less from 0 to 1."""
    terms = [term.upper() for term in balls.coeffs()] or [arb(0)]
    if excess := terms[degree + 1 :]:
        terms[degree:] = [(terms[degree] + sum(term for term in excess if term > 0)).upper()]
    return terms
