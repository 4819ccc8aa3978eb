"""The checker against answers that it must refuse. Most begin as true ones, and are altered in one place."""

import copy
import functools
import json
from decimal import Context, Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

from oracle_tests.support.effort import examples
from oracle_tests.support.malformed_answers import changed, malformed_answers
from oracle_tests.support.paths import ROOT
from priorbound import limits, reference
from priorbound.limits import Limit
from priorbound.problems import read_problem
from priorbound.reference.proof import check_answer

TABLE = {"data": {"failures": 4, "demands": 220}, "prior": {"mean": "0.01", "variance": "1e-4"}}
QUANTILES = {"data": {"failures": 2, "exposure": "1e5"}, "prior": {"quantiles": {"0.05": "1e-6", "0.95": "5e-5"}}}
RANGES = {"mean": ["0.008", "0.012"], "probabilities": [{"below": "0.03", "probability": ["0.9", "0.95"]}]}
MEAN = {"kind": "posterior_mean"}
PROBLEMS = {
    "mean": MEAN | TABLE,
    "quantiles": MEAN | QUANTILES,
    "ranges": MEAN | {"data": TABLE["data"], "prior": RANGES | {"support": ["0.001", "0.5"]}},
    "exceedance": {"kind": "exceedance", "threshold": "0.009"} | TABLE | {"data": {"failures": 0, "demands": 220}},
    "credible": {"kind": "credible_interval", "level": "0.9"} | QUANTILES,
    "risk": {"kind": "bayes_risk", "data": {"demands": 50}, "prior": {"mean": "0.075"}}
    | {"assumed_prior": {"beta": ["1.2", "14.8"]}},
    "tiny": MEAN | {"data": {"failures": 1, "demands": 10**12}, "prior": QUANTILES["prior"]},
    "irrational": MEAN | {"data": {"failures": 2, "exposure": 1}, "prior": {"moments": [1, 2, 6, 20]}},
    "unbounded": MEAN | {"data": {"failures": 1, "exposure": 1000}, "prior": {"mean": "0.001"}},
    "empty": MEAN | {"data": {"failures": 1, "exposure": 100}, "prior": {"mean": "1e-4", "quantiles": {"0.5": "1e-3"}}},
    "impossible": MEAN | {"data": {"failures": 1, "demands": 10}, "prior": {"mean": "0.5", "variance": "0.25"}},
}
FINITE = ["mean", "quantiles", "ranges", "exceedance", "credible", "risk", "tiny", "irrational"]
ENDS = {"lower": -1, "upper": 1}
WIDE = Context(prec=60, Emin=-(10**17))


@functools.cache
def _true_answer(name):
    answer = reference.solve(PROBLEMS[name], certify=True)
    assert check_answer(answer).proved, answer
    return json.dumps(answer)


def altered(name, changes=()):
    return changed(json.loads(_true_answer(name)), changes)


def scaled(change, digits=60):
    def scale(text):
        if "/" in text:
            return str(Fraction(text) * (1 + Fraction(change)))
        return str(Context(prec=digits, Emin=WIDE.Emin).multiply(Decimal(text), WIDE.add(1, Decimal(change))))

    return scale


def assert_refused(answer, words):
    verdict = check_answer(answer)
    assert not verdict.proved
    assert words in verdict.message


