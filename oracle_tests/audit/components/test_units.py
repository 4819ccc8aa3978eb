"""Units as people write them."""

from fractions import Fraction

import pytest

from priorbound.audit.components.unit_mentions import units_mentioned
from priorbound.audit.components.units import read_unit

HOURS = {
    1: ["h", "(per hour)", "/h", "1/h", "[1/hr]", "h^-1", "h⁻¹", "Hours", "failures/hour", "per operating hour"],
    8760: ["years", "/yr", "per reactor-year", "per rcry", "1/a", "per annum", "in critical years", "p.a.", "rx-yr"],
    24: ["per day", "days"],
    Fraction(1, 60): ["minutes"],
    1000: ["1000 h", "per 1,000 hours", "thousands of hours", "kh"],
    10**5: ["%/1000 h"],
    10**6: [
        "per 10^6 hours",
        "per 10⁶ h",
        "/1E6 hrs",
        "per million hours",
        "FPMH",
        "1e-6/h",
        "×10⁻⁶ per hour",
        "E-6/h",
        "failures/Mhr",
        "per one million pump-hours",
    ],
    10**9: ["FIT", "FITs", "per 1,000,000,000 hours"],
    None: ["d", "per demand", "/d", "demands", "1/demand"],
}


@pytest.mark.parametrize(("text", "hours"), [(text, hours) for hours in HOURS for text in HOURS[hours]])
def test_a_unit_is_an_exact_number_of_hours_or_is_demands(text, hours):
    unit = read_unit(text)
    assert unit.hours == hours
    assert read_unit(unit.name) == unit


@pytest.mark.parametrize(
    "text", ["", "1", "A", "Unit 2", "per 106 hours", "x1e-6", "10^6 h^-1", "1e-6 h", "per mile", "mh", "per half-year"]
)
def test_what_is_no_unit_or_could_be_two_is_not_read(text):
    assert read_unit(text) is None


@pytest.mark.parametrize(
    ("sentence", "units"),
    [
        ("Failure rate (per 10^6 hours)", ["per 10^6 hours"]),
        ("All rates are in FIT.", ["in FIT"]),
        ("Rates per year of operation", ["per year"]),
        ("Failures/hour", ["Failures/hour"]),
        ("Annual failure rates of pumps", ["Annual"]),
        ("Probability (%)", ["%"]),
        ("Best fit to 20 years of data, annual review (a), 95 % bounds", []),
    ],
)
def test_the_units_of_a_sentence(sentence, units):
    assert units_mentioned(sentence) == units
