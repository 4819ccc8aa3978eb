"""The ranges of polynomials in each parameter's u, from the solver."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from priorbound.distributions import StepDensity, StepPrior
from priorbound.errors import ConvergenceError, PriorboundError
from priorbound.fast.arrays.results import Bounds
from priorbound.fast.distributions.quadrature import Floats
from priorbound.fast.fault_tree.laws import Law, under_step_prior
from priorbound.fault_tree.diagrams import Structure
from priorbound.fault_tree.problem import place_of
from priorbound.fault_tree.series import LINEAR, Coefficients, not_negative, power_of_u
from priorbound.problems import PolynomialProblem, PosteriorMeanProblem

Question: TypeAlias = PolynomialProblem | PosteriorMeanProblem

_HIGHEST_DEGREES = (24, 24, 23, 10, 10, 10, 10)  # that the solver takes, by the number of moments in the class
_NEGLIGIBLE = 1e-6  # the share of a node's bound that the powers with no range of their own may have


class Extreme(NamedTuple):
    """One end of the range of a polynomial's mean."""

    mean: float
    prior: StepPrior[float] | StepDensity[float]


def exact(terms: Floats) -> Coefficients:
    """A probability's polynomial as the solver takes it. One with a single power has that power's extremes."""
    if len(powers := np.flatnonzero(terms[1:]) + 1) < 2:
        return power_of_u(int(powers.max(initial=1)))
    return not_negative([Fraction(term) for term in terms.tolist()])


class Ranges:
    """Asks the solver, and remembers."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self._solved = structure, dict[Question, Bounds]()
        self.series = {
            name: structure.series(name, _HIGHEST_DEGREES[len(parameter.prior.moments)])
            for name, parameter in structure.problem.parameters.items()
            if parameter.prior
        }

    def extreme(self, name: str, coefficients: Coefficients, sense: int) -> Extreme:
        """The lower (−1) or the upper (1) end of E[Σ c_k u^k] over a parameter's class."""
        asked = self._question(name, coefficients)
        is_mean = coefficients == LINEAR and asked.mission is None  # which may have a closed form
        question = PosteriorMeanProblem(asked.data, asked.prior) if is_mean else asked
        if question not in self._solved:
            try:
                self._solved[question] = _bounds(question)
            except PriorboundError as error:
                raise type(error)(f"{place_of('parameters', name)}: {error}") from None
        found, scale = self._solved[question], float(asked.coefficients[1]) if is_mean else 1.0
        return (
            Extreme(scale * found.upper, found.upper_prior)
            if sense > 0
            else Extreme(scale * found.lower, found.lower_prior)
        )

    def law(self, name: str, coefficients: Coefficients, sense: int) -> Law:
        """The law under the prior at that end."""
        events, (mean, prior) = self.structure.fed[name], self.extreme(name, coefficients, sense)
        if len(events) < 2:
            factor = sum(self.series[name].terms(event)[0][1] for event in events.values())
            return Law.at(events, min(1.0, float(factor) * mean))
        return Law.of(events, under_step_prior(events.values(), prior, self._question(name, coefficients), mean))

    def highest(self, name: str, polynomials: Floats, sense: int) -> Floats:
        """Numbers that the rows' means do not pass. Each row is at least ``sense`` times a probability.

        A single row is solved as it stands. Where the solver fails, the bound is wider but no less true.
        """
        if len(polynomials) == 1 and np.count_nonzero(polynomials[0, 1:]) > 1:
            with suppress(ConvergenceError):
                solved, rest = exact(sense * polynomials[0]), polynomials.copy()
                rest[0, : len(solved)] -= sense * np.array(solved, float)
                mean = sense * self.extreme(name, solved, sense).mean
                return mean + self._by_terms(name, rest, abs(mean))
        return self._by_terms(name, polynomials, 0.0)

    def _by_terms(self, name: str, polynomials: Floats, size: float) -> Floats:
        """Each power at its own best end. Once the rest is small beside the sum and ``size``, no more are solved."""
        totals, low, high = polynomials[:, 0].copy(), 0.0, 1.0
        for power in range(1, polynomials.shape[1]):
            low, rest = 0.0, high * np.abs(polynomials[:, power:]).sum(axis=1)
            if (rest > (_NEGLIGIBLE * np.abs(totals) if len(totals) > 1 and power > 1 else 1e-13 * size)).any():
                with suppress(ConvergenceError):
                    low, high = (self.extreme(name, power_of_u(power), sense).mean for sense in (-1, 1))
            totals += np.maximum(low * polynomials[:, power], high * polynomials[:, power])
        return totals

    def _question(self, name: str, coefficients: Sequence[Fraction]) -> PolynomialProblem:
        return self.series[name].question(self.structure.problem.parameters[name], coefficients)


def _bounds(question: Question) -> Bounds:
    """The solver is imported only here, so a tree with no prior class compiles nothing."""
    from priorbound.fast.closed_forms.selection import settle_problem
    from priorbound.fast.questions.bounds import problem_bounds

    return problem_bounds(question, settle_problem(question) if isinstance(question, PosteriorMeanProblem) else None)
