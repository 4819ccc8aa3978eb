"""The risk of an estimator at each θ, f0 of robust-bayes (39): its loss, averaged over the possible failures."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.data import Binomial, Data
from priorbound.distributions import Beta, Gamma
from priorbound.errors import InvalidInputError
from priorbound.reference.precision import Context, Real, real

Conjugate: TypeAlias = Beta[Fraction] | Gamma[Fraction]
Estimator: TypeAlias = Callable[[int], Any]
Loss: TypeAlias = Callable[[Any, Any], Any]


def pseudo_counts(prior: Conjugate, data: Data) -> tuple[Fraction, Fraction, Fraction]:
    """The a, b and n for which the prior's estimator is (s + a) / (n + b)."""
    size = Fraction(data.demands) if isinstance(data, Binomial) else data.exposure
    return (prior.alpha, prior.alpha + prior.beta, size) if isinstance(prior, Beta) else (prior.shape, prior.rate, size)


def squared_error_risk(prior: Conjugate, data: Data) -> list[Fraction]:
    """The coefficients of (Var s + (a − bθ)²) / (n + b)², where Var s is nθ(1 − θ) or nθ."""
    a, b, n = pseudo_counts(prior, data)
    coefficients = [a**2, n - 2 * a * b, b**2 - (n if isinstance(data, Binomial) else 0)]
    return [coefficient / (n + b) ** 2 for coefficient in coefficients]


def expected_loss(mp: Context, data: Data, loss_at: Callable[[Real, int], Real], theta: Real) -> Real:
    """Σ loss_at(θ, s) f(s | θ), summed outward from the likeliest s until the terms stop mattering."""
    binomial = isinstance(data, Binomial)
    size = data.demands if isinstance(data, Binomial) else real(mp, data.exposure)
    likeliest = int(size * theta)

    def growth(failures: int) -> Real:
        """f(s + 1) / f(s)."""
        if not binomial:
            return size * theta / (failures + 1)
        return (size - failures) * theta / ((failures + 1) * (1 - theta)) if failures < size else mp.zero

    total, mass = loss_at(theta, likeliest), mp.one
    for direction in (1, -1):
        failures, chance = likeliest, mp.one
        while failures + direction >= 0 and not (binomial and theta == 1):
            chance = chance * growth(failures) if direction > 0 else chance / growth(failures - 1)
            failures += direction
            if not chance:
                break
            term = chance * loss_at(theta, failures)
            total, mass = total + term, mass + chance
            if chance < mp.eps and term <= mp.eps * total:
                break
            limits.OUTCOMES.check(2 * abs(failures - likeliest), "support")
    return total / mass


def checked_loss(mp: Context, estimator: Estimator, loss: Loss) -> Callable[[Real, int], Real]:
    """The caller's loss at θ after s failures. The caller's functions get θ as an mpf."""

    def loss_at(theta: Real, failures: int) -> Real:
        value = real(mp, loss(theta, real(mp, estimator(failures))))
        if not 0 <= value < mp.inf:
            raise InvalidInputError(
                f"loss: must be finite and not negative, found {float(value)} at θ = {float(theta)}"
            )
        return value

    return loss_at


def prior_average(mp: Context, function: Callable[[Real], Real], prior: Conjugate) -> Real:
    """E[function(θ)] under a beta or gamma, by the trapezoid rule in the log-odds or the logarithm of θ."""
    a, b = (real(mp, parameter) for parameter in vars(prior).values())
    beta = isinstance(prior, Beta)
    step = min(mp.sqrt(1 / a + (1 / b if beta else 0)), 1) / 8

    def node(index: int) -> tuple[Real, Real]:
        """θ, and the density there relative to its peak."""
        ratio = mp.exp(index * step)
        if beta:
            return a * ratio / (a * ratio + b), ratio**a * ((a + b) / (a * ratio + b)) ** (a + b)
        return a * ratio / b, mp.exp(a * (index * step + 1 - ratio))

    nodes = [node(0)]
    for direction in (1, -1):
        index = direction
        while (following := node(index))[1] > mp.eps:
            nodes.append(following)
            index += direction
    return mp.fsum(density * function(theta) for theta, density in nodes) / mp.fsum(density for _, density in nodes)
