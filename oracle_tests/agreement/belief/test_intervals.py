"""All three kinds of interval arithmetic hold the values and the slopes that mpmath finds at points."""

import functools
import math
import operator
import random
from fractions import Fraction

import flint
import numpy as np
import pytest

from oracle_tests.support.effort import examples
from priorbound.fast.belief.jets import Jet, evaluate
from priorbound.fast.belief.spans import constant, hull
from priorbound.formula.derivatives import derivative
from priorbound.formula.parsing import FUNCTIONS, Constant, Variable, parse_formula
from priorbound.reference.belief import belief_bounds
from priorbound.reference.intervals.arithmetic import LONGEST, Interval, outward
from priorbound.reference.intervals.formulas import enclose, gradient
from priorbound.reference.precision import context, real
from priorbound.reference.proof.balls import working_precision

mp = context(120)
OPERATIONS = {
    "add": lambda *terms: mp.fsum(terms),
    "multiply": lambda *factors: mp.fprod(factors),
    "negate": operator.neg,
    "reciprocal": lambda x: 1 / x,
    "pi": lambda: +mp.pi,
    "abs": abs,
    "min": min,
    "max": max,
}


def value_at(formula, x):
    if isinstance(formula, Constant | Variable):
        return real(mp, formula.value) if isinstance(formula, Constant) else x
    operands = [value_at(operand, x) for operand in formula.operands]
    value = (OPERATIONS.get(formula.name) or getattr(mp, formula.name))(*operands)
    if not isinstance(value, mp.mpf) or not abs(value) < 1e4:
        raise ZeroDivisionError  # outside the domain, or near a pole
    return value


def by_reference(formula, low, high):
    with working_precision(64):
        enclosure = enclose(formula, {"x": Interval(low, high)})
        slope = gradient(enclosure).get("x", Interval(0, 0))
    return (enclosure.value.low, enclosure.value.high), (slope.low, slope.high)


def by_fast(exact, formula, low, high):
    side = hull(constant(low, exact), constant(high, exact))
    with np.errstate(all="ignore"):
        value, slopes = evaluate(formula, {"x": Jet(side, {0: constant(1, exact)})}, exact)
    return [[end.tolist()[0] for end in span] for span in (value, slopes.get(0, constant(0, exact)))]


WAYS = {
    "reference": by_reference,
    "floats": functools.partial(by_fast, False),
    "fractions": functools.partial(by_fast, True),
}
UNARY = [f"{name}({{}})" for name in FUNCTIONS if name not in ("min", "max")]
UNARY += [
    "-({})",
    "1/({})",
    "({})^2",
    "({})^3",
    "({})^-2",
    "({})^0",
    "({})^(1/3)",
    "({})^-1.5",
    "0.5^({})",
    "({})^1025",
]
BINARY = ["({})+({})", "({})*({})", "min({},{})", "max({},{},0)", "(abs({})+0.1)^({})"]


def random_text(generator, depth):
    if depth == 0:
        return generator.choice(["x", "x", "x", "x-0.3", "0.7", "pi*x"])
    shape = generator.choice(UNARY if generator.random() < 0.6 else BINARY)
    return shape.format(*(random_text(generator, generator.randrange(depth)) for _ in range(2)))


def holds(bounds, value, slack):
    low, high = (real(mp, end) for end in bounds)
    return low - slack <= value <= high + slack


@pytest.mark.parametrize("way", WAYS)
def test_values_and_slopes_at_points_are_enclosed(way):
    generator, checked, step = random.Random(1), 0, mp.mpf(10) ** -45
    for _ in range(examples(300)):
        text = random_text(generator, 3)
        formula, low = parse_formula(text, ["x"], "f"), Fraction(generator.randint(-20, 30), 10)
        high = low + generator.choice([0, Fraction(1, 10**9), Fraction(1, 10), 1, 7])
        values, slopes = WAYS[way](formula, low, high)
        assert values[0] <= values[1], text
        for share in 0, 1, Fraction(generator.randint(1, 9972), 9973):
            x = real(mp, low + share * (high - low))
            try:
                before, here, after = (value_at(formula, x + shift) for shift in (-step, 0, step))
            except (ZeroDivisionError, OverflowError):
                continue
            checked += 1
            assert holds(values, here, 1e-35), (text, low, high)
            if 0 < share < 1 and low < high:
                assert holds(slopes, (after - before) / (2 * step), 1e-35), (text, low, high)
    assert checked > examples(300)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("shape", UNARY)
def test_enclosures_are_tight_on_a_narrow_interval(way, shape):
    formula, low = parse_formula(shape.format("x"), ["x"], "f"), Fraction(3, 10)
    found = WAYS[way](formula, low, low + Fraction(1, 10**12))
    x = real(mp, low)
    for ends, truth in zip(found, (value_at(formula, x), mp.diff(lambda t: value_at(formula, t), x)), strict=True):
        assert [float(end) for end in ends] == pytest.approx([float(truth)] * 2, rel=1e-9)


@pytest.mark.parametrize("text", [shape.format("0.9*x*x") for shape in UNARY if "abs" not in shape] + ["(x+1)^(pi*x)"])
def test_symbolic_derivatives(text):
    formula, x = parse_formula(text, ["x"], "f"), mp.mpf("0.6")
    assert mp.almosteq(value_at(derivative(formula, "x"), x), mp.diff(lambda t: value_at(formula, t), x), 1e-50, 0)


def test_the_point_where_mpmaths_own_interval_exp_misses():
    x = Fraction("-5.486334789300672e-08")
    with working_precision(170):
        value = enclose(parse_formula("exp(x)", ["x"], "f"), {"x": Interval(x, x)}).value
    assert real(mp, value.low) < mp.exp(real(mp, x)) < real(mp, value.high) < real(mp, value.low) + 1e-49


@pytest.mark.parametrize("number", [Fraction(3, 7) ** 9000, Fraction(7, 3) ** 9000, Fraction(1001, 1000) ** 900])
@pytest.mark.parametrize("sign", [1, -1])
def test_long_ends_are_rounded_outward(number, sign):
    rounded = outward(sign * number, sign * number)
    assert rounded.low < sign * number < rounded.high
    assert all(end in (math.inf, -math.inf) or end.denominator.bit_length() <= LONGEST for end in rounded.ends())


def test_flints_precision_is_left_as_it_was():
    before = flint.ctx.prec
    belief_bounds(inputs={"x": [[0, 1, 1]]}, desired={"y": [0, 2]}, model={"y": "exp(x)"})
    assert flint.ctx.prec == before
