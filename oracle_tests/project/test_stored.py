"""Files that users stored with an earlier release open whole.

Each folder of stored/ is a format version, or a later release of one.
"""

from decimal import Decimal

import pytest

from oracle_tests.support.paths import DATA
from priorbound import FORMAT_VERSION, reference
from priorbound.audit.cli import main
from priorbound.audit.files import read_documents

FOLDERS = [DATA / "stored" / str(version) for version in range(1, FORMAT_VERSION + 1)]
each_version = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


@each_version
def test_stored_certificates_are_still_proved(folder):
    assert main(["check", str(folder / "certified.jsonl")]) == 0


def test_evidence_of_an_audit_and_a_fault_tree_from_release_0_2_0_still_holds(capsys):
    """A page is compared line by line, so a change to a template must keep the old one in templates/0.2.0/."""
    assert main(["check", str(DATA / "stored" / "0.2.0" / "evidence"), "--workers", "1"]) == 0
    assert "The evidence holds: 3 proved" in capsys.readouterr().out


@each_version
def test_stored_problems_still_have_their_answers(folder):
    files = (read_documents(str(folder / name)) for name in ("problems.jsonl", "certified.jsonl"))
    for problem, stored in zip(*files, strict=True):
        answer = reference.solve(problem.value, digits=25)
        assert answer.status == stored.value["status"]
        if answer.status == "ok":  # the stored bounds were rounded outward at 20 digits
            lower, upper = (Decimal(stored.value[end]) for end in ("lower", "upper"))
            assert lower <= answer.lower <= lower * (1 + Decimal("1e-18"))
            assert upper >= answer.upper >= upper * (1 - Decimal("1e-18"))
