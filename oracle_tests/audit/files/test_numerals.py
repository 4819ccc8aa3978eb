"""Numbers as people write them."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from priorbound import InvalidInputError
from priorbound.audit.files.numerals import exact_decimal


def read(cell, mark=None):
    return exact_decimal(cell, lambda written: mark)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("0.00000000123456789012", "0.00000000123456789012"),
        ("0.0100", "0.0100"),
        ("1.5D-05", "1.5e-5"),
        ("1,5E-05", "1.5e-5"),
        ("1,234e3", "1.234e3"),
        ("0,123", "0.123"),
        ("1234,567", "1234.567"),
        ("1,234,567", "1234567"),
        ("1.234.567,5", "1234567.5"),
        ("1,234.5", "1234.5"),
        ("12,34,567", "1234567"),
        ("1\u202f234,5", "1234.5"),
        ("1'234.5", "1234.5"),
        ("１２．５", "12.5"),
        ("−2.5 × 10⁻³", "-2.5e-3"),
        ("2.5x10^-3", "2.5e-3"),
        (" +.5\xa0", "0.5"),
        ("5.", "5"),
        ("007", "7"),
        ("2,5 %", "2.5e-2"),
        ("Infinity", "inf"),
        ("", None),
        ("N/A", None),
    ],
)
def test_a_number_keeps_its_digits(cell, text):
    assert read(cell) == text


@pytest.mark.parametrize(
    "cell", ["1.2.3", "1,23,4", "12 34", "1.5 2", "0.5¹", "10³", "1e", "<0.1", "#REF!", "1/2", "."]
)
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(InvalidInputError, match="expected a number"):
        read(cell)


def test_a_group_of_three_digits_is_read_by_the_decimal_mark_or_not_at_all():
    assert [read(cell, mark) for cell in ("1,234", "1.234") for mark in ".,"] == ["1234", "1.234", "1.234", "1234"]
    with pytest.raises(InvalidInputError, match=r"could be 1\.234 or 1234.*--decimal"):
        read("1,234")


@settings(max_examples=examples(200))
@given(st.integers(0, 10**25), st.integers(0, 25), st.sampled_from([".,", ",.", ", ", ".'", ",\xa0"]), st.booleans())
def test_any_local_spelling_reads_back_exactly(digits, places, marks, grouped):
    number = Decimal(f"{digits}e-{places}")
    cell = format(number, ",f" if grouped else "f").translate(str.maketrans(".,", marks))
    assert Decimal(read(cell, marks[0])) == number


@settings(max_examples=examples(300))
@given(st.text("0123456789.,' _eEdD+-%x^⁻³−∞inf", max_size=12), st.sampled_from([".", ",", None]))
def test_fuzzed_cells_give_a_decimal_or_our_own_error(cell, mark):
    try:
        text = read(cell, mark)
    except InvalidInputError:
        return
    assert text is None or not Decimal(text).is_nan()
