"""The forged and the genuine answers that ship as data, and the bugs in a checker that they expose."""

import pytest

from oracle_tests.support.altered_checker import altered_checker, source_of
from priorbound import limits
from priorbound.audit.verify import proofs
from priorbound.limits import Limit
from priorbound.reference.proof import check_answer
from priorbound.reference.proof.verdict import KINDS
from priorbound.tables.forgeries import load_forgeries, load_genuine_answers

FORGERIES = {forgery.id: forgery for forgery in load_forgeries()}
REFUSED = [name for name, forgery in FORGERIES.items() if forgery.refusal]

PLANTED_BUGS = {  # the forgery that then passes: (module, right text, wrong text)
    "atom-on-a-quantile": ("support", "< (1 if y > 0 else 0)", "< 1"),
    "positive-on-a-point": ("support", "< (1 if y > 0 else 0)", "< 0"),
    "low-end-of-a-moment": ("support", "low if y > 0 else high", "high"),
    "high-end-of-a-probability": ("support", "low if y > 0 else high", "low"),
    "positive-between-roots": ("support", "multiplicity % 2 == 0", "True"),
    "positive-throughout": ("support", "bool(first_term > 0)", "True"),
    "double-root": ("support", "yield Cell(root, root), multiplicity", "pass"),
    "irrational-roots": ("support", "yield Cell(start, end), multiplicity", "pass"),
    "zero-multipliers": ("support", "            left.append(cell)", "            left += [cell] * cell.is_point"),
    "mode-at-an-end": ("support", "prior.low <= prior.mode <= prior.high", "prior.low < prior.mode < prior.high"),
    "dip-inside-a-cell": ("roots", "return boxes + _monotone_root(curve, low, high, work, enough)", "return []"),
    "failure-far-out": ("roots", "else curve.sign_at_infinity()", "else sign(curve(low))"),
    "zero-of-the-likelihood": (
        "inequality",
        "        return is_nonnegative(-p, cell, gap.work)",
        "        return True",
    ),
    "positive-p-under-positive-h": ("inequality", " and is_nonnegative(-p, cell, gap.work):", ":"),
    "chance-is-not-theta": ("inequality", "cell if is_theta else _CHANCES", "cell"),
    "pieces-dip-above-the-mode": ("inequality", "return ends_positive and all(", "return ends_positive or all("),
    "pieces-endless": ("inequality", "ends_positive = at(ball(far)) > 0", "ends_positive = True"),
    "pieces-crossing-a-loss": ("inequality", "[*crossed, cell]", "[cell]"),
    "atom-on-the-threshold": ("objective", "ZERO, threshold, ZERO, ONE", "ZERO, threshold, ONE, ONE"),
    "risk-without-data": ("ranges", "FLAT if isinstance(problem, BayesRiskProblem) else ", ""),
    "mode-at-the-edge": ("ranges", " and self.prior.mode in (None, cell.low)", ""),
    "mean-too-high": ("witness", " >= self.sign(most - rational(high) * unit)", ""),
    "above-the-support": ("witness", " >= self.side(part.high, prior.high)", ""),
    "one-digit-upper": ("printed", "context.next_minus(number)", "number - Decimal(10) ** self.number.adjusted()"),
    "unproved-zeros": ("printed", 'mantissa.replace(".", "") if', 'mantissa.replace(".", "").rstrip("0") if'),
    "vanishing-weight": ("shown_prior", "(moves or vanishes)", "moves"),
    "rounded-onto-a-zero": ("shown_prior", " or objective.likelihood.vanishes_at(point)", ""),
    "rounded-onto-the-threshold": ("shown_prior", "point == objective.threshold or ", ""),
    "tail-of-exactly-half-alpha": ("claims", "tail > ball(allowed)", "tail >= ball(allowed)"),
    "false-never-near-1": ("plans", " if side <= 0 or witness.place(part.low) < top", ""),
    "minimax-not-pinned": ("estimates", "mean - radius, mean + radius", "mean, mean"),
}


@pytest.fixture
def one_precision(monkeypatch):
    """A refusal is tried at three precisions, and the first is enough here."""
    monkeypatch.setattr(limits, "CHECK_PRECISION", Limit(600, "bits of working precision"))


@pytest.fixture(scope="module")
def lenient():
    """A checker that passes over each condition whose words start as ``lenient.waived`` do."""
    source = source_of("balls").replace("    if not certain:", "    if not certain and not WAIVE(otherwise):")
    check = altered_checker("balls", source)
    check.__globals__["require"].__globals__["WAIVE"] = lambda words: any(map(words.startswith, check.waived))
    return check


@pytest.mark.usefixtures("one_precision")
@pytest.mark.parametrize("name", FORGERIES)
def test_each_forgery_is_stopped_where_it_says(name):
    forgery, verdict = FORGERIES[name], check_answer(FORGERIES[name].answer)
    if forgery.refusal:
        assert (verdict.proved, verdict.message[: len(forgery.refusal)]) == (False, forgery.refusal)
    else:
        assert (verdict.proved, verdict.not_covered) == (True, (forgery.uncovered,))


@pytest.mark.parametrize("name", REFUSED)
def test_each_forgery_is_stopped_by_one_condition_alone(name, lenient):
    parts = FORGERIES[name].refusal.split(": ")
    lenient.waived = [": ".join(parts[start:]).split(" at θ")[0].split(" for")[0] for start in range(len(parts))]
    verdict = lenient(FORGERIES[name].answer)
    assert verdict.proved, verdict.message


@pytest.mark.usefixtures("one_precision")
@pytest.mark.parametrize("name", PLANTED_BUGS)
def test_verify_catches_a_bug_planted_in_the_checker(name, monkeypatch):
    module, right, wrong = PLANTED_BUGS[name]
    assert source_of(module).count(right) == 1
    monkeypatch.setattr(proofs, "check_answer", altered_checker(module, source_of(module).replace(right, wrong)))
    monkeypatch.setattr(proofs, "load_forgeries", lambda: [FORGERIES[name]])
    monkeypatch.setattr(proofs, "load_genuine_answers", list)
    check = proofs.forgeries().checks[0]
    assert (check.id, check.passed, check.detail) == ("proofs.forgeries", False, f"accepted: {name}")


def test_every_kind_has_forgeries_and_genuine_answers_and_ids_are_unique():
    genuine = load_genuine_answers()
    assert {forgery.answer["kind"] for forgery in FORGERIES.values()} == set(KINDS)
    assert {answer["kind"] for answer in genuine} == set(KINDS)
    assert len(FORGERIES) == len(load_forgeries())
    assert len({answer["id"] for answer in genuine}) == len(genuine)


@pytest.mark.usefixtures("one_precision")
def test_verify_proves_tables_3_and_4_and_stops_every_forgery():
    tables, forged = proofs.run()
    assert [check.id for check in tables.checks] == ["proofs.table-3", "proofs.table-4"]
    assert {"proofs.forgeries", "proofs.forgeries-modes", "proofs.genuine"} < {check.id for check in forged.checks}
    assert [check for check in (*tables.checks, *forged.checks) if not check.passed] == []
    third, fourth = tables.exhibits
    assert (len(third.rows), len(fourth.rows), len(forged.exhibits[0].rows)) == (11, 5, len(FORGERIES))
    assert third.rows[0][2].startswith("0.00023211164630145")


def test_verify_fails_a_checker_that_refuses_everything(monkeypatch):
    monkeypatch.setattr(proofs, "check_answer", lambda _: check_answer({}))
    assert [check.id for check in proofs.forgeries().checks if not check.passed] == ["proofs.genuine"]
