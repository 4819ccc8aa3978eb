"""The loader of the packaged data."""

import subprocess
import sys
from fractions import Fraction

import pytest

from priorbound import Atom, InvalidInputError, tables
from priorbound.tables import storage


def test_a_table_keeps_its_printed_digits():
    table = tables.load_table("robust-bayes", 4)
    assert table.stated == {"failures": "1", "demands": "100", "mean": "0.01"}
    assert table.to_frame().loc[4].tolist() == ["1.00E-04", "7.3750E-03", "1.0000E-02", "1.4983E-02"]


def test_step_priors_are_read_from_distribution_functions():
    priors = tables.load_step_priors()
    assert list(priors) == ["G0", "G1", "G2", "G3"]
    assert priors["G2"].atoms[1] == Atom(Fraction("0.129"), Fraction("0.007807"))


def test_examples_are_found_with_or_without_their_extension():
    assert all(tables.example_path(name).is_file() for name in tables.example_names())
    assert tables.example_path("nrc2020_priors").name == "nrc2020_priors.csv"


def test_unknown_names_draw_a_suggestion():
    with pytest.raises(InvalidInputError, match="did you mean 'nrc2020_priors'"):
        tables.example_path("nrc2020")
    with pytest.raises(InvalidInputError, match="did you mean 'robust-bayes'"):
        tables.load_table("robust_bayes", 1)
    with pytest.raises(InvalidInputError, match="one of 1, 2, 3, 4"):
        tables.load_table("robust-bayes", 5)


def test_errata_and_requirements_have_unique_ids():
    for entries in tables.load_errata(), tables.load_requirements():
        assert 0 < len({entry.id for entry in entries}) == len(entries)


def test_an_erratum_blames_its_paper_only_where_that_is_fair():
    kinds = {erratum.id: erratum.kind for erratum in tables.load_errata()}
    assert set(kinds.values()) == set(tables.ERRATUM_KINDS)
    in_doubt = {"two-quantile": (1, 3, 6, 7, 8, 10), "system-tree": (1, 5), "interval-sampling": (5,)}
    scanned = {f"{paper}-{number}" for paper, numbers in in_doubt.items() for number in numbers}
    assert {name for name, kind in kinds.items() if kind == "perhaps our scan"} == scanned
    assert kinds["robust-bayes-4"] == kinds["interval-sampling-3"] == "limit of scope"


def test_a_document_from_a_later_release_is_refused(tmp_path, monkeypatch):
    (tmp_path / "errata").mkdir()
    (tmp_path / "errata" / "later.json").write_text('{"format_version": 999}')
    monkeypatch.setattr(storage, "DATA", tmp_path)
    with pytest.raises(InvalidInputError, match="format_version"):
        tables.load_errata()


def test_the_loader_imports_no_numerical_library():
    code = "import sys, priorbound.tables; sys.exit(bool({'numpy', 'pandas', 'mpmath'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
