"""Common-cause groups. The figures for three members are sums over all states, made apart from this reader."""

from fractions import Fraction

import pytest

from oracle_tests.support.open_psa import gate, group, model, problem_in, read, summed, xml
from priorbound import PriorboundError

ALL = xml("and", "a", "b", "c")


@pytest.mark.parametrize(
    ("kind", "factors", "expected"),
    [
        ("beta-factor", [(3, 0.1)], 0.000100000728927),
        ("beta-factor", [(None, 0.1)], 0.000100000728927),
        ("MGL", [(2, 0.1), (3, 0.2)], 2.01135178743e-05),
        ("MGL", [(3, 0.2), (2, 0.1)], 2.01135178743e-05),
        ("phi-factor", [(None, 0.9), (None, 0.04), (None, 0.02)], 2.01135178743e-05),
        ("alpha-factor", [(1, 0.95), (2, 0.04), (3, 0.01)], 2.84083273794e-05),
    ],
)
def test_all_three_members_fail(tmp_path, kind, factors, expected):
    text = model(ALL, group(kind, "abc", 0.001, *factors), events={})
    assert summed(problem_in(tmp_path, text)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("kind", "factors"), [("MGL", [0.1, 0.2, 0.3, 0.4]), ("alpha-factor", [0.9, 0.05, 0.03, 0.015, 0.005])]
)
def test_a_members_shares_make_up_its_uncertain_probability(tmp_path, kind, factors):
    members = group(kind, "abcde", xml("beta-deviate", 1, 99), *((None, factor) for factor in factors))
    events = problem_in(tmp_path, model("a", members, events={}))["events"].values()
    assert [event["parameter"] for event in events] == ["group"] * 16
    assert sum(Fraction(event["factor"]) for event in events) == 1


def test_factors_that_do_not_add_up_are_reported(tmp_path):
    top = read(tmp_path, model(ALL, group("alpha-factor", "abc", 0.001, (1, 0.5), (2, 0.1)), events={}))
    assert "line 3: the factors add up to 0.6, not 1" in top.model.warnings[0]


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([group("gamma-factor", "abc", 0.001, (3, 0.1))], "unknown model"),
        ([group("beta-factor", "abc", 0.001, (2, 0.1))], "level 2 does not fit"),
        ([group("MGL", "abc", 0.001, (3, 0.1))], "no factor for level 2"),
        ([group("MGL", "abc", 0.001, (2, 1.1))], "must be from 0 to 1"),
        ([group("MGL", "abc", 0.001, (2, xml("beta-deviate", 1, 9)))], "depends on the uncertain"),
        ([group("MGL", "abcdefghijklmnopqrstuvwxyz", 0.001, (2, 0.1))], "past the limit of 12 members"),
        ([group("MGL", "abc", 0.001, (2, 0.1))] * 2, "already a member"),
    ],
)
def test_a_bad_group_is_named_with_its_line(tmp_path, definitions, message):
    with pytest.raises(PriorboundError, match=f"line [34]: .*{message}"):
        problem_in(tmp_path, model(ALL, *definitions, events={}))


def test_a_private_group_leaves_a_public_event_of_its_members_name_alone(tmp_path):
    own = gate("both", xml("and", "a", "b")), group("beta-factor", "ab", 0.1, (2, 0.2))
    text = model(xml("and", "a", "T.both"), xml("define-component", *own, name="T", role="private"), events={"a": 0.5})
    assert summed(problem_in(tmp_path, text)) == pytest.approx(0.5 * (0.02 + 0.98 * 0.08**2))
