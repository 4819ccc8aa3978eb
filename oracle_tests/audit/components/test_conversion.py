"""Wherever a file states a unit, it is converted exactly or refused."""

from decimal import Decimal
from fractions import Fraction

import pytest

from oracle_tests.support.component_tables import only, opened, statements
from priorbound import InvalidInputError
from priorbound.audit.components import state


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("failures,years,mean (per hour),sd\n2,10,2e-5,3e-5", {}),
        ("failures,Exposure in years,mean /h,variance (1/h^2)\n2,10,2e-5,9e-10", {}),
        ("name,failures,exposure,mean,sd\n,,(years),(per hour),(per hour)\npump,2,10,2e-5,3e-5", {}),
        ("name,failures,exposure,mean,sd\nunits,#,years,1/h,FIT\npump,2,10,2e-5,30000", {}),
        ("failures,years,mean,sd,unit\n2,10,2e-5,3e-5,per hour", {}),
        ("failures,exposure,mean (per hour),sd,Units\n2,10,2e-5,3e-5,years", {}),
        ("failures,time,time unit,mean,sd,rate unit\n2,10,years,2e-5,3e-5,1/h", {}),
        ("failures,hours,Best fit,sd\n2,87600,2e-5,3e-5", {"columns": ["mean=Best fit"]}),
        ("failures,exposure,mean (per hour),sd\n2,10 y,2e-5,3e-5", {}),
        ("Failure rates per hour\nfailures,years,mean,sd\n2,10,2e-5,3e-5", {}),
        ("# Rates are per hour; exposure in years\nfailures,exposure,mean,sd\n2,10,2e-5,3e-5", {}),
        (",Exposure (years),Rate (per hour),\nfailures,exposure,mean,sd\n2,10,2e-5,3e-5", {}),
        ("failures,exposure (1000 h),mean (per hour),sd (per year)\n2,87.6,2e-5,0.2628", {}),
        ("failures,years,mean,sd\n2,10,2e-5,3e-5", {"defaults": ["unit=per hour"]}),
        ("failures,mean (per hour),sd\n2,2e-5,3e-5", {"defaults": ["years=10"]}),
        ("failures,T,Rate (1/h),sd\n2,10,2e-5,3e-5", {"columns": ["years=T", "mean=Rate (1/h)"]}),
        ("failures,exposure,mean,sd\n,1000 h,1/h,1/h\n2,87.6,2e-5,3e-5", {}),
        ("Exposure in pump-years\nfailures,exposure,mean (per hour),sd\n2,10,2e-5,3e-5", {}),
        ("Data submitted by the plant: rates per hour\nfailures,years,mean,sd\n2,10,2e-5,3e-5", {}),
        ("Prior mean and claim per hour\nfailures,years,mean,sd\n2,10,2e-5,3e-5", {}),
        ("Rates per hour; repair time in days\nfailures,exposure,mean,sd\n2,87600,2e-5,3e-5", {}),
        ("failures,exposure,mean,variance\ncount,h,1/h,1/h²\n2,87600,2e-5,9e-10", {}),
        ("Hourly failure rates\nfailures,years,mean,sd\n2,10,2e-5,3e-5", {}),
        *(
            (f"failures,{header},mean (per hour),sd\n2,10,2e-5,3e-5", {"columns": [f"exposure={header}"]})
            for header in ("Years in service", "Reactor years 2010-2020", "Op. time (years) *", "Pump-years")
        ),
        ("failures,demands or hours,mean,sd\n2,87600 h,2e-5,3e-5", {}),
        ("failures,Demands or Hours,d or h,mean,sd\n2,87600,h,2e-5,3e-5", {}),
        ("failures,Demands or Hours,,mean,sd\n2,87600,h,2e-5,3e-5", {}),
    ],
)
def test_every_way_to_state_units_gives_the_same_problem(tmp_path, caplog, text, settings):
    found = only(tmp_path, text, **settings)
    assert found.data == {"failures": "2", "exposure": "87600"}
    assert (found.prior, found.unit.name) == ({"mean": "2e-5", "variance": "9e-10"}, "per hour")
    assert (found.warnings, caplog.text) == ((), "")


@pytest.mark.parametrize(
    ("text", "unit", "exposure"),
    [
        (",,Failure rate (per 10^6 hours),\nfailures,hours,mean,sd\n2,87600,21.5,21", "per 10^6 hours", "0.0876"),
        ("failures,hours,mean (FIT),sd\n0,1000,21.5,21", "per 10^9 hours", "1e-6"),
        ("failures,hours,mean_per_year,sd\n2,1000,21.5,21", "per year", "25/219"),
        ("failures,exposure,mean (per year),sd\n2,0.1,21.5,21", "per year", "0.1"),
    ],
)
def test_the_exposure_goes_to_the_priors_unit(tmp_path, text, unit, exposure):
    found = only(tmp_path, text)
    assert (found.unit.name, found.data["exposure"], found.prior["mean"]) == (unit, exposure, "21.5")


