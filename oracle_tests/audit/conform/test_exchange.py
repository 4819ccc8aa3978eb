"""Exporting the problems, and grading the file that comes back."""

import csv
import json

import openpyxl
import pytest

from priorbound.audit.cli import main
from priorbound.tables.vectors import load_vectors

DEFECTS = "mass-at-infinity,empty-class"
VECTORS = [vector for vector in load_vectors() if vector.defect in DEFECTS]
ANSWERS = [{"id": vector.id, **vector.expected} for vector in VECTORS]


def conform(*words):
    return main(["conform", "--defect", DEFECTS, *map(str, words)])


def write_table(path, rows, **style):
    with path.open("w", newline="", encoding=style.pop("encoding", "utf-8")) as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), **style)
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_lines(path, answers):
    path.write_text("".join(json.dumps(answer) + "\n" for answer in answers))
    return path


def test_the_export_holds_every_problem_and_no_answer(tmp_path):
    assert main(["conform", "--export", str(tmp_path / "all.jsonl")]) == 0
    exported = [json.loads(line) for line in (tmp_path / "all.jsonl").read_text().splitlines()]
    assert exported == [vector.problem for vector in load_vectors()]


def test_the_table_of_problems_loses_nothing(tmp_path):
    assert main(["conform", "--export", str(tmp_path / "all.csv")]) == 0
    with (tmp_path / "all.csv").open(newline="") as file:
        for row, vector in zip(csv.DictReader(file), load_vectors(), strict=True):
            problem = dict(vector.problem)
            flat = problem.pop("data", {}) | problem.pop("prior", {}) | problem
            assert {
                key: cell if key in ("id", "kind", "top") else json.loads(cell) for key, cell in row.items() if cell
            } == flat


def test_an_exported_table_is_filled_in_and_graded(tmp_path):
    path = tmp_path / "problems.csv"
    assert conform("--export", path) == 0
    assert conform("--answers", path) == 3
    rows = list(csv.DictReader(path.read_text().splitlines()))
    filled = [row | answer for row, answer in zip(rows, ANSWERS, strict=True)]
    assert conform("--answers", write_table(path, filled)) == 0
    filled[1]["upper"] = "0"
    assert conform("--answers", write_table(path, filled)) == 1


def test_a_file_from_the_first_edition_is_graded_on_that_alone(tmp_path, capsys):
    def status(count, *words):
        answers = [{"id": each.id, **each.expected} for each in load_vectors() if each.defect == "boundary-class"]
        path = write_lines(tmp_path / "answers.jsonl", answers[:count])
        return main(["conform", "--defect", "boundary-class", "--answers", str(path), *words])

    assert [status(16), status(16, "--edition", "1")] == [0, 0]
    assert capsys.readouterr().out.splitlines() == [
        "Conforms in part: 16 of 24 problems pass, and none fails (8 not run).",
        "Conforms: all 16 problems pass.",
    ]
    assert [status(15), status(17), status(24)] == [1, 1, 0]


def test_answers_come_back_in_any_order_and_as_people_save_them(tmp_path):
    assert conform("--answers", write_lines(tmp_path / "answers.jsonl", ANSWERS[::-1])) == 0
    local = [{key.upper(): text.replace(".", ",") for key, text in row.items() if text != "ok"} for row in ANSWERS]
    assert conform("--answers", write_table(tmp_path / "answers.csv", local, delimiter=";", encoding="utf-16")) == 0
    book = openpyxl.Workbook()
    book.active.append(["id", "status", "lower", "upper"])
    for answer in ANSWERS:
        book.active.append([float(text) if text[0].isdigit() else text for text in answer.values()])
    book.save(tmp_path / "answers.xlsx")
    assert conform("--answers", tmp_path / "answers.xlsx") == 0


@pytest.mark.parametrize("write", [write_lines, write_table])
@pytest.mark.parametrize(
    ("answers", "reason"),
    [
        (ANSWERS[1:], "holds no answer"),
        (ANSWERS + ANSWERS[:1], "more than once"),
        ([ANSWERS[0] | {"lower": "#DIV/0!"}, *ANSWERS[1:]], "expected a number"),
    ],
)
def test_a_missing_repeated_or_unreadable_answer_fails_alone(tmp_path, capsys, write, answers, reason):
    path = tmp_path / ("answers.csv" if write is write_table else "answers.jsonl")
    assert conform("--answers", write(path, answers)) == 1
    output = capsys.readouterr().out
    assert reason in output
    assert f"1 of {len(ANSWERS)} problems fail (1 malformed answer)" in output


def test_a_stray_line_draws_a_warning(tmp_path, capsys):
    path = write_lines(tmp_path / "answers.jsonl", [*ANSWERS, {"id": "mine"}, 7, {"id": "one-prior-001"}])
    assert conform("--answers", path) == 0
    assert capsys.readouterr().err.count("warning") == 2
