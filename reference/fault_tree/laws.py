"""A parameter's posterior as its events see it: a few weighted states, in each of which the events are independent."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from priorbound import limits
from priorbound.data import Binomial, Data, Poisson
from priorbound.distributions import Beta, Gamma, Piece, StepDensity, StepPrior
from priorbound.errors import ConvergenceError
from priorbound.fault_tree.parameters import Distribution, ErrorFactor, LogMoments, Uniform
from priorbound.fault_tree.problem import Event
from priorbound.problems import PolynomialProblem
from priorbound.reference.distributions.quadrature import Posterior
from priorbound.reference.distributions.special import normal_quantile
from priorbound.reference.fault_tree.quadrature import Point, gauss_rule, weighted_points
from priorbound.reference.precision import Context, Real, context, real

GUARD_DIGITS = 15
"""How many of a context's digits a quadrature need not reach."""


class Chance(NamedTuple):
    """A probability and its complement, each with all its digits."""

    true: Real
    false: Real
    is_capped: bool = False


Law: TypeAlias = Sequence[tuple[Real, Mapping[int, Chance]]]
"""Weights that sum to 1, each with the chances of the events, by number."""


@dataclass(frozen=True)
class Events:
    """One parameter's events, by number, and its data."""

    mp: Context
    events: Mapping[int, Event]
    data: Data | None

    def under_distribution(self, distribution: Distribution) -> Law:
        """The law under a single prior."""
        mp = self.mp
        if isinstance(distribution, Fraction):
            return self._law([Point(mp.one, real(mp, distribution), real(mp, 1 - distribution))])
        if isinstance(distribution, Uniform):
            return self._law(self._spread(self._posterior(), real(mp, distribution.low), real(mp, distribution.high)))
        return self._law(self._spread(self._posterior(distribution), mp.zero, mp.inf))

    def under_step_prior(
        self, prior: StepPrior[Real] | StepDensity[Real], question: PolynomialProblem, mean: Real
    ) -> Law:
        """The law under the prior that gives the ``question`` its extreme ``mean``.

        Where the data are impossible under a limit of priors, the posterior ends on one of the parts that move or
        vanish, which is the one that has this mean.
        """
        parts = (
            prior.pieces if isinstance(prior, StepDensity) else [Piece(a.at, a.at, a.mass, a.side) for a in prior.atoms]
        )
        points, limiting = [], []
        for part in parts:
            spread, share = self._part(self.mp.mpf(part.low), self.mp.mpf(part.high))
            points += [point._replace(weight=point.weight * share * part.mass) for point in spread if share * part.mass]
            if part.side or not part.mass or part.high == self.mp.inf:
                limiting.append(spread)
        if points:
            return self._law(points)
        mp, mission = self.mp, question.mission
        u = _Form(mp, mp.one, mp.zero, real(mp, mission.exposure) if isinstance(mission, Poisson) else None)
        terms = list(enumerate(real(mp, term) for term in question.coefficients))

        def miss(spread: Sequence[Point]) -> Real:
            total = mp.fsum(at.weight * term * u.exposure(at).true ** power for at in spread for power, term in terms)
            return abs(total / mp.fsum(at.weight for at in spread) - mean)

        if not limiting or miss(nearest := min(limiting, key=miss)) > 1e-6 * mean + self.mp.eps * 10**GUARD_DIGITS:
            raise ConvergenceError("the posterior under an extremal prior of a shared parameter was not found")
        return self._law(nearest)

    def _part(self, low: Real, high: Real) -> tuple[list[Point], Real]:
        """An atom or a uniform: its posterior, and the factor that makes those weights sum to its mean likelihood."""
        mp, flat = self.mp, self._posterior()
        if high == mp.inf and (low == high or not flat.rate):
            return [Point(mp.one, high, -high)], not flat.rate
        if low < high:
            return self._spread(flat, low, high), 1 / (high - low)
        likelihood = low ** (flat.power - 1) * (1 - low) ** ((flat.copower or 1) - 1) * mp.exp(-flat.rate * low)
        return [Point(mp.one, low, 1 - low)], likelihood

    def _posterior(self, prior: Beta[Fraction] | Gamma[Fraction] | LogMoments | ErrorFactor | None = None) -> Posterior:
        """The likelihood times the prior, or times 1. With demands, θ ends at 1."""
        mp, data = self.mp, self.data
        failures, successes, rate = data.failures if data else 0, None, mp.zero
        if isinstance(data, Binomial):
            successes = data.demands - failures
        elif data:
            rate = real(mp, data.exposure)
        flat = Posterior(power=failures + 1, copower=None if successes is None else successes + 1, rate=rate)
        match prior:
            case None:
                return flat
            case Beta(alpha, beta):
                return replace(flat, power=real(mp, alpha + failures), copower=real(mp, beta + (successes or 0)))
            case Gamma(shape, own_rate):
                return replace(flat, power=real(mp, shape + failures), rate=rate + real(mp, own_rate))
            case LogMoments():
                mu, sigma = real(mp, prior.mu), real(mp, prior.sigma)
            case ErrorFactor():
                sigma = mp.log1p(real(mp, prior.factor - 1)) / normal_quantile(prior.level, digits=mp.dps)
                mu = mp.ln(real(mp, prior.centre)) - prior.is_mean * sigma**2 / 2
        return replace(flat, power=failures, precision=1 / sigma**2, centre=mu)

    def _spread(self, posterior: Posterior, low: Real, high: Real) -> list[Point]:
        mp, forms = self.mp, Counter(self.events.values())
        counted = [(_Form.of(mp, event), count) for event, count in forms.items()]

        def trials(point: Point) -> list[Real]:
            """Each event's two chances and, for several, those of all together."""
            chances = [(form.chance(form.exposure(point)), count) for form, count in counted]
            sides = (0, 1) if len(self.events) > 1 else ()
            products = [mp.fprod(chance[side] ** count for chance, count in chances) for side in sides]
            return [*products, *(side for chance, _ in chances for side in chance[:2])]

        kinks = [
            real(mp, 1 / event.factor)
            if event.time is None
            else -mp.log1p(real(mp, -1 / event.factor)) / real(mp, event.time)
            for event in forms
            if event.factor > (event.time is not None) and event.time != 0
        ]
        size = max(posterior.power, posterior.copower or 0, posterior.precision)  # of the exponents that cancel
        finer = context(mp.dps + max(0, int(mp.log10(size)) - 5))
        return weighted_points(finer, posterior, (low, high), kinks, trials, mp.dps - GUARD_DIGITS)

    def _law(self, points: Sequence[Point]) -> Law:
        mp, events = self.mp, {number: _Form.of(self.mp, event) for number, event in self.events.items()}
        total = mp.fsum(point.weight for point in points)
        if len({event.time for event in events.values()}) != 1 or len(events) > limits.SHARED_DEGREE.most:
            return [
                (point.weight / total, {n: e.chance(e.exposure(point)) for n, e in events.items()}) for point in points
            ]
        # Between two caps the top event's probability is a polynomial in u, so a Gauss rule has the same mean.
        stretches = defaultdict(list)
        forms = list({event.factor: event for event in events.values()}.values())
        for point in points:
            exposure = forms[0].exposure(point)
            caps = sum(form.chance(exposure).is_capped for form in forms)
            stretches[caps, exposure.true > exposure.false].append((point.weight / total, exposure))
        states = []
        for (caps, side), members in stretches.items():
            weights, exposures = zip(*members, strict=True)
            if caps == len(forms):
                states.append((mp.fsum(weights), exposures[0]))
            elif len(members) <= len(events):
                states += members
            else:
                rule = gauss_rule(mp, weights, [exposure[side] for exposure in exposures], len(events) // 2 + 1)
                states += [(weight, Chance(1 - x, x) if side else Chance(x, 1 - x)) for weight, x in rule]
        return [(weight, {n: e.chance(exposure) for n, e in events.items()}) for weight, exposure in states]


class _Form(NamedTuple):
    """An event's numbers in a context. ``spare`` is 1 less the factor."""

    mp: Context
    factor: Real
    spare: Real
    time: Real | None

    @classmethod
    def of(cls, mp: Context, event: Event) -> "_Form":
        return cls(mp, real(mp, event.factor), real(mp, 1 - event.factor), event.time and real(mp, event.time))

    def exposure(self, point: Point) -> Chance:
        """The event's probability before its factor and the cap."""
        if self.time is None:
            return Chance(point.theta, point.rest)
        if (exponent := -point.theta * self.time if self.time else 0) < -(10**9):
            return Chance(self.mp.one, self.mp.zero)
        survival = self.mp.exp(exponent)
        return Chance(1 - survival if exponent < -1e-4 else -self.mp.expm1(exponent), survival)

    def chance(self, exposure: Chance) -> Chance:
        false = self.spare + self.factor * exposure.false
        return Chance(self.factor * exposure.true, false) if false >= 0 else Chance(self.mp.one, self.mp.zero, True)
