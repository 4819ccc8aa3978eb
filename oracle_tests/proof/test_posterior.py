"""The value of a witness: against quadrature, and the limit of a family against its members."""

from fractions import Fraction

import mpmath
import pytest

from priorbound.data import Binomial, Poisson
from priorbound.priors import PriorClass
from priorbound.reference.proof import posterior
from priorbound.reference.proof.balls import THETA, working_precision
from priorbound.reference.proof.certificate import read_witness
from priorbound.reference.proof.objective import exceedance, expectation
from priorbound.reference.proof.work import Work

TENTH = Fraction(1, 10)


def value(mode, pieces, objective, **epsilon):
    written = {"pieces": [{"end": end, "weight": weight} for end, weight in pieces], **epsilon}
    with working_precision(1000):
        witness = read_witness(written, PriorClass(Fraction(0), Fraction(1), mode=Fraction(mode)), Work())
        return float(posterior.value(witness, objective))


@pytest.mark.parametrize(
    ("objective", "g"),
    [
        (expectation(Binomial(2, 9), THETA**3), lambda x: x**3),
        (exceedance(Binomial(2, 9), TENTH), lambda x: x > 0.1),
        (expectation(Binomial(2, 9), THETA * (1 - THETA), Binomial(0, 4)), lambda x: (1 - x) ** 4 - (1 - x) ** 8),
    ],
)
def test_pieces_on_both_sides_of_an_atom_at_the_mode(objective, g):
    def mean(f):
        def weighted(x):
            return f(x) * x**2 * (1 - x) ** 7

        return 2 * mpmath.quad(weighted, [0.05, 0.1, 0.25]) + weighted(0.25) + 3 * mpmath.quad(weighted, [0.25, 0.9])

    found = value("1/4", [("0.05", "2"), ("0.25", "1"), ("0.9", "3")], objective)
    assert found == pytest.approx(float(mean(g) / mean(lambda _: 1)), rel=1e-12)


@pytest.mark.parametrize(
    ("mode", "pieces", "objective"),
    [
        (0, [({"1": "1"}, "1"), ("0.5", {"3": "1"})], expectation(Binomial(2, 5), THETA)),
        (1, [("0.5", {"4": "1"}), ({"0": "1", "1": "-2"}, "1")], expectation(Binomial(2, 5), THETA)),
        (0, [("0", "1"), ({"-2": "1"}, "1")], expectation(Poisson(0, Fraction(3)), THETA, Poisson(0, TENTH))),
        (0, [("0", "1"), ({"-1": "1"}, {"3": "1"})], expectation(Poisson(0, Fraction(0)), THETA**2)),
        (0, [("0", "1"), ({"-1": "1"}, {"1": "1"})], expectation(Poisson(0, Fraction(0)), THETA, Poisson(0, TENTH))),
        (TENTH, [("0.05", "1"), ({"0": "0.1", "1": "1"}, {"-1": "1"})], exceedance(Poisson(1, Fraction(3)), TENTH)),
    ],
)
def test_the_value_of_a_family_is_the_limit_of_its_members(mode, pieces, objective):
    limit = value(mode, pieces, objective)
    assert 0 < limit < 1
    assert limit == pytest.approx(value(mode, pieces, objective, epsilon="1e-20"), rel=1e-12)