def test_a_gammas_rate_is_converted_the_other_way(tmp_path):
    found = only(tmp_path, "failures,hours,mean (per hour),alpha,beta (years)\n0,1,1e-5,0.876,10")
    assert found.ordinary_prior.rate == 87600


def test_a_probability_stays_one_whatever_multiple_it_is_printed_in(tmp_path):
    assert only(tmp_path, "failures,demands,mean (per 1000 demands),sd\n0,9,2,3").prior["mean"] == "0.002"
    assert only(tmp_path, "failures,demands,mean (%),p95 (%)\n0,9,2,5").prior["quantiles"] == {"0.95": "0.05"}


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("failures,demands,mean (%),sd (%),claimed\n0,9,0.5%,0.4,0.6%", {}),
        ("failures,demands,mean (%),sd,claimed (%)\n0,9,0.5,0.4%,0.6%", {}),
        ("Failure probability (%)\nfailures,demands,mean,sd,claimed\n0,9,0.5%,0.4,0.6", {}),
        ("failures,demands,mean,sd,claimed,unit\n0,9,0.5%,0.4,0.6%,per cent", {}),
        ("failures,demands,mean,sd\n0,9,0.5%,0.4", {"defaults": ["unit=%", "claimed=0.6%"]}),
        ("Claims (%)\nfailures,demands,mean,sd,claimed\n0,9,0.5%,0.004,0.6", {}),
    ],
)
def test_a_cells_per_cent_sign_only_repeats_its_units(tmp_path, text, settings):
    table = opened(tmp_path, text, claims=True, **settings)
    [claim] = map(table.claim, table)
    assert Fraction(claim.written) * claim.scale == Fraction(6, 1000)
    assert only(tmp_path, text, **settings).prior == {"mean": "0.005", "variance": "1.6e-5"}


@pytest.mark.parametrize("between", ["name,failures,years,mean (per year)", ",,years,per year", "Events (per year),,,"])
def test_no_row_is_answered_after_a_row_that_states_other_units(tmp_path, between):
    text = f"name,failures,hours,mean (per hour)\nfan,0,9,1e-5\n{between}\npump,0,9,0.02"
    fan, _, pump = opened(tmp_path, text)
    assert fan.error is None
    assert pump.error.startswith("row 3 says")


def test_a_heading_with_the_tables_own_unit_costs_no_other_row(tmp_path):
    _, pump = opened(tmp_path, "name,failures,hours,mean (per hour)\nPumps (per hour),,,\npump,0,9,0.02")
    assert pump.error is None


@pytest.mark.parametrize(
    ("header", "scale"),
    [("Annual frequency", Fraction(1, 8760)), ("Value p.a.", Fraction(1, 8760)), ("FIT rate", Fraction(1, 10**9))],
)
def test_a_chosen_column_keeps_a_unit_anywhere_in_its_header(tmp_path, header, scale):
    table = opened(tmp_path, f"failures,hours,mean,{header}\n0,10,0.5,1", claims=True, columns=[f"claimed={header}"])
    assert table.claim(*table).scale == scale


