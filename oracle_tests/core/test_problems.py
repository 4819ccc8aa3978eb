"""Reading problems: exact numbers, and errors that name the place and the cause."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies

from oracle_tests.support.effort import examples
from priorbound import InvalidInputError, LimitError, reference
from priorbound.audit.conform.random_problems.strategies import class_problems
from priorbound.problems import read_problem
from priorbound.reading.exact import exact_text, read_extended, rounded_text

GOOD = {"id": 7, "kind": "posterior_mean", "data": {"failures": 1, "demands": 220}, "prior": {"mean": 0.01}}


@pytest.mark.parametrize("written", [0.1, "0.1", Decimal("0.1"), "1e-1", " .1 ", "1/10", Fraction(1, 10)])
def test_a_number_means_its_decimal_value(written):
    assert read_extended(written, "x") == Fraction(1, 10)


@pytest.mark.parametrize("written", [True, None, "nan", float("nan"), "", "1_0", "0x1", "1/0", "١", [1], {}])
def test_what_is_not_a_number(written):
    with pytest.raises(InvalidInputError, match=r"^x: expected a number"):
        read_extended(written, "x")


@pytest.mark.parametrize("written", ["1e-999999999999", "1e301", "1" * 3000, 10**400, Decimal("1e999999999")])
def test_absurd_numbers_are_refused_before_they_are_built(written):
    with pytest.raises(LimitError, match=r"^x: past the limit"):
        read_extended(written, "x")


@given(strategies.fractions(max_denominator=10**30, min_value=-(10**30), max_value=10**30))
def test_exact_text_reads_back(number):
    assert read_extended(exact_text(number), "x") == number


def test_rounding_goes_the_way_it_is_told():
    assert [rounded_text(Fraction(2, 3), 3, way) for way in ("ROUND_FLOOR", "ROUND_CEILING")] == ["0.666", "0.667"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "posterior-mean"}, "kind: unknown value 'posterior-mean'; did you mean 'posterior_mean'?"),
        ({"prior": {"varience": 1}}, "prior: unknown key 'varience'; did you mean 'variance'?"),
        ({"data": {"failures": 1}}, "data: give exactly one of demands and exposure"),
        ({"data": {"failures": 1.5, "demands": 2}}, "data.failures: must be a whole number"),
        ({"data": {"failures": 1, "exposure": 0}}, "data.failures: there can be no failures"),
        ({"prior": {"mean": [0.1, 0.2], "variance": 0.01}}, "prior.variance: a variance needs an exact mean"),
        ({"prior": {"mean": 0.1, "moments": [0.1]}}, "prior.moments: give either"),
        ({"prior": {"mean": [0.2, 0.1]}}, "prior.mean: the low end is above"),
        ({"prior": {"moments": [1] * 7}}, "prior.moments: past the limit of 6 moments"),
        ({"prior": {"quantiles": {"95": 0.1}}}, "prior.quantiles['95'], the level: must be from 0 to 1"),
        ({"prior": {"support": [0, 2]}}, "prior.support: with demands"),
        ({"kind": "exceedance"}, "threshold: missing"),
        ({"kind": "credible_interval", "level": 90}, "level: must be strictly between 0 and 1"),
        ({"kind": "bayes_risk", "data": {"demands": 2}, "assumed_prior": {"gamma": [1, 1]}}, "assumed_prior: with"),
        ({"format_version": 2}, "format_version: 2 is unknown"),
    ],
)
def test_a_bad_problem_is_answered_with_its_place_and_cause(change, message):
    answer = reference.solve(GOOD | change)
    assert (answer.id, answer.status) == (7, "invalid")
    assert answer.message.startswith(message)


JSON = strategies.recursive(
    strategies.none() | strategies.booleans() | strategies.floats() | strategies.integers() | strategies.text(),
    lambda inner: strategies.lists(inner, max_size=3) | strategies.dictionaries(strategies.text(), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=examples(100))
@given(class_problems(), JSON, strategies.randoms())
def test_any_value_in_any_place_is_read_or_refused(problem, value, random):
    holder, key = problem, random.choice(sorted(problem))
    while isinstance(holder[key], dict | list) and holder[key] and random.random() < 0.8:
        holder = holder[key]
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    holder[key] = value
    try:
        outcome = read_problem(problem).prior.names
    except InvalidInputError as error:
        outcome = [str(error)]
    assert all(words.isprintable() for words in outcome)


def test_an_answer_is_its_json_object():
    answer = reference.solve(GOOD)
    assert json.loads(json.dumps(answer)) == answer == pickle.loads(pickle.dumps(answer))
    assert (answer["upper"], answer.upper, answer.label, answer.format_version) == ("1", 1, "numerical", 1)
