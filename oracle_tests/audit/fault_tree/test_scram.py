"""SCRAM as a peer: it reads the same random models, and those that ``--write`` writes. Run by ``tox -e scram``."""

import json
import subprocess
from random import Random
from xml.etree import ElementTree

import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.open_psa import MISSION, gate, group, model, xml
from oracle_tests.support.running import run, saved

pytestmark = pytest.mark.scram


def scram(path):
    """The top event's probability, which SCRAM prints to six digits."""
    words = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", str(path)]
    finished = subprocess.run(words, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return float(ElementTree.fromstring(finished.stdout).find(".//sum-of-products").get("probability"))


def answer_of(*words):
    finished = run("fault-tree", *words, "--format", "json")
    assert finished.status == 0, finished.err
    return json.loads(finished.out)


def random_chance(random):
    def number(low, high):
        return float(f"{low * (high / low) ** random.random():.3g}")

    rate, repair, interval, first = number(1e-5, 1e-3), number(1e-3, 1), number(100, 3000), number(1, 900)
    in_test = [number(1e-3, 0.1), number(1, 90), xml("bool", value=random.choice(["true", "false"]))]
    in_test += [number(0.5, 1), random.choice([0, 0.05])]
    return random.choice(
        [
            number(1e-3, 0.9),
            xml("exponential", rate, MISSION),
            xml("GLM", number(1e-3, 0.1), rate, repair, MISSION),
            xml("Weibull", 1 / rate, number(0.5, 3), first, MISSION),
            xml("periodic-test", rate, interval, first, MISSION),
            xml("periodic-test", rate, repair, interval, first, MISSION),
            xml("periodic-test", rate, 3 * rate, repair, interval, first, *in_test, MISSION),
            xml("sub", 1, xml("pow", number(0.5, 0.99), xml("sqrt", interval / 100))),
            xml("beta-deviate", number(0.5, 3), number(15, 150)),  # SCRAM refuses many a beta with β below 10
            xml("gamma-deviate", number(0.5, 3), number(1e-4, 1e-2)),
        ]
    )


def random_model(random):
    """Gates over eight events, three of them in a group, and over the gates before them. The top uses every gate."""
    factors = {"beta-factor": [(3, 0.1)], "MGL": [(2, 0.1), (3, 0.3)], "alpha-factor": [(1, 0.9), (2, 0.07), (3, 0.03)]}
    kind = random.choice(sorted(factors))
    names, gates = list("abcdefgh"), []
    for index in range(5):
        connective = random.choice(["and", "or", "or", "nand", "nor", "xor", "not", "atleast"])
        of = random.sample(names, {"not": 1, "xor": 2}.get(connective, 3))
        gates.append(gate(f"g{index}", xml(connective, *of, **({"min": 2} if connective == "atleast" else {}))))
        names.append(f"g{index}")
    events = {name: random_chance(random) for name in "defgh"}
    return model(xml("atleast", *names[5:], min=4), *gates, group(kind, "abc", 0.2, *factors[kind]), events=events)


@pytest.mark.parametrize("seed", range(examples(200)))
def test_a_random_model_has_scrams_probability(tmp_path, seed):
    path = saved(tmp_path, random_model(Random(seed)), "model.xml")
    assert float(answer_of(path)["estimate"]) == pytest.approx(scram(path), rel=1e-5, abs=0)


AWKWARD = [
    xml("xor", "a", "b", "c", "a"),
    xml("atleast", "a", "b", "a", min=2),
    xml("atleast", "a", "b", "c", "a", "b", "a", min=4),
    xml("or", "b", xml("xor", "a", "a")),
    xml("or", xml("iff", "a", "b"), xml("imply", "b", "c")),
    xml("cardinality", "a", "b", "c", "c", min=1, max=2),
    xml("and", "a", "a", xml("atleast", "b", "c", min=1), xml("constant", value="true")),
]


@pytest.mark.parametrize("formula", AWKWARD, ids=range(len(AWKWARD)))
def test_scram_reads_a_written_model_that_it_could_not_read_before(tmp_path, formula):
    text = model(formula).replace('"c"', '"1.c"').replace("'c'", "'1.c'")
    answer = answer_of(saved(tmp_path, text, "model.xml"), "--write", tmp_path / "upper.xml")
    assert scram(tmp_path / "upper.xml") == pytest.approx(float(answer["upper"]), rel=1e-5)


def test_the_written_example_gives_scram_the_bound_for_independent_events(tmp_path):
    answer = answer_of("--example", "feedwater", "--independent", "--write", tmp_path / "upper.xml")
    assert scram(tmp_path / "upper.xml") == pytest.approx(float(answer["upper"]), rel=1e-5)