def test_one_column_holds_demands_or_hours_and_a_title_the_unit_of_each(tmp_path):
    text = "Means per demand or per year\nfailures,demands or hours,mean\n1,50 d,0.01\n1,8760h,0.01\n"
    assert [each.data for each in statements(tmp_path, text)] == [
        *({"failures": "1", "demands": "50"}, {"failures": "1", "exposure": "1"})
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("failures,demands,mean (per hour),sd\n1,50,1e-6,1e-6", "a rate per hour does not go with demands"),
        ("failures,demands,mean,unit\n1,50,1e-6,h", "a rate per hour does not go with demands"),
        ("Failure rate (FIT)\nfailures,demands,mean\n1,50,0.1", "does not go with demands"),
        ("failures,hours,mean (per demand)\n1,50,1e-3", "a probability per demand does not go with hours"),
        ("failures,exposure,mean,unit\n1,50,1e-3,per demand", "does not go with exposure"),
        ("failures,exposure,mean\n1,50 d,1e-3", "is in demands"),
        ("failures,exposure,mean (FIT)\n1,1e6,20", "the exposure states no unit"),
        ("failures,exposure (1000 h),mean\n1,8,1e-4", "the prior states no unit"),
        ("failures,hours,mean (per hour),p95 (per year),p05\n1,8,1e-4,3,1e-5", "'p05': states no unit"),
        ("failures,hours,mean (per hour),unit\n1,8,1e-4,per year", "says per year, but the prior is per hour"),
        ("failures,hours,mean,unit\n1,8,20,1e-6", "unknown unit '1e-6'"),
        ("failures,hours,mean,unit\n1,8,1e-4,per mile", "unknown unit 'per mile'"),
        ("failures,exposure,mean\n,(h),(per mile)\n1,8,1e-4", "unknown unit"),
        ("failures,hours,mean\n,(years),\n1,8,1e-4", "but its header 'hours'"),
        ("Rates x 1e-6\nfailures,hours,mean\n1,8,20", "seems to scale the numbers"),
        *(
            (f"{title}\nfailures,hours,mean (per hour)\n1,8,20", "seems to scale the numbers")
            for title in ("Claims x 1E-6", "Rate [10^-6]", "Rates per 106 hours", "Rate per hour (x 1E-6)")
        ),
        ("Rates in millionths per hour\nfailures,hours,mean,unit\n1,8,20,h", "seems to scale the numbers"),
        ("Rates per hour\nRates per year\nfailures,hours,mean\n1,8,20", "both per hour and per year"),
        ("failures,demands or hours,mean\n1,8,0.1", "mark it d or h"),
    ],
)
def test_units_that_clash_or_leave_a_doubt_are_refused(tmp_path, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        only(tmp_path, text)


@pytest.mark.parametrize(
    ("title", "words", "is_doubtful"),
    [
        ("Failure rates per fiscal year", "per fiscal year", True),
        ("Pumps (per year)", "per year", True),
        ("Failure data of pumps tested four times per year", "per year", False),
        ("Events in 10 years of operation", "in 10 years", False),
        ("Pumps that are tested once per 18 months", "per 18 months", False),
        ("Spare parts with costs in thousands of dollars", "Spare parts with costs in thousands of dollars", False),
        ("Uncertainty bounds (%)", "%", False),
        ("Repair times in days", "in days", False),
        ("Operating hours (per year):,8000", "per year", False),
        ("Test frequency: 1/month", "1/month", False),
        ("Target CDF 1E-4 per year", "1E-4 per year", False),
        ("Service water pumps (annual)", "annual", False),
        ("SIL verification (PFD)", "PFD", False),
        ("FIT testing programme data", "FIT", False),
        ("Fuel oil transfer / day tank pumps", "/ day", False),
        ("Failure rates per NUREG/CR-6928 for 2006/2020", None, False),
        ("Failure rates for 3 x 1000 MW units, prepared by E1", None, False),
        ("Pumps in operation: annual review", None, False),
    ],
)
def test_what_only_looks_like_a_unit_changes_nothing_but_is_reported(tmp_path, caplog, title, words, is_doubtful):
    table = opened(tmp_path, f"{title}\nfailures,exposure,mean,Unit,Mode\n1,50,0.01,Unit 2,FTS")
    [found] = map(state, table)
    assert (found.unit, found.data["exposure"], found.prior) == (None, "50", {"mean": "0.01"})
    warnings = [record.getMessage().partition(": the ")[2] for record in caplog.records]
    assert warnings == [f"title's {words!r} is not taken as a unit"] * is_doubtful
    assert table.reading[2:] == [f"Not taken as a unit, in the titles: {words!r}."] * bool(words and not is_doubtful)


def test_a_plants_units_a_to_d_are_no_demands(tmp_path):
    rows = "".join(f"1,50,0.01,{letter}\n" for letter in "ABCD")
    assert {each.unit.name for each in statements(tmp_path, f"failures,hours,mean,Unit\n{rows}")} == {"per hour"}


def test_a_gammas_rate_does_not_set_the_unit_of_the_results(tmp_path):
    assert only(tmp_path, "failures,years,alpha,beta (hours),mean (per year)\n0,1,1,87600,0.1").unit.name == "per year"


def test_the_columns_under_another_group_than_the_priors_are_not_its_own(tmp_path, caplog):
    groups = ",,Generic prior,,Percentiles,Plant-specific estimate"
    found = only(tmp_path, f"{groups}\nfailures,hours,median,EF,p05,mean\n1,50,0.01,3,0.0033,0.012")
    assert found.prior == {"quantiles": {"0.05": "0.0033", "0.5": "0.01"}}
    assert "the column 'mean' is not used" in caplog.text


@pytest.mark.parametrize(
    ("headers", "scale"),
    [
        ("hours,mean,claimed (per year)", Fraction(1, 8760)),
        ("hours,mean (FIT),claimed", 1),
        ("hours,mean (FIT),claim [1/h]", 10**9),
        ("demands,mean (%),claimed", Fraction(1, 100)),
    ],
)
def test_a_claim_is_in_its_own_unit_or_else_the_priors(tmp_path, headers, scale):
    table = opened(tmp_path, f"failures,{headers}\n0,10,0.5,0.010", claims=True)
    [claim] = map(table.claim, table)
    assert (claim.written.as_tuple(), claim.scale) == (Decimal("0.010").as_tuple(), scale)


@pytest.mark.parametrize(("size", "cause"), [("demands", "does not go with"), ("exposure", "the prior's unit")])
def test_a_claim_that_cannot_be_converted_is_refused(tmp_path, size, cause):
    table = opened(tmp_path, f"failures,{size},mean,claimed (per year)\n0,10,0.5,0.01", claims=True)
    with pytest.raises(InvalidInputError, match=f"row 2, column 'claimed.*{cause}"):
        table.claim(*table)
