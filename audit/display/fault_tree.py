"""The answers for a fault tree's top events, for a person to read."""

from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from priorbound.audit.claims.verdicts import factor_in_words
from priorbound.audit.display import terminal
from priorbound.audit.display.numbers import outward, scientific

_MOST_RANKED = 10
_MEANINGS = {
    "estimate": "the mean under each parameter's ordinary prior",
    "lower, upper": "no choice of priors gives a mean beyond these",
    "lower_reached, upper_reached": "priors were found that go this far",
    "share": "how much of the range the parameter accounts for",
}


def print_answers(answers: Sequence[Mapping[str, Any]], reading: Sequence[str], file: TextIO) -> None:
    """A row for each top event, then what matters most to each, then the verdict if there is one."""
    columns = ["estimate"] * any("estimate" in answer for answer in answers) + ["lower", "upper"]
    if not all(answer["sharp"] for answer in answers):
        columns[-1:-1] = ["lower_reached", "upper_reached"]
    rows = [[answer["id"], *(_number(answer, column) for column in columns), answer["label"]] for answer in answers]
    terminal.print_table(["top event", *columns, "label"], rows, right=range(1, len(columns) + 1), file=file)
    for answer in answers:
        _print_ranking(answer, file)
    shown = {*columns, *(["share"] if any(_has_range(answer) for answer in answers) else [])}
    legend = [f"{names}: {meaning}." for names, meaning in _MEANINGS.items() if names.split(",")[0] in shown]
    verdicts = [f"\n{terminal.safe_text(verdict_in_words(answer))}" for answer in answers if "verdict" in answer]
    print("", *legend, *map(terminal.safe_text, reading), *verdicts, sep="\n", file=file)


def verdict_in_words(answer: Mapping[str, Any]) -> str:
    """The verdict on a claim, in a sentence."""
    shortfall = factor_in_words(answer)
    claimed = scientific(answer["claimed"], None)
    parts = [f"The claim of {claimed} is {answer['verdict']}", shortfall and f"it may be {shortfall}"]
    return "; ".join(filter(None, [*parts, answer["note"]])) + "."


def _has_range(answer: Mapping[str, Any]) -> bool:
    return any(float(entry["share"]) for entry in answer.get("importance", []))


def _number(answer: Mapping[str, Any], column: str) -> str:
    if column in ("lower", "upper"):
        return outward(answer[column], column, is_float=answer["engine"] == "fast")
    return scientific(answer.get(column))


def _print_ranking(answer: Mapping[str, Any], file: TextIO) -> None:
    if not (ranking := answer.get("importance")):
        return
    first = f"the first {_MOST_RANKED} of {len(ranking)} parameters" if len(ranking) > _MOST_RANKED else "by parameter"
    print(terminal.safe_text(f"What matters to {answer['id']}, {first}:").join("\n\n"), end="", file=file)
    keys = {"fussell_vesely": "Fussell-Vesely", "risk_achievement_worth": "risk achievement worth"}
    rows = [
        [entry["parameter"], f"{float(entry['share']):.1%}", *(scientific(entry.get(key), 3) for key in keys)]
        for entry in ranking[:_MOST_RANKED]
    ]
    terminal.print_table(["parameter", "share", *keys.values()], rows, right=(1, 2, 3), file=file)
