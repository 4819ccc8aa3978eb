"""Each end of the range: the bound, and priors that come as near to it as improving one at a time can."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from priorbound.distributions import StepDensity, StepPrior
from priorbound.errors import ConvergenceError
from priorbound.fault_tree.series import CUTS, Choice
from priorbound.reference.fault_tree.laws import Chance, Events, Law
from priorbound.reference.fault_tree.ranges import Ranges, to_ball, to_real
from priorbound.reference.fault_tree.sweep import Sweep
from priorbound.reference.precision import Context, Real, real
from priorbound.reference.proof.fault_tree.enclosure import Enclosure, Form, polynomial
from priorbound.reference.proof.fault_tree.knowledge import Knowledge

_MOST_ROUNDS = 10
_LEAST_GAIN = 1e-3  # of the probability in a round, for another round to follow
_WIDE = 0.01  # a gap for which lower degrees are tried


@dataclass
class End:
    """No priors go beyond ``bound``, and the ``choices`` reach the probability of the ``sweep``."""

    sense: int
    bound: Real
    choices: dict[str, Choice]
    sweep: Sweep

    @property
    def gap(self) -> Real:
        """How far the bound is beyond what is reached, as a share of the greater."""
        reached = self.sweep.probability
        return self.sense * (self.bound - reached) / (max(self.bound, reached) or 1)


class Search:
    """``laws`` are those of the parameters that have no class."""

    def __init__(self, mp: Context, ranges: Ranges, laws: Mapping[str, Law]) -> None:
        self.mp, self.ranges, self.structure, self.laws = mp, ranges, ranges.structure, laws

    def ends(self, forms: Mapping[str, Form], tolerance: Real) -> list[End]:
        """The lower and the upper end. A gap within the ``tolerance`` counts as closed."""
        enclosure, ends = self.ranges.enclosure(forms, CUTS[0]), []
        for sense in (-1, 1):
            choices = self.structure.first_choices(sense, enclosure.corners)
            laws = {**self.laws, **{name: self._law(name, choice) for name, choice in choices.items()}}
            ends.append(End(sense, self._bound(enclosure, sense), choices, Sweep(self.mp, self.structure, laws)))
            self._improve(ends[-1], tolerance)
        for cut in CUTS[1:]:
            if any(end.gap > _WIDE for end in ends) and any(own.degree > cut for own in self.ranges.series.values()):
                enclosure = self.ranges.enclosure(forms, cut)
                for end in ends:
                    end.bound = end.sense * min(end.sense * end.bound, end.sense * self._bound(enclosure, end.sense))
        if any(end.gap < -1e-6 for end in ends):
            raise ConvergenceError("the priors found go beyond the bound found")
        return ends

    def extreme(self, name: str, choice: Choice) -> tuple[Real, StepPrior[Real] | StepDensity[Real]]:
        """The mean of a choice's polynomial, and its prior."""
        found = self.ranges.solved(name, choice.coefficients)
        return (found.upper, found.upper_prior) if choice.sense > 0 else (found.lower, found.lower_prior)

    def _bound(self, enclosure: Enclosure, sense: int) -> Real:
        return to_real(self.mp, enclosure.ends[self.structure.diagrams[-1].variable, sense])

    def _law(self, name: str, choice: Choice) -> Law:
        parameter, series, fed = (
            self.structure.problem.parameters[name],
            self.ranges.series[name],
            self.structure.fed[name],
        )
        mean, prior = self.extreme(name, choice)
        if len(fed) < 2:
            chance = real(self.mp, sum(series.terms(event)[0][1] for event in fed.values())) * mean
            return [(self.mp.one, dict.fromkeys(fed, Chance(chance, 1 - chance)))]
        question = series.question(parameter, choice.coefficients)
        return Events(self.mp, fed, parameter.data).under_step_prior(prior, question, self.mp.mpf(mean))

    def _improve(self, end: End, tolerance: Real) -> None:
        """With the other priors held, the probability is the mean of a polynomial in one parameter's u."""
        for round_ in range(_MOST_ROUNDS):
            before = end.sweep.probability
            for name, series in self.ranges.series.items():
                if end.gap <= tolerance and (round_ or len(self.structure.fed[name]) < 2):
                    continue
                factor, terms = end.sweep.polynomial(name, series)
                # The powers past those that are solved join the last, which leaves the polynomial right at u = 1.
                last = max(self.ranges.worthwhile(name), next((k for k, term in enumerate(terms) if k and term), 0))
                terms[last:] = [self.mp.fsum(terms[last:])]
                choice = Choice(
                    self.ranges.exact(name, list(map(to_ball, terms))), end.sense * int(self.mp.sign(factor))
                )
                matters = abs(factor) * self.mp.fsum(terms[1:], absolute=True) > tolerance * before / 100
                if matters and choice != end.choices[name]:
                    with suppress(ConvergenceError):  # the priors so far still reach what they reach
                        self._try(end, name, choice, tolerance)
            if abs(end.sweep.probability - before) <= _LEAST_GAIN * before:
                return

    def _try(self, end: End, name: str, choice: Choice, tolerance: Real) -> None:
        """A tie goes to the new choice: the old polynomial may have other extremal priors, which do worse."""
        sweep = end.sweep.with_law(name, self._law(name, choice))
        if end.sense * (sweep.probability - end.sweep.probability) >= -tolerance * sweep.probability / 100:
            end.choices[name], end.sweep = choice, sweep


def form_of(law: Law) -> Form:
    """A law for the bounds: each state is a part of the posterior on which the probabilities are numbers."""
    parts = [
        (Knowledge.of_moments([to_ball(weight)]).highest, {n: polynomial(to_ball(p.true)) for n, p in state.items()})
        for weight, state in law
    ]
    return Form(0, parts)
