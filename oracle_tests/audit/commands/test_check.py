"""``priorbound check`` on a file of answers."""

import json

import pytest

from priorbound.audit.cli import main

PUMP = {"id": "pump", "kind": "posterior_mean", "data": {"failures": 2, "demands": 220}}
PROBLEMS = [
    PUMP | {"prior": {"quantiles": {"0.25": 0.002, "0.75": 0.02}}},
    PUMP | {"id": "empty\x1b[2K\n", "prior": {"mean": 0.01, "variance": 0.02}},
]


@pytest.fixture
def answers(tmp_path):
    (tmp_path / "problems.json").write_text(json.dumps(PROBLEMS))
    assert main(["solve", str(tmp_path / "problems.json"), "--certify", "-o", str(tmp_path / "answers.jsonl")]) == 0
    return tmp_path / "answers.jsonl"


def test_true_answers_pass(answers, capsys):
    assert main(["check", str(answers)]) == 0
    first, second, total = capsys.readouterr().out.splitlines()
    answer = json.loads(answers.read_text().splitlines()[0])
    assert first == (
        f"proved      pump: lower, lower_prior, upper, upper_prior to 30 digits; lower {answer['lower']}, "
        f"upper {answer['upper']}; posterior_mean with data (failures 2, demands 220), "
        "prior (quantiles (0.25: 0.002, 0.75: 0.02))"
    )
    assert second.startswith(r"proved      empty\x1b[2K\n: no prior of the class makes the data possible; posterior")
    assert second.endswith("prior (mean 0.01, variance 0.02); not covered: message")
    assert total == "2 of 2 answers proved"


def test_a_false_claim_is_named_and_the_others_are_still_checked(answers, capsys):
    answers.write_text(answers.read_text().replace('"upper": "0.02112', '"upper": "0.02111'))
    assert main(["check", str(answers)]) == 1
    first, second, total = capsys.readouterr().out.splitlines()
    assert first.startswith("NOT PROVED  pump: upper: ")
    assert second.startswith("proved")
    assert total == "1 of 2 answers proved"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("", 2),
        ("[]", 1),
        ('{"status": "ok"', 2),
        ('{"upper": "1", "upper": "2"}', 2),
        ("3", 1),
        ('{"id": "a", "status": "ok", "label": "proved", "lower": "0", "upper": "1"}', 1),
        ('{"id": "a", "status": "invalid"}', 1),
    ],
)
def test_nothing_passes_without_a_proof(tmp_path, text, status):
    (tmp_path / "answers.jsonl").write_text(text)
    assert main(["check", str(tmp_path / "answers.jsonl")]) == status
