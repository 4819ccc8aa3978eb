"""Reducing a discrete prior to a few of its atoms."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, strategies

from oracle_tests.support.step_priors import atoms_of, mp, number, value_under
from priorbound import Atom, InfeasibleError, InvalidInputError, StepPrior
from priorbound.audit.conform.random_problems.strategies import class_examples
from priorbound.distributions import Piece, StepDensity
from priorbound.fast.grid import caratheodory as fast_caratheodory
from priorbound.reference.grid import caratheodory as reference_caratheodory

both = pytest.mark.parametrize("engine", [reference_caratheodory, fast_caratheodory], ids=["reference", "fast"])


def uniform(points):
    return StepPrior(tuple(Atom(point, Fraction(1, len(points))) for point in points))


def expectation(prior, function):
    return mp.fsum(mass * function(at) for at, mass, _ in atoms_of(prior))


@both
@given(class_examples(kinds=["posterior_mean"], shapes=["moments"]), strategies.integers(0, 6))
def test_constraints_and_objective_are_kept(engine, example, moments):
    spread = [Atom(a.at * Fraction(100 - k, 100), a.mass / 3) for a in example.member.atoms for k in range(3)]
    prior, problem = StepPrior(tuple(spread)), example.problem
    cut = spread[3].at * Fraction(1001, 1000)
    reduced = engine.reduce_prior(prior, moments=moments, below=[cut], **problem["data"])
    assert len(reduced.atoms) <= moments + 3
    assert {float(atom.at) for atom in reduced.atoms} <= {float(atom.at) for atom in spread}
    for function in [*(lambda x, k=k: x**k for k in range(moments + 1)), lambda x: x < number(cut)]:
        assert math.isclose(expectation(reduced, function), expectation(prior, function), rel_tol=1e-12)
    assert math.isclose(value_under(problem, reduced), value_under(problem, prior), rel_tol=1e-9)


@both
def test_a_callers_function_and_an_atom_on_a_cut_are_kept(engine):
    prior = uniform(range(1, 31))
    reduced = engine.reduce_prior(prior, functions=[lambda x: 1 / x], below=[10])
    assert len(reduced.atoms) <= 4
    for function in (lambda x: 1 / x, lambda x: x < 10, lambda x: x <= 10):
        assert math.isclose(expectation(reduced, function), expectation(prior, function), rel_tol=1e-12)


@both
def test_the_data_stay_possible(engine):
    """The atoms at 0 and 1 alone would keep the mean, and would balance any estimate."""
    reduced = engine.reduce_prior(
        uniform([0, "0.2", "0.3", "0.4", 1]), moments=1, failures=1, demands=2, exhaustive=True
    )
    assert any(0 < atom.at < 1 for atom in reduced.atoms)


@both
def test_an_exhaustive_search_finds_the_fewest_atoms(engine):
    """Only the atoms 2 and 6 have the mean 4 and the variance 4 as a pair."""
    masses = {0: 1, 2: 4, 4: 6, 6: 4, 8: 1}
    prior = StepPrior(tuple(Atom(at, Fraction(mass, 16)) for at, mass in masses.items()))
    assert engine.reduce_prior(prior, moments=2, exhaustive=True) == StepPrior((Atom(2, 0.5), Atom(6, 0.5)))
    assert engine.reduce_prior(prior, moments=1, exhaustive=True) == StepPrior((Atom(4, 1),))


@both
@pytest.mark.parametrize(
    ("prior", "options", "error", "message"),
    [
        (StepPrior((Atom(1, 1, "above"),)), {}, InvalidInputError, "not a limit"),
        (StepPrior((Atom(1, "0.9"),)), {}, InvalidInputError, "sum to 0.9"),
        (StepPrior(()), {}, InvalidInputError, "sum to 0"),
        (uniform([0, 2]), {"failures": 0, "demands": 1}, InvalidInputError, "above 1"),
        (uniform([0, 1]), {"demands": 1}, InvalidInputError, "failures: missing"),
        (uniform([0, 1]), {"failures": 1, "demands": 2}, InfeasibleError, "impossible"),
    ],
)
def test_refusals(engine, prior, options, error, message):
    with pytest.raises(error, match=message):
        engine.reduce_prior(prior, **options)


@both
def test_a_single_peak_cannot_be_kept(engine):
    with pytest.raises(InvalidInputError, match="expected a StepPrior"):
        engine.reduce_prior(StepDensity((Piece(0, 1, 1),)), moments=1)
    with pytest.raises(TypeError, match="mode"):
        engine.reduce_prior(uniform([0, 1]), mode=0)
