"""A component table, and a table of events, joined to a model."""

import json
from fractions import Fraction

import pytest

from oracle_tests.support.open_psa import MISSION, group, model, parameter, problem_in, read, xml
from oracle_tests.support.running import saved
from priorbound import InvalidInputError
from priorbound.audit.files import Source

TABLE = """name,failures,demands,exposure,unit,mean,p95
valve,1,600,,,0.001,0.003
pump,0,,5000,per hour,1e-5,4e-5
fan,2,,3,per year,0.5,1.5
"""
HEADER = "event,parameter,mission_time,factor\n"
ALL = xml("and", "a", "b", "c")


def tables(folder, events=None, table=TABLE):
    files = {"table": table} | ({} if events is None else {"events": events})
    return {role: Source(saved(folder, text, f"{role}.csv")) for role, text in files.items()}


def test_a_row_replaces_the_parameter_or_the_event_of_its_name(tmp_path):
    events = {"a": xml("exponential", parameter("pump"), MISSION), "valve": 0.5, "c": 0.3}
    text = model(xml("and", *events), parameter("pump", xml("histogram")), events=events)
    problem = problem_in(tmp_path, text, mission_time="24", **tables(tmp_path))
    assert problem["events"] == {
        "a": {"parameter": "pump", "time": "24"},
        "valve": {"parameter": "valve"},
        "c": {"probability": "0.3"},
    }
    assert problem["parameters"]["valve"]["data"] == {"failures": "1", "demands": "600"}
    assert problem["parameters"]["valve"]["prior"] == {"mean": "0.001", "quantiles": {"0.95": "0.003"}}


@pytest.mark.parametrize(
    ("row", "unit", "time", "expected"),
    [("fan", "hours-1", 876, "0.1"), ("fan", "years-1", 2, "2"), ("pump", "years-1", 2, "17520")],
)
def test_a_time_is_taken_to_the_unit_of_the_row(tmp_path, row, unit, time, expected):
    text = model("a", parameter(row, 1, unit=unit), events={"a": xml("exponential", parameter(row), time)})
    assert problem_in(tmp_path, text, **tables(tmp_path))["events"]["a"]["time"] == expected


@pytest.mark.parametrize("row", ["lambda", "fan"], ids=["for the parameter", "for the event"])
@pytest.mark.parametrize(
    ("rate", "time", "definitions"),
    [
        (
            parameter("lambda"),
            parameter("t"),
            [parameter("lambda", 1, unit="years-1"), parameter("t", 2, unit="years")],
        ),
        (parameter("lambda"), parameter("t"), [parameter("lambda", 1), parameter("t", 2, unit="years")]),
        (parameter("lambda"), parameter("t"), [parameter("lambda", 1), parameter("t", 730, unit="days")]),
        (parameter("lambda"), 2, [parameter("lambda", 1, unit="years-1")]),
        (parameter("lambda", unit="years-1"), 2, [parameter("lambda", 1)]),
    ],
)
def test_two_years_stay_two_years_wherever_the_model_says_so(tmp_path, row, rate, time, definitions):
    text = model("fan", *definitions, events={"fan": xml("exponential", rate, time)})
    table = f"name,failures,years,mean,p95\n{row},2,3,0.5,1.5"
    top = read(tmp_path, text, **tables(tmp_path, table=table))
    assert (top.problem["events"]["fan"], top.model.warnings) == ({"parameter": row, "time": "2"}, [])


def test_a_time_whose_unit_is_in_doubt_is_not_taken_for_hours(tmp_path):
    chance = xml("exponential", 1e-3, xml("mul", parameter("t"), 2))
    with pytest.raises(InvalidInputError, match="needs a time"):
        problem_in(tmp_path, model("fan", parameter("t", 1, unit="years"), events={"fan": chance}), **tables(tmp_path))


@pytest.mark.parametrize(
    ("chance", "unit", "table", "warning"),
    [
        (xml("exponential", parameter("x"), 1), "fit", "exposure", "states no unit, and is taken in the model's"),
        (xml("exponential", parameter("x"), xml("mul", parameter("t"), 1)), "", "hours", "mixes hours and years"),
        (parameter("x"), "", "hours", "is a rate, but an event takes it as a probability"),
    ],
)
def test_a_row_that_may_not_fit_the_models_units_draws_a_warning(tmp_path, chance, unit, table, warning):
    text = model("a", parameter("x", 1, unit=unit), parameter("t", 1, unit="years"), events={"a": chance})
    top = read(tmp_path, text, **tables(tmp_path, table=f"name,failures,{table},mean,p95\nx,0,9,0.01,0.04"))
    assert warning in "\n".join(top.model.warnings)


@pytest.mark.parametrize(("row", "unit", "cause"), [("pump", "demands", "is a rate"), ("valve", "hours-1", "counts")])
def test_a_row_of_the_wrong_sort_for_its_parameter_is_refused(tmp_path, row, unit, cause):
    text = model("a", parameter(row, 1e-3, unit=unit), events={"a": parameter(row)})
    with pytest.raises(InvalidInputError, match=f"{cause}.*, but .*line 3 has '{row}' per"):
        problem_in(tmp_path, text, **tables(tmp_path))


def test_a_row_named_after_both_a_parameter_and_an_event_replaces_only_the_parameter(tmp_path):
    events = {"valve": xml("mul", 0.5, parameter("valve")), "pump": 0.1}
    text = model(xml("and", *events), parameter("valve", 0.1), parameter("pump", 0.1), events=events)
    top = read(tmp_path, text, **tables(tmp_path))
    assert top.problem["events"] == {"valve": {"parameter": "valve", "factor": "0.5"}, "pump": {"probability": "0.1"}}
    assert sum("replaces the parameter of its name, and not the event" in each for each in top.model.warnings) == 1


