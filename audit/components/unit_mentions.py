"""Units among other words, as in a title or a long header, and words that only hint at one."""

import re
from collections.abc import Callable, Iterator

from priorbound.audit.components.units import ALSO_WORDS, TEN_TO, Unit, read_unit, tidied

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BEFORE_A_RATE = re.compile(
    r"\b(?:annual|yearly|hourly)(?= (?:\w+ )?(?:rates?|frequenc(?:y|ies))(?:$| (?:of|for|from|in|at)\b| ?\())",
    re.IGNORECASE,
)
_SCALE = re.compile(
    rf"(?:(?<![a-z])x|(?:[·*]|\b(?:by|in|units of))(?! ?e\d)) ?(?:{TEN_TO}|10(?=-))-?\d"  # x 1e-6
    rf"|[(\[] ?(?:{TEN_TO}|10)-\d\d? ?[)\]]"  # [1e-6]
    rf"|(?:\bper |/ ?)(?:{TEN_TO}|10e)\d|\bper 10\d\b"  # per 106 hours
    r"|\b(?:per|in|x) (?:one |a )?(?:million|thousand|billion)|\bper 1,?000"
    r"|(?<!\d )\b(?:in |x ?)1,?000(?! ?[gkm]?[wv])"  # but not 1000 MW
)
_TIME = r"(?:hour|hr|year|yr|month|week|day)s?\b"
_UNKNOWN_UNIT = re.compile(rf"(?:\bper |\bin (?!the |\d)|/ ?(?!\d))(?:\w+[ -]){{0,2}}[a-z]*?{_TIME}")
_MOST_WORDS = 7


def units_mentioned(sentence: str) -> list[str]:
    """The units that a sentence names beyond doubt: between brackets, as a rate, or after the word ``in``."""

    def is_plain(text: str, unit: Unit, is_all: bool) -> bool:
        if is_all or text.lower().startswith("in "):
            return unit.is_rate or unit.is_time
        return unit.is_rate and text.lower() not in ALSO_WORDS

    return _units_among_words(sentence, is_plain) + _BEFORE_A_RATE.findall(sentence)


def units_of_header(header: str) -> list[str]:
    """The same for a header, in which a bare ``years`` or ``annual`` is a unit too."""
    return _units_among_words(header, lambda text, unit, _: len(text) > 1 and (unit.is_rate or unit.is_time))


def _units_among_words(sentence: str, is_meant: Callable[[str, Unit, bool], bool]) -> list[str]:
    found = [text for text in _BRACKETED.findall(sentence) if (len(text) > 1 or text == "%") and read_unit(text)]
    rest = _BRACKETED.sub(lambda part: " " if part[1] in found else f" {part[1]} ", sentence)
    return found + list(_longest_runs([word.rstrip(".,;:") for word in rest.split()], is_meant))


def _longest_runs(words: list[str], is_meant: Callable[[str, Unit, bool], bool]) -> Iterator[str]:
    start = 0
    while start < len(words):
        for end in range(min(start + _MOST_WORDS, len(words)), start, -1):
            text = " ".join(words[start:end])
            unit = None if text.lower() in ("fit", "fits") and not text.startswith("FIT") else read_unit(text)
            if unit and is_meant(text, unit, len(words) == end - start):
                yield text
                start = end - 1
                break
        start += 1


def without(sentence: str, units: list[str]) -> str:
    """What is left of a sentence once its units are taken out."""
    sentence = " ".join(sentence.split())
    for text in units:
        sentence = sentence.replace(text, " ", 1)
    return sentence


def has_scale(text: str) -> bool:
    """Whether ``text`` seems to say that numbers are scaled, as ``x 1e-6`` and ``per million miles`` do."""
    return bool(_SCALE.search(tidied(text)))


def unknown_unit(text: str) -> str | None:
    """Any words that seem to be a unit of time, such as ``per fiscal year``."""
    return found[0] if (found := _UNKNOWN_UNIT.search(tidied(text))) else None


def is_like_a_unit(cell: str) -> bool:
    """Whether a whole cell is a unit, or was probably meant as one."""
    return bool(
        read_unit(cell) or has_scale(f"({cell})") or re.search(r"(?i)(?<!as )\bper[ _]|(?:^|[(\[])1?/[a-z]", cell)
    )
