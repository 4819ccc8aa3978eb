"""Both engines take a node's polynomial from core, so it is held to the formula's own value, in exact arithmetic."""

import itertools
import math
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from priorbound.formula.polynomials import read_polynomial

PARTS = ("a", "b", "c")
probabilities = st.fractions(0, 1, max_denominator=50)


def compound(inner):
    """Each shape takes probabilities to a probability."""
    shapes = ["({})*({})", "1 - ({})*({})", "(({}) + 2*({}))/3", "({})**2*(1 - ({}))"]
    return st.builds(str.format, st.sampled_from(shapes), inner, inner)


formulas = st.recursive(st.sampled_from(PARTS), compound, max_leaves=4).map("(a*b*c + 7*({}))/97".format)


@given(formulas, st.tuples(probabilities, probabilities, probabilities))
@settings(max_examples=examples(200))
def test_both_forms_have_the_value_that_python_gives_the_text(text, point):
    polynomial = read_polynomial(text, PARTS, "formula")
    expected = eval(text, dict(zip(PARTS, point, strict=True)))
    assert sum(c * math.prod(map(pow, point, powers)) for powers, c in polynomial.terms) == expected
    bases = [
        [math.comb(degree, j) * x**j * (1 - x) ** (degree - j) for j in range(degree + 1)]
        for x, degree in zip(point, polynomial.degrees, strict=True)
    ]
    products = map(math.prod, itertools.product(*bases))
    assert sum(c * product for c, product in zip(polynomial.bernstein, products, strict=True)) == expected


def test_the_bernstein_form_of_a_structure_is_its_truth_table():
    two_of_three = read_polynomial("a*b + a*c + b*c - 2*a*b*c", PARTS, "formula")
    assert two_of_three.bernstein == tuple(Fraction(sum(state) >= 2) for state in itertools.product((0, 1), repeat=3))