def test_a_pattern_adds_its_time_to_the_row_of_an_events_own_name_but_does_not_replace_that_row(tmp_path):
    text = model(xml("and", "pump", "valve"), events={"pump": xml("exponential", 1e-3, 24), "valve": 0.1})
    top = read(tmp_path, text, **tables(tmp_path, HEADER + "*,pump,720,\n"))
    assert top.problem["events"] == {"pump": {"parameter": "pump", "time": "720"}, "valve": {"parameter": "valve"}}
    assert "events.csv, row 2: also matches 'valve'" in top.model.warnings[0]


def test_a_pattern_fits_a_private_events_own_name(tmp_path):
    text = model("P-1", xml("define-basic-event", 0.1, name="P-1", role="private"), events={})
    events = problem_in(tmp_path, text, **tables(tmp_path, HEADER + "P-*,valve,,\n"))["events"]
    assert events == {"tree.P-1": {"parameter": "valve"}}


def test_a_rate_in_place_of_an_event_takes_a_stated_time_or_is_refused(tmp_path):
    def time_of(chance, **inputs):
        return problem_in(tmp_path, model("pump", events={"pump": chance}), **tables(tmp_path), **inputs)["events"]

    assert time_of(xml("exponential", 1e-3, 72), mission_time="24")["pump"]["time"] == "72"
    assert time_of(0.1, mission_time="24")["pump"]["time"] == "24"
    with pytest.raises(InvalidInputError, match=r"row 3: 'pump' is a rate, so the event 'pump' needs a time"):
        time_of(0.1)


def test_patterns_give_events_their_parameters(tmp_path):
    names = ["MOV-1", "MOV-CCF", "FAN[1]", "mov-2", "FAN1"]
    text = model(xml("and", *names), events=dict.fromkeys(names, 0.1))
    lines = "MOV-*,valve,,\nMOV-CCF,valve,,0.05\nFAN[1]*,fan,24,\nTANK-*,valve,,\n"
    top = read(tmp_path, text, **tables(tmp_path, HEADER + lines))
    assert top.problem["events"] == {
        "MOV-1": {"parameter": "valve"},
        "MOV-CCF": {"parameter": "valve", "factor": "0.05"},
        "FAN[1]": {"parameter": "fan", "time": str(Fraction(24, 8760))},
        "mov-2": {"probability": "0.1"},
        "FAN1": {"probability": "0.1"},
    }
    warnings = "\n".join(top.model.warnings)
    assert "events.csv, row 5: no basic event of the model matches 'TANK-*'" in warnings
    assert "table.csv, row 3: no parameter or basic event of the model takes the row 'pump'" in warnings


def test_the_first_of_two_patterns_counts_and_the_second_is_reported(tmp_path):
    top = read(tmp_path, model("a"), **tables(tmp_path, HEADER + "a*,valve,,\n*,pump,24,\n"))
    assert top.problem["events"]["a"] == {"parameter": "valve"}
    assert "row 3: also matches 'a'" in top.model.warnings[0]


def test_a_common_cause_group_keeps_its_shares(tmp_path):
    text = model(ALL, group("beta-factor", "abc", 0.001, (3, 0.1)), events={})
    events = problem_in(tmp_path, text, **tables(tmp_path, HEADER + "*,valve,,\n"))["events"]
    assert sorted(event["factor"] for event in events.values()) == ["0.1", "0.9", "0.9", "0.9"]
    with pytest.raises(InvalidInputError, match="members of the common-cause group 'group' share one probability"):
        problem_in(tmp_path, text, **tables(tmp_path, HEADER + "a,valve,,\n"))


@pytest.mark.parametrize(
    ("events", "table", "message"),
    [
        (HEADER + "a,valve,24,\n", TABLE, "'valve' counts demands, but 'a' takes it as a rate"),
        (HEADER + "a,pump,,\n", TABLE, "events.csv, row 2: 'pump' is a rate"),
        (HEADER + "a,vlave,,\n", TABLE, "row 2: the table has no row 'vlave'; did you mean 'valve'"),
        (HEADER + "a,valve,,-1\n", TABLE, "row 2, column 'factor': must not be negative"),
        (HEADER + ",valve,,\n", TABLE, "row 2, column 'event': is empty"),
        ("event,parameter,time (years)\na,pump,1\n", TABLE, "must be factor, or mission_time in hours"),
        ("Mission times in years\n" + HEADER + "a,pump,1,\n", TABLE, "times must be in hours"),
        (HEADER, TABLE, "has no rows under its header"),
        ("event,row\na,pump\n", TABLE, "has no column 'parameter'"),
        (HEADER + "a,valve,,\n", TABLE + "valve,0,9,,,0.001,0.003\n", "row 5: row 2 is named 'valve' too"),
        (HEADER + "a,valve,,\n", TABLE.replace(",600,", ",many,"), "row 2"),
    ],
)
def test_a_join_that_cannot_be_right_is_refused(tmp_path, events, table, message):
    with pytest.raises(InvalidInputError, match=message):
        problem_in(tmp_path, model("a"), **tables(tmp_path, events, table))


def test_a_table_joins_a_model_in_json_too(tmp_path):
    gates = {"both": {"type": "and", "of": ["a", "valve"]}}
    events = {"a": {"parameter": "fan", "time": 876}, "valve": {"probability": 0.5}}
    problem = problem_in(tmp_path, json.dumps({"gates": gates, "events": events}), **tables(tmp_path))
    assert (problem["top"], problem["gates"]) == ("both", gates)
    assert problem["events"] == {"a": {"parameter": "fan", "time": "0.1"}, "valve": {"parameter": "valve"}}
