"""Moments on the boundary of the moment space, which only one prior has (robust-bayes, Theorems 7 and 8).

They are on the boundary if E[w·q²] = 0 for a polynomial q and a factor w that is ≥ 0 on the support [a, b]: 1, x − a,
b − x, or the product of the last two. The prior's atoms are then the roots of w·q. This is decided exactly.
With a mode all this holds of the uniforms' other ends, whose moments follow from the prior's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

from priorbound.priors import PriorClass
from priorbound.reference.precision import Context, rational, real
from priorbound.reference.solver.cells import ONE, ZERO
from priorbound.reference.solver.polynomials import Polynomial, add, evaluate, multiply
from priorbound.reference.solver.roots import RootFinder, simple_fraction
from priorbound.reference.solver.uniforms import end_moments, mass_below, prior_moments


@dataclass(frozen=True)
class Boundary:
    """w is ``factor``, with the roots ``ends``; q is ``orthogonal``; and ``norm`` is E[w·q²] for these ``moments``."""

    moments: Sequence[Fraction]
    ends: Sequence[Fraction]
    factor: Polynomial
    orthogonal: Polynomial
    norm: Fraction


def only_candidate(mp: Context, prior: PriorClass) -> dict[Fraction, Fraction] | None:
    """None if the class's leading moments leave a choice. Else the masses of its one prior, or {} if it is empty.

    An irrational atom is rounded at the working precision.
    """
    edge = boundary(prior)
    if edge is None:
        return None
    if edge.norm < 0:
        return {}
    masses = _masses(edge.moments, [*edge.ends, *_roots(mp, edge.orthogonal, edge.moments[1])])
    vanishing = multiply(edge.factor, edge.orthogonal)
    return masses if _has_moments(prior, edge.moments, vanishing) and _has_quantiles(mp, prior, masses) else {}


def boundary(prior: PriorClass) -> Boundary | None:
    """The w and q of least degree with E[w·q²] ≤ 0, if the class's leading exact moments have any."""
    exact = [ONE, *(moment.low for moment in takewhile(lambda moment: moment.low == moment.high, prior.moments))]
    for stated in prior.moments[: len(exact)]:
        order = stated.order
        for ends, factor in _factors(prior, order):
            roomiest = stated.high if factor[-1] > 0 else stated.low
            moments = end_moments(prior.mode, [*exact[:order], roomiest])
            orthogonal = _orthogonal(moments, factor, (order - len(ends)) // 2)
            norm = _expect(moments, multiply(factor, multiply(orthogonal, orthogonal)))
            if norm <= 0:
                return Boundary(moments, ends, factor, orthogonal, norm)
    return None


def _factors(prior: PriorClass, order: int) -> list[tuple[list[Fraction], Polynomial]]:
    """Each w whose degree has the parity of ``order``, with its roots."""
    low, high = prior.low, prior.high
    factors: list[tuple[list[Fraction], Polynomial]] = [([], [ONE]), ([low], [-low, ONE])]
    if isinstance(high, Fraction):
        factors += [([high], [high, -ONE]), ([low, high], multiply([-low, ONE], [high, -ONE]))]
    return [(ends, factor) for ends, factor in factors if len(ends) % 2 == order % 2]


def _expect(moments: Sequence[Fraction], polynomial: Polynomial) -> Fraction:
    return sum((coefficient * moment for coefficient, moment in zip(polynomial, moments, strict=False)), ZERO)


def _orthogonal(moments: Sequence[Fraction], factor: Polynomial, degree: int) -> Polynomial:
    """The monic polynomial of this degree with the least E[w·q²], by Gram-Schmidt."""
    found: list[Polynomial] = []
    for power in range(degree + 1):
        polynomial: Polynomial = [ZERO] * power + [ONE]
        for earlier in found:
            weighted = multiply(factor, earlier)
            share = _expect(moments, multiply(weighted, polynomial)) / _expect(moments, multiply(weighted, earlier))
            polynomial = add(polynomial, multiply([-share], earlier))
        found.append(polynomial)
    return found[-1]


def _roots(mp: Context, monic: Polynomial, mean: Fraction) -> list[Fraction]:
    """The roots, which are real, simple and positive; exact where they are rational."""
    if len(monic) <= 2:
        return [-monic[0]] * (len(monic) - 1)
    # The sum of the roots bounds them above, and the sum of their reciprocals bounds them below.
    low, high = real(mp, -monic[0] / monic[1] / 2), real(mp, -2 * monic[-2])
    roots = map(rational, RootFinder(mp, real(mp, mean)).of_polynomial([real(mp, c) for c in monic], low, high))
    guesses = [(simple_fraction(root, root / 2 ** (3 * mp.prec // 4)), root) for root in roots]
    return [guess if evaluate(monic, guess) == 0 else root for guess, root in guesses]


def _masses(moments: Sequence[Fraction], atoms: Sequence[Fraction]) -> dict[Fraction, Fraction]:
    """An atom's mass is the expectation of the polynomial that is 1 there and 0 at the others."""
    masses = {}
    for atom in sorted(atoms):
        lagrange: Polynomial = [ONE]
        for other in atoms:
            if other != atom:
                lagrange = multiply(lagrange, [-other / (atom - other), 1 / (atom - other)])
        masses[atom] = _expect(moments, lagrange)
    return masses


def _has_moments(prior: PriorClass, moments: Sequence[Fraction], vanishing: Polynomial) -> bool:
    """E[x^k · vanishing] = 0 gives each further moment from those before it."""
    degree = len(vanishing) - 1
    implied = list(moments[:degree])
    while len(implied) <= len(prior.moments):
        implied.append(-_expect(implied[-degree:], vanishing[:-1]) / vanishing[-1])
    implied = prior_moments(prior.mode, implied)
    return all(moment.low <= implied[moment.order] <= moment.high for moment in prior.moments)


def _has_quantiles(mp: Context, prior: PriorClass, masses: dict[Fraction, Fraction]) -> bool:
    rounding = Fraction(1, 2 ** (3 * mp.prec // 4))

    def below(point: Fraction, strictly: bool) -> Fraction:
        return sum((mass * mass_below(prior.mode, at, point, strictly=strictly) for at, mass in masses.items()), ZERO)

    return all(
        below(bound.below, True) <= bound.high + rounding and below(bound.below, False) >= bound.low - rounding
        for bound in prior.probabilities
    )
