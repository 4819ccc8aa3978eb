"""JSON is read exactly, and files are written whole."""

import json
import os
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from oracle_tests.support.running import saved
from priorbound import InvalidInputError
from priorbound.audit.files import json_text, read_documents, spreadsheet_text, write_whole

FIRST, SECOND = '{"id": "é [", "x": 0.10000000000000000000001}', '{"id": 2}'
VALUES = [{"id": "é [", "x": Decimal("0.10000000000000000000001")}, {"id": 2}]


def read(folder, content):
    return [str(each.error) if each.error else each.value for each in read_documents(saved(folder, content, "p.json"))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST}\r\n\r\n{SECOND}",
        f"[{FIRST}, {SECOND}]",
        f"[\n{FIRST},\n{SECOND}\n]\n",
        f"# two problems\n{FIRST}\n{SECOND}\n".replace(", ", "\n  , "),
    ],
)
def test_every_form_and_encoding_gives_the_same_exact_values(tmp_path, text, encoding):
    assert read(tmp_path, text.encode(encoding)) == VALUES


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ('{"id": 1,', "not valid JSON"),
        ('{"id": "x', "Unterminated string"),
        ('{"id": 1} and more', "Extra text"),
        ('{"a": {"b": 1, "b": 2}}', "the key 'b' is given twice"),
        ("[" * 10**6, "400 levels of nesting"),
        ('{"a":' * 10**5, "400 levels of nesting"),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("line", [1, 2])
def test_a_bad_line_costs_no_other(tmp_path, bad, cause, line):
    lines = [FIRST, SECOND]
    lines.insert(line - 1, bad)
    documents = read(tmp_path, "\n".join(lines))
    message = documents.pop(line - 1)
    assert f"line {line}" in message
    assert cause in message
    assert documents == VALUES


def test_a_repeated_key_costs_only_its_own_entry_of_a_list(tmp_path):
    message, *others = read(tmp_path, f'[{{"a": 1, "a": 1}}, {FIRST}, {SECOND}]')
    assert "entry 1: the key 'a'" in message
    assert others == VALUES


def test_a_slip_in_a_long_document_is_placed_by_line_and_column(tmp_path):
    [message] = read(tmp_path, '\n{\n\n  "a": 1\n  "b": 2\n}')
    assert "line 5, column 3: not valid JSON" in message


JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.text(max_size=5)
    | st.decimals(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=examples(50))
@given(st.lists(JSON.map(lambda value: {"value": value}), max_size=3), st.sampled_from([None, 0, 2]))
def test_what_is_written_reads_back(tmp_path_factory, values, indent):
    text = "\n".join(json_text(value, indent=indent) for value in values)
    assert read(tmp_path_factory.getbasetemp(), text) == values


@settings(max_examples=examples(150))
@given(st.text('{}[]",:\\1e-. \n\ufeffa', max_size=30))
def test_fuzzed_text_is_read_as_the_standard_parser_reads_it_or_is_reported(tmp_path_factory, text):
    documents = list(read_documents(saved(tmp_path_factory.getbasetemp(), text, "p.json")))
    try:
        json.loads(text)
    except ValueError:
        assert all(each.error is None or "line" in str(each.error) for each in documents)
    else:
        assert not any(each.error for each in documents)


def test_a_write_that_stops_leaves_the_old_file_and_no_other(tmp_path):
    path = saved(tmp_path, "old")

    def interrupted():
        with write_whole(path) as file:
            file.write("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, "old")]


@pytest.mark.skipif(os.name != "posix", reason="permissions and links of POSIX")
def test_a_write_keeps_the_permissions_and_the_link(tmp_path):
    path, link = saved(tmp_path, "old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    with write_whole(link) as file:
        file.write("new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)


@pytest.mark.parametrize("name", ["missing/out.csv", "."])
def test_a_file_that_cannot_be_written_is_named(tmp_path, name):
    with pytest.raises(InvalidInputError, match="cannot be written"), write_whole(tmp_path / name):
        pass


def test_only_what_could_start_a_formula_is_marked_as_text():
    risky, harmless = ["=A1", "+A1", "-1+A1", "@x", " =1", "\tx", "＝1"], ["-1.5e-3", "+2", "a=b", "-", "", "<b>"]
    assert [spreadsheet_text(cell) for cell in risky + harmless] == [f"'{cell}" for cell in risky] + harmless
