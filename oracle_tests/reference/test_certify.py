"""Every problem about a class gets a certificate, and what it proves is what the solver finds."""

import json
import math
from decimal import Context, Decimal
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings

from oracle_tests.support.awkward_problems import awkward_problem
from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.unimodal_problems import data_book_problem, round_example
from priorbound import reference
from priorbound.audit.conform.random_problems.strategies import class_problems
from priorbound.audit.files import json_text, read_json
from priorbound.data import Poisson
from priorbound.priors import read_prior_class
from priorbound.problems import PolynomialProblem
from priorbound.reference.certify import ranges
from priorbound.reference.proof import check_answer
from priorbound.reference.proof.balls import ball, working_precision
from priorbound.reference.proof.ranges import prove_range
from priorbound.reference.proof.work import Work

KINDS = ("posterior_mean", "exceedance", "credible_interval", "bayes_risk")
LATER_KINDS = ("posterior_moment", "prediction", "test_plan", "point_estimates")


def certified(problem, digits=30):
    """The certified answer, as it comes back from a file, once the checker has passed it."""
    answer = read_json(json_text(reference.solve(problem, digits=digits, certify=True)))
    verdict = check_answer(answer)
    assert verdict.proved, (answer.get("message"), problem)
    assert answer["label"] == "proved"
    return answer


def problem_of(failures, prior, kind="posterior_mean", **rest):
    data = {key: rest.pop(key) for key in ("demands", "exposure") if key in rest}
    return {"kind": kind, "data": data | ({} if failures is None else {"failures": failures}), "prior": prior, **rest}


@pytest.mark.parametrize(
    ("problem", "expected"), load_cases("moments", "quantiles", "classes", "unimodal", "foresight")
)
def test_cases(problem, expected):
    if expected.get("status") == "invalid":
        assert not check_answer(reference.solve(problem, certify=True)).proved
        return
    answer = certified(problem)
    assert_expected(answer, expected)
    assert answer["problem"] == problem


@pytest.mark.parametrize("failures", range(min(11, examples(2))))
def test_table_3_at_100_digits(failures):
    answer = certified(problem_of(failures, {"mean": "0.01", "variance": "1e-4"}, demands=220), 100)
    assert answer["certificate"]["digits"] == 100
    assert 95 <= len(Decimal(answer["lower"]).as_tuple().digits) <= 100


@pytest.mark.parametrize("digits", [1, 2, 15])
def test_bounds_are_rounded_outward(digits):
    problem = problem_of(4, {"mean": "0.01", "variance": "1e-4"}, demands=220)
    answer, true = certified(problem, digits), reference.solve(problem)
    assert Decimal(answer["lower"]) == Context(digits, "ROUND_FLOOR").plus(true.lower)
    assert Decimal(answer["upper"]) == Context(digits, "ROUND_CEILING").plus(true.upper)


FAR_APART = {"quantiles": {"0.05": "1e-6", "0.95": "1e-3"}}
BESIDE_NULL_PRIOR = {"mean": "0.5", "quantiles": {"0.5": "0.3"}}  # half at 0 and half at 1 is in the class
CANTELLI = {"mean": "0.5", "variance": "0.0625", "quantiles": {"0.5": "0.25"}}  # only half at 0.25, half at 0.75


@pytest.mark.parametrize(
    ("problem", "lower", "upper"),
    [
        (problem_of(1, {}, exposure=1), "0", "inf"),
        (problem_of(0, {}, exposure=0), "0", "inf"),
        (problem_of(1, {"support": [2, 2]}, exposure=1), "2", "2"),
        (problem_of(0, {"mean": 0}, demands=5), "0", "0"),
        (problem_of(0, {"mean": 0}, "prediction", demands=5, future={"demands": 3}), "0", "0"),
        (problem_of(1, {"mean": 1}, "credible_interval", exposure=10, level="0.9"), "0", "inf"),
        (problem_of(0, FAR_APART, "credible_interval", demands=0, level="0.9"), "1e-6", "1e-3"),
        (problem_of(1, FAR_APART, demands=10**12), None, "1.00000000002001e-3"),
        (problem_of(1, FAR_APART, "credible_interval", demands=10**12, level="0.9"), None, "1.00000000005401e-3"),
        (problem_of(10**6, FAR_APART, "exceedance", demands=10**12, threshold="5e-4"), "0", "1"),
        (problem_of(0, FAR_APART, "exceedance", demands=0, threshold="1e-3"), "0", "0.05"),
        (problem_of(0, {"mean": 1, "variance": 0}, "exceedance", exposure=1, threshold=1), "0", "0"),
        (problem_of(1, CANTELLI, demands=1), "0.625", "0.625"),
        (problem_of(1, BESIDE_NULL_PRIOR, demands=2), "0.0692307692307692", "0.711764705882353"),
        (problem_of(5, BESIDE_NULL_PRIOR, demands=50), "0", "1"),
        (problem_of(2, BESIDE_NULL_PRIOR, demands=4), "0", "1"),
        (problem_of(1, {"moments": [1, 2, 6, 24, 120, 684]}, "exceedance", exposure=9, threshold=7), "0", "0"),
        (problem_of(None, {"mean": 4}, "bayes_risk", exposure=2, assumed_prior={"gamma": [2, 1]}), "4/3", "inf"),
    ],
)
def test_awkward_ends(problem, lower, upper):
    answer = certified(problem)
    if lower is None:
        assert 0 < Decimal(answer["lower"]) < Decimal("1e-100000000")
    else:
        assert math.isclose(float(answer["lower"]), 4 / 3 if lower == "4/3" else float(lower), rel_tol=1e-14)
    assert math.isclose(float(answer["upper"]), float(upper), rel_tol=1e-14)