@pytest.mark.parametrize("name", FINITE)
@pytest.mark.parametrize(("end", "sense"), ENDS.items())
def test_a_bound_moved_in_its_20th_digit(name, end, sense):
    inward, outward = (scaled(f"{way}e-19", 30)(altered(name)[end]) for way in (-sense, sense))
    bound = f"certificate.{end}.bound"
    assert_refused(altered(name, {end: inward}), f"{end}: it is inside the bound")
    assert_refused(altered(name, {end: inward, bound: inward}), f"{end}: the multipliers do not prove the bound")
    assert_refused(altered(name, {end: outward, bound: outward}), f"{end}: the witness does not come within 30 digits")


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("mean", {"problem.data.failures": 5}, "lower: "),
        ("mean", {"problem.data.demands": 221}, "lower: "),
        ("quantiles", {"problem.data.exposure": scaled("1e-20")}, "lower: "),
        ("mean", {"problem.prior.mean": scaled("1e-40")}, "lower: the witness does not have mean"),
        ("mean", {"problem.prior.variance": ["1e-4", "1.000001e-4"]}, "lower: the multipliers do not prove"),
        ("mean", {"problem.prior.variance": None}, "expected 1 entries, found 2"),
        ("mean", {"problem.prior.support": ["0.009", "1"]}, "lower: the witness leaves the support"),
        ("ranges", {"problem.prior.support": None}, "the multipliers do not prove"),
        ("quantiles", {"problem.prior.quantiles": {"0.05": "1e-6", "0.94": "5e-5"}}, "does not have 0.94-quantile"),
        ("exceedance", {"problem.threshold": scaled("1e-20")}, "lower: "),
        ("credible", {"problem.level": scaled("1e-20")}, "lower: the multipliers do not prove"),
        ("credible", {"problem.level": scaled("-1e-20")}, "lower: the witness does not come within"),
        ("risk", {"problem.assumed_prior.beta.0": scaled("1e-20")}, "lower: "),
        ("mean", {"problem.kind": "exceedance"}, "kind: "),
        ("mean", {"id": "another"}, "id: "),
        ("mean", {"problem": None}, "problem: expected an object"),
        ("empty", {"problem.prior.mean": "1e-3"}, "exclusions: an exclusion does not hold"),
        ("impossible", {"problem.data.failures": 0}, "status: mass is not excluded at θ = 0"),
    ],
)
def test_a_changed_problem(name, changes, words):
    assert_refused(altered(name, changes), words)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("mean", {"atoms.1.weight": scaled("1e-50")}, "does not have mean"),
        ("mean", {"atoms.1.at": scaled("1e-50")}, "does not have mean"),
        ("quantiles", {"atoms.0.weight": scaled("-1e-50")}, "does not have 0.95-quantile"),
        ("quantiles", {"atoms.1.at": "0.999999999999999999999999999999999999e-6"}, "does not have 0.05-quantile"),
        ("unbounded", {"epsilon": "1e-200"}, "does not come within"),
        ("tiny", {"epsilon": None}, "does not come within"),
        ("tiny", {"epsilon": "-1e-200"}, "must be above 0"),
        ("irrational", {"epsilon.root_of.0": "-8.000000000000000000000000000000000001"}, "no positive root is shown"),
        ("irrational", {"epsilon.between": ["2", "3"]}, "does not come within"),
        ("irrational", {"epsilon": "2.82842712474619009760337744841939615713934375"}, "does not have moment"),
    ],
)
def test_a_witness_that_is_slightly_wrong(name, changes, words):
    changes = {f"certificate.lower.witness.{path}": value for path, value in changes.items()}
    assert_refused(altered(name, changes), words)


def test_a_negative_weight_that_keeps_every_moment():
    third_difference = [{"at": f"0.{k + 1}", "weight": f"{weight}e-90"} for k, weight in enumerate([1, -3, 3, -1])]
    changes = {"certificate.upper.witness.atoms": lambda atoms: atoms + third_difference, "upper_prior": None}
    assert_refused(altered("mean", changes), "upper: the witness has a weight that is not positive")


def test_a_witness_under_which_the_data_are_impossible():
    atoms = [{"at": "0", "weight": "1"}, {"at": "1", "weight": "1"}]
    end = {"bound": "0.5", "dual": {"multipliers": ["0", "0"], "scale": "1"}, "witness": {"atoms": atoms}}
    changes = {"status": "ok", "lower": "0.5", "upper": "0.5", "certificate.lower": end, "certificate.upper": end}
    assert_refused(altered("impossible", changes), "the data are impossible under the witness")


@pytest.mark.parametrize(("name", "index"), [("mean", 0), ("mean", 1), ("quantiles", 0), ("ranges", 0), ("risk", 0)])
def test_a_multiplier_of_the_wrong_sign(name, index):
    changes = {f"certificate.upper.dual.multipliers.{index}": scaled("-2")}
    assert_refused(altered(name, changes), "upper: the multipliers do not prove the bound")


