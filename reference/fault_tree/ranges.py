"""The guaranteed bounds: the solver finds the ranges of polynomials in each u, and balls carry them up the diagrams."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

from priorbound.errors import ConvergenceError, PriorboundError
from priorbound.fault_tree.diagrams import Structure
from priorbound.fault_tree.problem import place_of
from priorbound.fault_tree.series import LINEAR, Coefficients, not_negative, power_of_u
from priorbound.problems import PolynomialProblem
from priorbound.reference.precision import Context, Real
from priorbound.reference.proof import balls
from priorbound.reference.proof.balls import Ball, ball
from priorbound.reference.proof.fault_tree.enclosure import Enclosure, Form, enclose
from priorbound.reference.proof.fault_tree.knowledge import Knowledge
from priorbound.reference.proof.verdict import first_precision
from priorbound.reference.questions import polynomial
from priorbound.reference.questions.bounds import Bounds

_NEGLIGIBLE = (
    1e-4  # the share of a node's bound, less its constant, that the powers with no range of their own may have
)
_USUAL_DEGREE, _HIGH_DEGREE = 4, 7
_SMALLEST = 1e-300
_SPARE_DIGITS = 40  # of a coefficient, whose power of u may have a far smaller mean than u has


def to_ball(number: Real) -> Ball:
    """An mpf, exactly."""
    sign, mantissa, exponent, _ = number._mpf_
    return ball((-1) ** sign * int(mantissa)) * ball(2) ** exponent


def to_real(mp: Context, number: Ball) -> Real:
    """A ball's midpoint."""
    return mp.ldexp(*map(int, number.mid().man_exp()))


class Ranges:
    """Asks the solver, and remembers. ``used`` lists the polynomials on whose ranges the bounds rest."""

    def __init__(self, structure: Structure, digits: int) -> None:
        self.structure, self.digits = structure, digits
        self.bits = first_precision(digits + _SPARE_DIGITS)
        self.series = {name: structure.series(name) for name in structure.classes}
        self.used: dict[str, list[Coefficients]] = defaultdict(list)
        self.knowledge: dict[str, Knowledge] = defaultdict(Knowledge)
        self._solved: dict[PolynomialProblem, Bounds] = {}

    def solved(self, name: str, coefficients: Coefficients) -> Bounds:
        """The range of E[Σ c_k u^k] over a parameter's class."""
        question = self.series[name].question(self.structure.problem.parameters[name], coefficients)
        if question not in self._solved:
            try:
                self._solved[question] = polynomial.bounds(question, self.digits)
            except PriorboundError as error:
                raise type(error)(f"{place_of('parameters', name)}: {error}") from None
        return self._solved[question]

    def exact(self, name: str, terms: Sequence[Ball]) -> Coefficients:
        """A probability's polynomial as the solver takes it. One with a single power has that power's extremes."""
        powers = [power for power, term in enumerate(terms) if power and not term.contains(0)]
        powers = powers[:1] + [power for power in powers[1:] if power <= self.worthwhile(name)]
        if len(powers) < 2:
            return power_of_u(max(powers, default=1))
        digits, kept = self.digits + _SPARE_DIGITS, terms[: powers[-1] + 1]
        texts = (term.mid().str(digits, radius=False) if abs(term) > _SMALLEST else 0 for term in kept)
        return not_negative([Fraction(text) for text in texts])

    def worthwhile(self, name: str) -> int:
        """The highest degree to solve. The solver's time grows steeply with it, so only a sharp bound gets all."""
        series, events = self.series[name], self.structure.fed[name].values()
        if sum(len(self.structure.fed[other]) > 1 for other in self.series) > 1:
            return _USUAL_DEGREE
        return _HIGH_DEGREE if any(series.terms(event)[1] for event in events) else series.degree

    def enclosure(self, others: Mapping[str, Form], cut: int) -> Enclosure:
        """Bounds with no power above ``cut``. ``others`` are the uncertain parameters that have no class."""
        for name in self.series:
            self._learn(name, LINEAR)
        forms = {
            name: Form.of(series, self.structure.fed[name], partial(self._highest, name))
            for name, series in self.series.items()
        }
        return enclose(self.structure, {**forms, **others}, cut)

    def _highest(self, name: str, polynomials: Sequence[Sequence[Ball]]) -> list[Ball]:
        """What the solver fails to find makes a bound wider, but no less true."""
        if len(polynomials) > 1 or not self._learn_whole(name, polynomials[0]):
            with suppress(ConvergenceError):
                self._learn_powers(name, polynomials)
        return self.knowledge[name].highest(polynomials)

    def _learn_whole(self, name: str, terms: Sequence[Ball]) -> bool:
        """Solve a polynomial as it stands, and say whether that left no power out."""
        sign = next(filter(None, map(balls.sign, terms)), 1)  # a probability's lowest term is positive
        solved = self.exact(name, [sign * term for term in terms])
        try:
            self._learn(name, solved)
        except ConvergenceError:
            return False
        return all(term.contains(0) for term in terms[len(solved) :])

    def _learn_powers(self, name: str, polynomials: Sequence[Sequence[Ball]]) -> None:
        """Solve the powers in turn, until the higher ones matter to no polynomial."""
        knowledge = self.knowledge[name]
        for power in range(2, max(map(len, polynomials))):
            before, share = knowledge.powers[power - 1][1], _NEGLIGIBLE if power <= _HIGH_DEGREE else 1
            rests = (([0, *terms[1:power]], before * sum(map(abs, terms[power:]))) for terms in polynomials)
            if not any(rest > share * abs(knowledge.by_terms(head)) for head, rest in rests):
                break
            self._learn(name, power_of_u(power))

    def _learn(self, name: str, coefficients: Coefficients) -> None:
        if coefficients not in self.used[name]:
            self.knowledge[name].learn(coefficients, *self.ends(name, coefficients))
            self.used[name].append(coefficients)

    def ends(self, name: str, coefficients: Coefficients) -> tuple[Ball, Ball]:
        """The range on which a bound may rest."""
        found = self.solved(name, coefficients)
        return to_ball(found.lower), to_ball(found.upper)