@pytest.mark.parametrize(
    "prior",
    [
        {"mean": 0, "variance": 1},
        {"moments": [1, 1, 5]},
        {"moments": [1, 2, 6, 20, 1000]},
        {"moments": [1, 2, 6, 20], "quantiles": {"0.5": 1}},
        {"mean": "0.5", "variance": 1, "quantiles": {"0.5": 1}},
        {"quantiles": {"0.5": 1}, "support": [2, 3]},
        {"quantiles": {"1": 0}},
    ],
)
def test_classes_that_are_only_just_infeasible(prior):
    assert certified(problem_of(1, prior, exposure=1))["status"] == "infeasible"


def test_the_conjugate_estimator_has_a_proved_sensitivity_of_exactly_0():
    prior = {"mean": 2, "variance": 2}
    assert (
        certified(problem_of(None, prior, "bayes_risk", exposure=7, assumed_prior={"gamma": [2, 1]}))["sensitivity"]
        == "0"
    )


def test_the_ordinary_interval_is_listed_as_not_covered():
    problem = problem_of(0, FAR_APART, "credible_interval", demands=9, level="0.9", assumed_prior={"beta": [1, 99]})
    assert certified(problem)["not_covered"] == ["ordinary_lower", "ordinary_upper"]


def test_other_kinds_keep_their_answer_and_say_that_it_is_not_proved():
    problem = load_cases("systems")[0].values[0]
    answer = reference.solve(problem, certify=True)
    assert "no certificates for the kind system" in answer.pop("warnings")[0]
    assert answer == reference.solve(problem)
    assert "no certificates for 'system'" in check_answer(answer).message


def test_a_proof_that_does_not_check_is_a_failure(monkeypatch):
    monkeypatch.setattr(ranges, "priced_dual", lambda prior, *_: ranges.plain_dual(prior))
    answer = reference.solve(problem_of(1, FAR_APART, demands=9), certify=True)
    assert answer["status"] == "failed"
    assert "no proof was found: lower" in answer["message"]
    assert not {"lower", "label", "certificate"} & answer.keys()


def test_certificates_are_plain_json_whose_keys_may_be_reordered():
    answer = reference.solve(problem_of(1, {"quantiles": {"0.9": 2, "0.2": 1}}, exposure=1), certify=True)
    reordered = json.loads(json.dumps(answer, sort_keys=True))
    assert reordered == answer
    assert check_answer(reordered).proved


@settings(max_examples=examples(6))
@given(class_problems(kinds=KINDS))
def test_problems_over_the_whole_range_certify(problem):
    assert certified(problem)["status"] == "ok"


@pytest.mark.parametrize("seed", range(examples(20)))
def test_degenerate_problems_certify(seed):
    certified(awkward_problem(Random(seed), KINDS))


@pytest.mark.parametrize("digits", [5, 20, 30])
@pytest.mark.parametrize("cut", ["0.5", "0.123456789"])
def test_forced_atoms_certify_at_any_precision(digits, cut):
    prior = {"mean": cut, "probabilities": [{"below": cut, "probability": 0}]}  # all the mass is on the cut
    problem = {"kind": "posterior_mean", "data": {"failures": 1, "demands": 200}, "prior": prior}
    answer = reference.solve(problem, digits=digits, certify=True)
    assert (answer["status"], answer["label"]) == ("ok", "proved")
    assert answer.lower <= Decimal(cut) <= answer.upper