def test_a_negative_scale():
    flipped = {"multipliers": lambda each: list(map(scaled("-2"), each)), "scale": scaled("-2")}
    changes = {f"certificate.upper.dual.{key}": change for key, change in flipped.items()}
    assert_refused(altered("ranges", changes), "must be above 0")


def test_a_missing_cell():
    """A proof for a support that ends at the last quantile says nothing of the cell beyond it."""
    cut_short = copy.deepcopy(PROBLEMS["quantiles"])
    cut_short["prior"]["support"] = [0, "5e-5"]
    answer = reference.solve(cut_short, certify=True)
    answer.update({key: altered("quantiles")[key] for key in ("problem", "lower", "lower_prior")})
    answer["certificate"]["lower"] = altered("quantiles")["certificate"]["lower"]
    assert_refused(answer, "upper: the multipliers do not prove the bound for θ in (5e-5, inf)")
    assert_refused(altered("quantiles", {"certificate.upper.dual.multipliers.1": None}), "expected 2 entries")
    assert_refused(altered("irrational", {"certificate.exclusions": []}), "lower: the multipliers do not prove")
    assert_refused(altered("empty", {"certificate.exclusions": []}), "status: mass is not excluded")


def test_a_proof_that_fails_only_far_out():
    problem = MEAN | {"data": {"failures": 0, "exposure": 1}, "prior": {"moments": [1, ["1.5", 2]], "support": [0, 9]}}
    answer = reference.solve(problem, certify=True)
    del answer["problem"]["prior"]["support"]
    assert_refused(answer, "upper: the multipliers do not prove the bound for θ in (0, inf)")


@pytest.mark.parametrize("first", [0, 1])
def test_a_proof_that_holds_only_on_a_grid(first):
    """The paper's linear program has multipliers too. They are right at every grid point, and prove nothing."""
    grid, bound = np.arange(first, 1001) / 1000, 0.023355  # the true bound is 0.023358...
    gap = (bound - grid) * grid**4 * (1 - grid) ** 216 * 1e12
    centred = np.array([grid / 0.01 - 1, grid**2 / 2e-4 - 1])
    best = linprog([0, 0, -1], A_ub=np.c_[centred.T, np.ones_like(grid)], b_ub=gap, bounds=(None, None)).x
    assert (gap - best[:2] @ centred).min() > 0
    dual = {"multipliers": [f"{best[0] / 0.01:.15e}", f"{best[1] / 2e-4:.15e}"], "scale": "1e-12"}
    changes = {"upper": str(bound), "certificate.upper.bound": str(bound), "certificate.upper.dual": dual}
    assert_refused(altered("mean", changes), "upper: the multipliers do not prove the bound")


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("mean", {"upper": "inf", "certificate.upper.bound": "inf"}, "upper: the witness does not come within"),
        ("mean", {"lower": "inf", "certificate.lower.bound": "inf"}, "lower: a lower bound cannot be infinite"),
        ("tiny", {"lower": "0", "certificate.lower.bound": "0"}, "lower: the witness does not come within"),
        ("credible", {"upper": "inf", "certificate.upper.bound": "inf"}, "upper: the witness does not come within"),
        ("unbounded", {"upper": "1e300"}, "upper: it is inside"),
        ("unbounded", {"upper": "1e300", "certificate.upper.bound": "1e300"}, "upper: dual: expected an object"),
        ("unbounded", {"lower": "1e-999", "certificate.lower.bound": "1e-999"}, "lower: the multipliers do not"),
        ("mean", {"certificate.digits": 33}, "within 33 digits"),
        ("mean", {"upper_prior.atoms.1.at": scaled("1e-25", 30)}, "upper_prior: entry"),
        ("mean", {"lower_prior.atoms.0.mass": scaled("1e-25", 30)}, "lower_prior: entry"),
        ("mean", {"lower_prior.atoms.0.side": "above"}, "lower_prior: entry"),
        ("mean", {"lower_prior.atoms.0": None}, "lower_prior: atoms: expected"),
        ("unbounded", {"upper_prior.limit": False}, "upper_prior: it is wrong about being a limit"),
        ("risk", {"assumed_risk": scaled("1e-25", 30)}, "assumed_risk: "),
        ("risk", {"sensitivity": scaled("-1e-25", 30)}, "sensitivity: it is inside"),
        ("risk", {"sensitivity": scaled("1e-25", 30)}, "sensitivity: the witness does not come within"),
        ("risk", {"sensitivity": "inf"}, "sensitivity: the witness does not come within"),
        ("mean", {"upper": None}, "upper: "),
        ("mean", {"upper": "nan"}, "upper: "),
        ("mean", {"status": "failed"}, "status: "),
        ("mean", {"status": "infeasible", "certificate.lower": None, "certificate.upper": None}, "not excluded"),
        ("empty", {"upper": "0.1"}, "has no bounds"),
    ],
)
def test_any_other_false_claim(name, changes, words):
    assert_refused(altered(name, changes), words)


