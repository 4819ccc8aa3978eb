"""Joining counts to a data book."""

from fractions import Fraction

import pytest

from oracle_tests.support.component_tables import only, opened, statements
from priorbound import InvalidInputError
from priorbound.tables import example_path

BOOK = (
    "name,mean,sd,unit,source\nMDP-FTS,0.001,0.002,d,A\nMDP-FTR,0.1,0.2,per year,B\nodd,x,1,,\ntwice,1,1,,\ntwice,2,1,,"
)


def test_a_row_finds_its_prior_by_its_type_or_else_its_name(tmp_path, caplog):
    counts = "name,type,failures,demands,hours\npump,MDP-FTS,1,500,\nmdp-ftr ,,0,,4380\n"
    start, run = statements(tmp_path, counts, BOOK)
    assert (start.name, start.prior) == ("pump", {"mean": "0.001", "variance": "4e-6"})
    assert (run.prior["mean"], run.data["exposure"], run.unit.name) == ("0.1", "0.5", "per year")
    assert (start.warnings, run.warnings, caplog.text) == ((), (), "")
    assert opened(tmp_path, counts, BOOK).reading[-1] == "Not used: 'source'."


def test_each_type_that_cannot_be_used_is_named_in_its_own_row(tmp_path):
    counts = "type,failures,demands\nMDP-FTX,0,1\nodd,0,1\ntwice,0,1\nMDP-FTS,0,1\n"
    missing, odd, twice, sound = (row.error for row in opened(tmp_path, counts, BOOK))
    assert "book.csv has no prior for 'MDP-FTX'; it has 'MDP-FTS'" in missing
    assert "book.csv, row 4, column 'mean': expected a number" in odd
    assert "rows 5 and 6 give 'twice' different priors" in twice
    assert sound is None


def test_a_rows_own_prior_is_never_mixed_with_the_books_nor_dropped_in_silence(tmp_path):
    counts = "type,failures,demands,p95,support\nMDP-FTS,0,9,0.3,0..0.5\nnew,0,9,0.3,\n"
    joined, alone = statements(tmp_path, counts, BOOK)
    assert joined.prior == {"mean": "0.001", "variance": "4e-6", "support": ["0", "0.5"]}
    assert joined.warnings[0].startswith("p95: not used")
    assert alone.prior == {"quantiles": {"0.95": "0.3"}}
    assert "no prior for 'new', so the row's own is used" in alone.warnings[0]


def test_columns_and_values_that_are_set_reach_the_book_too(tmp_path):
    settings = {"columns": ["name=Code", "mean=Rate (FIT)", "type=Kind"], "defaults": ["EF=3", "failures=0"]}
    found = only(tmp_path, "Kind,hours\nA,1e6\n", "Code,Rate (FIT)\nA,20\n", **settings)
    assert (found.ordinary_prior.mean, found.ordinary_prior.error_factor) == (20, 3)
    assert found.data == {"failures": "0", "exposure": "0.001"}


@pytest.mark.parametrize("unit", ["10⁻⁶/h", "10-6/h", "1e-6 h-1", "1/Mh"])
def test_a_books_row_of_units_may_start_like_a_number(tmp_path, unit):
    found = only(tmp_path, "name,failures,hours\nA,0,1e6", f"name,mean\n,{unit}\nA,2")
    assert (found.unit.name, found.data["exposure"]) == ("per 10^6 hours", "1")


@pytest.mark.parametrize(
    "note",
    [
        "Source: data of calendar years 1998-2020",
        "Note: exposure in hours",
        "Note: rates assume 8760 hours per year",
        "Fuel oil / day tanks",
        "Running failures (per hour)",
        "Diesels 2 x 1000 kW",
        "B,as per A",
    ],
)
def test_a_note_that_changes_no_unit_leaves_a_book_usable(tmp_path, note):
    assert only(tmp_path, "name,failures,hours\nA,0,9", f"name,mean (per hour)\n{note}\nA,2").prior == {"mean": "2"}


def test_the_nrc_book_stays_per_hour_whatever_the_counts_and_their_claims_are_in(tmp_path):
    counts = "Failure rates per year\ntype,failures,years,claimed\nAOV-SOP,0,30,1e-5"
    book = example_path("nrc2020_priors").read_text()
    table = opened(tmp_path, counts, book, claims=True)
    assert only(tmp_path, counts, book).data["exposure"] == "262800"
    assert table.claim(*table).scale == Fraction(1, 8760)


@pytest.mark.parametrize("book", ["name,mean (per year)\nA,0.02", "Rates per year\nname,mean\nA,0.02"])
def test_a_rows_support_is_converted_and_does_not_change_the_priors_unit(tmp_path, book):
    found = only(tmp_path, "name,failures,hours,support (per hour)\nA,0,8760,0..1e-4", book)
    assert (found.unit.name, found.prior) == ("per year", {"mean": "0.02", "support": ["0", "0.876"]})


def test_a_unit_that_the_book_takes_from_the_other_files_title_is_reported(tmp_path):
    found = only(tmp_path, "Rates per year\nname,failures,hours\nA,0,8760", "name,alpha,beta\nA,0.5,10")
    assert "the prior states no unit, and is taken to be in years" in found.warnings[0]


@pytest.mark.parametrize(
    ("counts", "book", "warning"),
    [
        ("years", "name,alpha,beta\nA,0.5,1e5", "the prior states no unit, and is taken to be in years"),
        ("demands", "name,distribution,alpha,beta\nA,gamma,0.5,1e5", "a gamma, which most often describes a rate"),
        ("hours", "name,distribution,alpha,beta\nA,beta,0.5,1e5", "a beta, which describes a probability"),
    ],
)
def test_a_book_without_units_draws_a_warning_where_it_may_not_fit(tmp_path, counts, book, warning):
    assert warning in only(tmp_path, f"name,failures,{counts}\nA,0,10", book).warnings[0]


@pytest.mark.parametrize(
    ("counts", "book", "cause"),
    [
        ("failures,demands\n0,1", BOOK, "no column type or name"),
        ("name,failures,demands\nA,0,1", "mean,sd\n1,1", "no column name"),
        ("name,failures,demands\nMDP-FTR,0,1", BOOK, "a rate per year does not go with demands"),
        *(
            ("name,failures,hours\nA,0,1", f"name,mean\n{rows}", cause)
            for rows, cause in {
                ",per year\nB,1\nPumps,per hour\nA,1": "row 4 says 'per hour'",
                "B,1\nname,mean (per year)\nA,1": "row 3 says",
                "A,1\nNote: all rates are per year,": "row 3 says 'per year'",
                ",per furlong\nA,1": "unknown unit",
            }.items()
        ),
        ("name,failures,hours\nA,0,1", "name,mean,unit\nA,1,#REF!", "unknown unit '#REF!'"),
        ("name,mean,sd\nA,1,1", None, "a data book goes after --priors"),
    ],
)
def test_tables_that_cannot_be_joined_are_refused(tmp_path, counts, book, cause):
    with pytest.raises(InvalidInputError, match=cause):
        only(tmp_path, counts, book)