@pytest.mark.parametrize("seed", range(examples(16)))
def test_round_unimodal_problems_of_every_kind_certify(seed):
    problem, _ = round_example(Random(seed), [(KINDS + LATER_KINDS)[seed % 8]])
    certified(problem, 8)


@pytest.mark.parametrize("seed", range(examples(4)))
def test_a_data_book_row_with_a_mode_is_proved_to_what_the_solver_finds(seed):
    problem = data_book_problem(Random(seed), [("posterior_mean", "prediction", "test_plan", "exceedance")[seed % 4]])
    answer, solved = certified(problem), reference.solve(problem)
    assert answer["status"] == solved["status"]
    for key in solved.keys() & {"lower", "upper", "needed"}:
        assert Decimal(answer[key]) == pytest.approx(Decimal(solved[key]), rel=Decimal("1e-28"), abs=0)


def test_point_estimates_are_proved_to_what_the_solver_finds():
    problem = problem_of(1, {"mean": "0.1", "variance": "0.004"}, "point_estimates", demands=20)
    answer, solved = certified(problem, 10), reference.solve(problem, digits=12)
    assert "not_covered" not in answer
    for key in "conservative", "least_regret", "gamma_minimax", "worst_loss":
        assert float(answer[key]) == pytest.approx(float(solved[key]), rel=2e-9, abs=0)


@pytest.mark.parametrize("kind", [{}, {"kind": "prediction", "future": {"demands": 2}}])
def test_an_atom_that_closes_in_on_1_is_shown_so(kind):
    answer = certified(problem_of(1, {"mean": "0.01"}, demands=220) | kind)
    atoms = [{"at": "0", "mass": "0.99"}, {"at": "1", "mass": "0.01", "side": "below"}]
    assert (answer["upper"], answer["upper_prior"]) == ("1", {"atoms": atoms, "limit": True})
    assert "not_covered" not in answer


@pytest.mark.parametrize("prior", [{"mean": "0.01"}, {"quantiles": {"0.9": "0.01"}}])
def test_a_mode_of_0_lets_many_failures_be_explained_away(prior):
    answer = certified(problem_of(30, prior | {"mode": 0}, exposure=220), 8)
    assert answer["lower"] == "0"
    assert [(piece["from"], piece["to"]) for piece in answer["lower_prior"]["pieces"]] == [("0", "0"), ("0", "inf")]


def test_a_unimodal_class_whose_one_prior_has_irrational_ends():
    """The ends of the pieces have the moments 1, 2, 6 and 20, so they are 2 − √2 and 2 + √2."""
    answer = certified(problem_of(1, {"moments": ["1/2", "2/3", "3/2", 4], "mode": 0}, exposure=1), 8)
    assert [piece["to"] for piece in answer["upper_prior"]["pieces"]] == ["0.58578644", "3.4142136"]


def test_the_range_of_a_polynomial_in_the_chance_of_a_failure():
    """Two of three trains fail in a day, 3u² − 2u³, where u is about 1e-7."""
    data = Poisson(1, Fraction(10**8))
    prior = read_prior_class({"mean": "5e-9", "quantiles": {"0.95": "2e-8", "0.05": "1e-9"}}, data)
    problem = PolynomialProblem(data, prior, tuple(map(Fraction, (0, 0, 3, -2))), Poisson(0, Fraction(24)))
    with working_precision(500):
        proved = prove_range(problem, ranges.certify_range(problem, 20), Work())
        assert 0 < 1 - ball(proved.lower) / proved.lower_reached < 1e-18
        assert 0 < 1 - proved.upper_reached / ball(proved.upper) < 1e-18
    assert proved.lower < 3 * (24 * 5e-9) ** 2 < proved.upper


def test_a_unimodal_class_whose_one_piece_ends_on_a_cut():
    """The ends have a mean of 1, and any spread about it would put more than 4/9 below 0.5."""
    cuts = [{"below": "0.5", "probability": [0, "4/9"]}, {"below": 1, "probability": [0, 1]}]
    answer = certified(problem_of(1, {"mean": "0.55", "probabilities": cuts, "mode": "0.1"}, exposure=5), 8)
    assert answer["upper_prior"]["pieces"] == [{"from": "0.1", "to": "1", "mass": "1"}]


def test_a_unimodal_class_that_forces_an_atom_at_its_mode():
    prior = {"moments": ["7/20", "131/900", "781/12000"], "quantiles": {"1/15": "0.1"}, "mode": "0.5"}
    answer = certified(problem_of(2, prior, demands=2), 8)
    assert [piece["from"] for piece in answer["upper_prior"]["pieces"]] == ["0", "0.1", "0.5"]