def test_a_verdict_says_what_was_proved():
    answer = altered("risk")
    verdict = check_answer(answer)
    assert (verdict.problem, verdict.digits) == (read_problem(PROBLEMS["risk"]), 30)
    assert verdict.claims.keys() == {"lower", "upper", "lower_prior", "upper_prior", "assumed_risk", "sensitivity"}
    assert verdict.claims.items() <= answer.items()


def test_what_is_not_proved_is_listed():
    verdict = check_answer(altered("mean", {"estimate": "0.015"}))
    assert (verdict.proved, verdict.not_covered) == (True, ("estimate",))
    assert check_answer(altered("empty")).not_covered == ("message",)


def test_running_out_of_work_is_not_a_pass(monkeypatch):
    answer = altered("mean")
    monkeypatch.setattr(limits, "CHECK_STEPS", Limit(100, "steps of work on one answer"))
    assert_refused(answer, "past the limit of 100 steps")


def test_a_malformed_or_absurd_certificate_is_refused():
    for answer, words in malformed_answers():
        assert_refused(answer, words)


def test_a_huge_witness_is_refused_before_any_work_is_done_on_it():
    atoms = [{"at": {"32": "1/" + "7" * 10**5}, "weight": "1"}] * 100
    assert_refused(altered("quantiles", {"certificate.upper.witness.atoms": atoms}), "steps of work")


def _paths(value, path=()):
    entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, entry in entries:
        if not (isinstance(key, str) and (key.lstrip("-").isdigit() or "." in key)):
            yield ".".join(map(str, (*path, key)))
            yield from _paths(entry, (*path, key))


def test_no_damage_crashes_the_checker_or_passes_a_false_bound():
    random = Random(5)
    junk = [None, [], {}, "", "0", "-1", "1/3", "inf", "1e-99999999", "1e99999999", 1, 0.5, True, [[]], {"0": "1"}]
    for _ in range(examples(100)):
        name, end = random.choice(FINITE), random.choice(list(ENDS))
        inward = scaled(f"{-ENDS[end]}e-{random.randint(1, 27)}", 30)
        path = random.choice([path for path in _paths(altered(name)) if not path.startswith("problem")])
        answer = altered(name, {end: inward, f"certificate.{end}.bound": inward, path: random.choice(junk)})
        if check_answer(answer).proved:  # only if the damage fell on the false bound itself
            assert ENDS[end] * WIDE.subtract(Decimal(answer[end]), Decimal(altered(name)[end])) >= 0, (name, path)


def test_the_certificate_in_the_manual():
    """Markov's inequality: 1 − 10 θ ≤ 0 above 0.1, so P(θ > 0.1) ≤ 10 E[θ]."""
    page = (ROOT / "docs" / "methods" / "certificates.md").read_text(encoding="utf-8")
    answer = changed(json.loads(page.split("```json")[1].split("```")[0]), {"certificate.digits": 1000})
    assert check_answer(answer).proved
    at_a_zero, closing_in = answer["certificate"]["upper"]["witness"]["atoms"]
    closing_in["at"]["1"], at_a_zero["weight"]["1"] = "-1", "-10"  # from below, it never exceeds the threshold
    assert_refused(answer, "upper: the witness does not come within")
