"""The inner bound: what a witness gives, or the limit of what a family of them gives."""

from fractions import Fraction

from flint import arb

from priorbound.reference.proof.balls import ZERO, Ball, Exact, Polynomial, ball, ball_polynomial, fraction
from priorbound.reference.proof.likelihood import FLAT, Likelihood
from priorbound.reference.proof.objective import Objective
from priorbound.reference.proof.witness import Part, Term, Witness, limit_of_ratio


def value(witness: Witness, objective: Objective) -> Ball:
    """E[g L] / E[L]."""
    witness.charge(objective.below.degree() + 1)
    gains, marginals = [], []
    for side, part in witness.sides(objective.threshold):
        g = objective.on_side(side)
        marginals.append(marginal(witness, part, objective.likelihood))
        if _is_even(witness, part, objective.likelihood):
            gains.append(marginals[-1].times(_mean(witness, part, g, objective.mission)))
        else:
            integral = objective.weighted(g).integral(witness.place(part.low), witness.place(part.high), witness.work)
            gains.append(witness.leading(part.weight).times(Term(integral)))
    return limit_of_ratio(gains, marginals)


def tail(witness: Witness, likelihood: Likelihood, sense: int, point: Exact) -> Ball:
    """The posterior probability that certainly ends at ``point`` or beyond it, towards ``sense``."""
    sided = witness.sides(point) if isinstance(point, Fraction) else [(-sense, part) for part in witness.parts]
    beyond, marginals = [], []
    for side, part in sided:
        marginals.append(marginal(witness, part, likelihood))
        nearest = part.high if sense < 0 or _is_even(witness, part, likelihood) else part.low
        if side != -sense or sense * witness.place(nearest) >= sense * ball(point):
            beyond.append(marginals[-1])
    return limit_of_ratio(beyond, marginals)


def marginal(witness: Witness, part: Part, likelihood: Likelihood) -> Term:
    """The part's mass times its mean likelihood."""
    if not _is_even(witness, part, likelihood):
        integral = likelihood.integral(witness.place(part.low), witness.place(part.high), witness.work)
        return witness.leading(part.weight).times(Term(integral))
    # On a piece that shrinks to a zero of L of order k, the mean of L is its value at the other end over k + 1.
    at, order = (part.low, likelihood.successes) if part.high == part.unit else (part.high, 0)
    order = 0 if part.is_atom else likelihood.failures if part.low == 0 else order
    term = witness.size(part.mass).times(Term(arb(order + 1)), -1)
    term = term.times(witness.size(at), likelihood.failures)
    term = term.times(witness.size(part.unit - at), likelihood.successes)
    exponent = at * likelihood.rate
    if witness.epsilon is not None:
        return term.times(Term((-witness.place(exponent)).exp()))
    return term.times(Term(arb(-exponent[part.unit.degree()]).exp(), decay=fraction(exponent[0])))


def _is_even(witness: Witness, part: Part, likelihood: Likelihood) -> bool:
    """Whether the part needs no integral: it is a point, or shrinks to one, or runs to infinity where L is 1."""
    return witness.tends_to(part.high - part.low, Fraction(0)) or (
        likelihood == FLAT and witness.place(part.high) == arb.pos_inf()
    )


def _mean(witness: Witness, part: Part, g: Polynomial, mission: Likelihood | None) -> Term:
    """The mean of g over a part that needs no integral."""
    if mission is not None:
        return Term(ball_polynomial(g)(_chance(mission, witness.place(part.high))))
    degree = max(g.degree(), 0)
    mean = sum((term * part.moment(k) * part.unit ** (degree - k) for k, term in enumerate(g.coeffs()) if term), ZERO)
    return witness.size(mean, degree)


def _chance(mission: Likelihood, theta: Ball) -> Ball:
    """u = 1 − mission(θ), without cancelling where θ is small."""
    if theta == arb.pos_inf():
        return arb(1)
    if not 2 * theta < 1:
        return 1 - mission(theta)
    return -(mission.successes * (-theta).log1p() - theta * mission.rate).expm1()
