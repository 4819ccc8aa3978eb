"""Files: encodings, includes, entities, and what a model holds beside its fault trees."""

import pytest

from oracle_tests.support.open_psa import MISSION, gate, model, parameter, problem_in, read, summed, xml
from priorbound import InvalidInputError, LimitError, UnsupportedError
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.study import prepare
from priorbound.audit.files import Source

PUMP = model("pompe-é", events={"pompe-é": 0.1})
DATA = xml("model-data", xml("define-basic-event", 0.5, name="d"))
XINCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{}" xpointer="xpointer(/opsa-mef/*)"/>'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{PUMP}'


@pytest.mark.parametrize(
    "content",
    [
        PUMP.encode("utf-8-sig"),
        PUMP.encode("cp1252"),
        PUMP.encode("utf-16-be"),
        PUMP.replace("\n", "\r").encode("utf-32"),
        declared("UTF-8").replace("\n", "\r\n").encode("utf-16"),
        declared("UTF-16").encode(),
        declared("cp850").encode("cp850"),
        f"\n  {declared('ISO-8859-1')}".encode("latin-1"),
        f"<!DOCTYPE opsa-mef><!-- R&D; -->{PUMP}".encode(),
        PUMP.replace("<opsa-mef>", '<opsa-mef xmlns="urn:example">').encode(),
    ],
    ids=range(10),
)
def test_encodings_and_line_ends_make_no_difference(tmp_path, content):
    assert problem_in(tmp_path, content)["events"] == {"pompe-é": {"probability": "0.1"}}


@pytest.mark.parametrize("include", ['<include file="{}"/>', XINCLUDE])
def test_an_include_is_read_from_the_folder_of_the_file_that_holds_it(tmp_path, include):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "all.xml").write_text(xml("opsa-mef", include.format("../data.xml")))
    (tmp_path / "data.xml").write_text(DATA)
    assert summed(problem_in(tmp_path, model("d", include.format("parts/all.xml")))) == 0.5


def test_an_href_may_be_escaped_and_a_link_to_itself_is_no_file(tmp_path):
    (tmp_path / "my data.xml").write_text(DATA)
    (tmp_path / "loop.xml").symlink_to("loop.xml")
    assert summed(problem_in(tmp_path, model("d", XINCLUDE.format("my%20data.xml")))) == 0.5
    with pytest.raises(InvalidInputError, match="line 3: there is no file"):
        read(tmp_path, model("d", XINCLUDE.format("loop.xml")))


def test_several_files_make_one_model(tmp_path):
    (tmp_path / "logic.xml").write_text(model("d"))
    (tmp_path / "data.xml").write_text(xml("opsa-mef", DATA))
    study = prepare(Inputs(models=(Source(tmp_path / "logic.xml"), Source(tmp_path / "data.xml"))))
    assert summed(study.tops[0].problem) == 0.5


@pytest.mark.parametrize("include", ['<include file="{}"/>', XINCLUDE])
@pytest.mark.parametrize(
    "target", ["../outside.xml", "..\\outside.xml", "link.xml", "{}/outside.xml", "file:outside.xml"]
)
def test_no_include_leaves_the_folder(tmp_path, include, target):
    (tmp_path / "outside.xml").write_text(DATA)
    (folder := tmp_path / "model").mkdir()
    (folder / "link.xml").symlink_to(tmp_path / "outside.xml")
    with pytest.raises(InvalidInputError, match=r"line 3: the include .* leaves the model's folder"):
        read(folder, model("d", include.format(target.format(tmp_path))))


def test_includes_that_multiply_are_stopped(tmp_path):
    for level in range(10):
        (tmp_path / f"{level}.xml").write_text(xml("opsa-mef", f'<include file="{level + 1}.xml"/>' * 10) + " " * 10**5)
    (tmp_path / "10.xml").write_text("<opsa-mef/>" + " " * 10**6)
    with pytest.raises(LimitError, match="bytes in a model's files"):
        read(tmp_path, model("a", '<include file="0.xml"/>'))


LAUGHS = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(10))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'<!DOCTYPE opsa-mef [<!ENTITY e0 "x">{LAUGHS}]><opsa-mef>&e10;</opsa-mef>', "entities are not expanded"),
        ('<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "data.xml">]><opsa-mef/>', "entities are not expanded"),
        ('<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + PUMP.replace("0.1", "0.&zero;1"), "entities are not expanded"),
        (model("a", '<include file="model.xml"/>'), "line 3: 'model.xml' includes itself"),
        (model("a", '<include file="none.xml"/>'), "line 3: there is no file"),
        (model("a", '<include xml:base="v2/" href="data.xml"/>'), "line 3: xml:base is not applied"),
        (PUMP[:-30], "line 4: is not well-formed XML"),
        (declared("klingon"), "not a text encoding"),
        ("<html/>", "begins with <opsa-mef>"),
        (xml("opsa-mef", DATA), "defines no gate"),
        ("", "is empty"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    with pytest.raises(InvalidInputError, match=message):
        read(tmp_path, text)


def exchange(name):
    hypothesis, target = xml("hypothesis", xml("basic-event", name=name)), xml("target", xml("constant", value="false"))
    return xml("define-substitution", hypothesis, target, name="rule")


PHASES = xml("define-alignment", xml("define-phase", name="running", **{"time-fraction": 1}), name="year")


@pytest.mark.parametrize(
    ("other", "chance"),
    [
        (exchange("a"), 0.1),
        (PHASES, xml("exponential", 1e-5, MISSION)),
        (xml("set-parameter", 0.2, name="p"), parameter("p")),
    ],
)
def test_what_is_not_applied_stops_a_top_event_that_it_bears_on(tmp_path, other, chance):
    text = model("a", other, parameter("p", 0.1), gate("aside", "b"), events={"a": chance, "b": 0.2})
    with pytest.raises(UnsupportedError, match=r"line 3: priorbound does not apply <.*>, and it bears on 'top'"):
        problem_in(tmp_path, text)
    aside = read(tmp_path, text, tops=("aside",))
    assert summed(aside.problem) == 0.2
    assert "line 3: priorbound does not apply" in aside.model.warnings[-1]


@pytest.mark.parametrize(
    ("definition", "warning"),
    [
        (xml("define-event-tree", name="leak"), "line 3: event trees and their sequences are left out"),
        (parameter("idle", 0.1), "line 3: no basic event uses the parameter 'idle'"),
        (xml("define-house-event", name="h", state="on"), "line 3: the attribute 'state' of <define-house-event>"),
        ('<define-house-event name="h">true</define-house-event>', "line 3: text inside <define-house-event>"),
        (gate("second", "a"), "several roots, 2 gates that no other gate uses (top, second)"),
        (gate("second", "a"), "'tree' has gates unreached from its first gate, 'top': second"),
        (xml("define-basic-event", 0.1, name="spare"), "basic events that the top events do not use: spare"),
    ],
)
def test_nothing_is_dropped_in_silence(tmp_path, definition, warning):
    assert read(tmp_path, model("a", events={"a": 0.1})).model.warnings == []
    assert warning in "\n".join(read(tmp_path, model("a", definition, events={"a": 0.1})).model.warnings)
