"""Balls around the moments of u under a single distribution, where they have a closed form."""

import math
from collections.abc import Mapping
from fractions import Fraction

from flint import acb, arb, ctx

from priorbound import limits
from priorbound.data import Binomial, Poisson
from priorbound.distributions import Beta, Gamma
from priorbound.errors import UnsupportedError
from priorbound.fault_tree.parameters import Distribution, ErrorFactor, LogMoments, Parameter, Uniform
from priorbound.fault_tree.problem import Event, place_of
from priorbound.fault_tree.series import series_of
from priorbound.reference.proof.balls import Ball, ball
from priorbound.reference.proof.fault_tree.enclosure import Form, polynomial
from priorbound.reference.proof.fault_tree.knowledge import Knowledge


def single_form(name: str, parameter: Parameter, events: Mapping[int, Event]) -> Form:
    """The form of a parameter that has a distribution and no class."""
    posterior = _posterior(parameter)
    kinds = {"untimed" if event.time is None else "timed" for event in events.values()}
    if posterior is None or len(kinds) > 1 or any(event.time and event.factor > 1 for event in events.values()):
        raise UnsupportedError(
            f"{place_of('parameters', name)}: a certificate covers a single distribution only if any data are "
            "conjugate to it, and its events all have no time, or all have one and a factor of at most 1"
        )
    return (_timed if "timed" in kinds else _untimed)(posterior, events)


def _timed(posterior: Distribution, events: Mapping[int, Event]) -> Form:
    """u^k is (1 − exp(−θ time))^k, by the binomial theorem."""
    series = series_of(events.values(), max(len(events), limits.SHARED_DEGREE.most))
    powers = range(series.degree + 1)
    survivals = [_survival(posterior, ball(i * series.time)) if i and series.time else arb(1) for i in powers]
    moments = (sum((-1) ** i * math.comb(k, i) * survivals[i] for i in range(k + 1)) for k in powers)
    return Form.of(series, events, Knowledge.of_moments(moments).highest)


def _untimed(posterior: Distribution, events: Mapping[int, Event]) -> Form:
    """A part ends where one more event reaches 1, and its u is θ over that end. Past the last, all are 1."""
    parts, before = [], [arb(0)] * (len(events) + 1)
    for factor in sorted({event.factor for event in events.values()}, reverse=True):
        below = [_below(posterior, k, 1 / factor) for k in range(len(events) + 1)]
        moments = (ball(factor) ** k * (below[k] - before[k]) for k in range(len(below)))
        chances = {
            number: polynomial(1) if event.factor > factor else polynomial(0, event.factor / factor)
            for number, event in events.items()
        }
        parts.append((Knowledge.of_moments(moments).highest, chances))
        before = below
    parts.append((Knowledge.of_moments([1 - before[0]]).highest, dict.fromkeys(events, polynomial(1))))
    return Form(len(events), parts)


def _posterior(parameter: Parameter) -> Distribution | None:
    match parameter.distribution, parameter.data:
        case prior, None:
            return prior
        case Beta(alpha, beta), Binomial(failures, demands):
            return Beta(alpha + failures, beta + demands - failures)
        case Gamma(shape, rate), Poisson(failures, exposure):
            return Gamma(shape + failures, rate + exposure)
    return None


def _mu_and_sigma(lognormal: Distribution) -> tuple[Ball, Ball]:
    if isinstance(lognormal, LogMoments):
        return ball(lognormal.mu), ball(lognormal.sigma)
    assert isinstance(lognormal, ErrorFactor)
    sigma = ball(lognormal.factor).log() / (arb(2).sqrt() * ball(2 * lognormal.level - 1).erfinv())
    return ball(lognormal.centre).log() - (sigma**2 / 2 if lognormal.is_mean else 0), sigma


def _below(distribution: Distribution, k: int, end: Fraction) -> Ball:
    """E[θ^k; θ < end]."""
    match distribution:
        case Beta(alpha, beta):
            share = ball(end).beta_lower(ball(alpha + k), ball(beta), regularized=True) if end < 1 else 1
            return share * ball(alpha).rising(k) / ball(alpha + beta).rising(k)
        case Gamma(shape, rate):
            share = 1 - ball(rate * end).gamma_upper(ball(shape + k), regularized=True)
            return share * ball(shape).rising(k) / ball(rate) ** k
        case Uniform(low, high):
            return ball((max(low, min(high, end)) ** (k + 1) - low ** (k + 1)) / (k + 1) / (high - low))
    mu, sigma = _mu_and_sigma(distribution)
    share = ((mu + k * sigma**2 - ball(end).log()) / (sigma * arb(2).sqrt())).erfc() / 2
    return share * (k * mu + (k * sigma) ** 2 / 2).exp()


def _survival(distribution: Distribution, time: Ball) -> Ball:
    """E[exp(−θ time)]. A lognormal's is an integral over z = (log θ − μ) / σ, whose tails add at most their mass."""
    match distribution:
        case Beta(alpha, beta):
            return (-time).hypgeom_1f1(ball(alpha), ball(alpha + beta))
        case Gamma(shape, rate):
            return (1 + time / ball(rate)) ** -ball(shape)
        case Uniform(low, high):
            return ((-time * ball(low)).exp() - (-time * ball(high)).exp()) / (time * ball(high - low))
    (mu, sigma), reach = _mu_and_sigma(distribution), math.isqrt(2 * ctx.prec)
    middle = acb.integral(lambda z, _: (-z * z / 2 - time * (mu + sigma * z).exp()).exp(), -reach, reach).real
    return middle / (2 * arb.pi()).sqrt() + arb(0).union((reach / arb(2).sqrt()).erfc())
