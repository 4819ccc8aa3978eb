"""Which numbers a sentence's units are about. "Rates per year" is about the priors; "tests per year" is about none."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from priorbound.audit.components.headers import has_dimension
from priorbound.audit.components.unit_mentions import has_scale, units_mentioned, unknown_unit, without
from priorbound.audit.components.units import ALSO_WORDS, read_unit

PRIOR = "prior"
"""The subject that stands for all of the prior's columns."""

_FILLER = r"(?:[ :(\[#/=-]|\b(?:is|are|all|given|stated|shown|quoted|expressed|measured|in|units of|of|or)\b)*$"
_COMPLEMENT = r"(?: (?:of|for|on|from|at|in) [^:]*)?"  # as in "rates of pumps per year"
_NOUNS = {
    "claimed": r"claim(?:s|ed)?(?: \w+){0,2}|submitted(?! (?:by|to|on)\b)(?: \w+){0,2}",
    PRIOR: r"rates?|frequenc(?:y|ies)|probabilit(?:y|ies)|unavailabilit(?:y|ies)|means?|priors?|lambda|λ|pfd|values|"
    r"units?|numbers|figures|data|parameters|estimates|failures|events",
    "exposure": r"exposures?(?: times?)?|time in service|"
    r"(?:^|(?<=: )|(?:all|operating|operational|run|running|service|calendar) )times?",
    "mission": r"missions?(?: times?)?",
}
_SUBJECTS = {role: re.compile(rf"(?<!\w)(?:{nouns}){_COMPLEMENT}{_FILLER}") for role, nouns in _NOUNS.items()}
_ABOUT_ANOTHER = re.compile(
    r"(?:(?<!on )(?<!to )\b(?:test|demand|start|inspection|surveillance|maintenance|sampling|repair|recovery|"
    r"flow|pass|success|target|screening)s?(?: (?:rates?|frequenc\w+|probabilit\w+|values))?"
    rf"|\b(?:once|twice|times|tested|hours|interval|period)){_FILLER}|\d $"
)
_ANOTHER_TIME = re.compile(r"\btimes? (?:of|for) (?:\w+ )?(?:repair|test|maint|inspect|recover)")
_ASIDE = re.compile(r" ?\([^()]*\)| \(?(?:19|20)\d\d(?:(?:[-–/]| to )\d{2,4})?\b|(?<=unit) \d\b")
"""A source, the years covered, or a plant's number."""
_AFTER_ADJECTIVE = re.compile(r" (?:\w+ )?(?:rates?|frequenc\w+|values)\b")  # as in "annual failure rates"
_NAMES_NUMBERS = re.compile(r"claim|rate|prob|frequenc|mean|prior|lambda|λ|value|number|figure|data|exposure|time|hour")


class Mention(NamedTuple):
    """Words that name a unit, or seem to."""

    text: str
    subjects: Sequence[str]
    """The roles that it is about. There are none if it is about something else, or if that is not clear."""
    is_doubtful: bool = False
    """Whether it may well be about the table's numbers, but cannot be applied to them."""
    is_scale: bool = False


def mentions_in(text: str, under: Sequence[str] = ()) -> Iterator[Mention]:
    """Those of a title or a note. ``under`` has the roles of the columns that it stands over."""
    is_about_numbers = bool(under or len(text.split()) <= 3 or _NAMES_NUMBERS.search(text.lower()))
    for earlier, clause in _clauses(text):
        rest = without(clause, units := units_mentioned(clause))
        if has_scale(rest):
            yield Mention(clause, (), is_about_numbers, is_scale=True)
        elif unknown := unknown_unit(rest):
            named = _named(rest.lower().partition(unknown)[0], is_rate=not unknown.startswith("in "))
            yield Mention(unknown, (), named is not None)
        for unit in units:
            others = [other for other in units if other != unit]
            before, _, after = (words.lower() for words in without(clause, others).partition(unit))
            yield _mention(unit, _ASIDE.sub("", before), after, earlier.lower(), under)


def _clauses(text: str) -> Iterator[tuple[str, str]]:
    """Each clause, after any that ``and`` joins to it and that has no unit of its own."""
    for sentence in re.split(r"[;,] |(?<!\.a)\. ", text[:1000]):
        earlier = ""
        for clause in (part.strip("#/ ") for part in sentence.split(" and ")):
            yield earlier, clause
            earlier = "" if units_mentioned(clause) else clause


def _named(words: str, *, is_rate: bool) -> str | None:
    """The subject that some words end by naming."""
    roles = ("claimed", PRIOR) if is_rate else ("mission", "exposure")
    found = next((role for role in roles if _SUBJECTS[role].search(words)), None)
    return None if (_ABOUT_ANOTHER if is_rate else _ANOTHER_TIME).search(words) else found


def _mention(text: str, before: str, after: str, earlier: str, under: Sequence[str]) -> Mention:
    unit, is_last = read_unit(text), re.match(r"\W*$| ?[()\[\]]| of | or\b", after)
    assert unit is not None
    noun = _AFTER_ADJECTIVE.match(after) if text.lower() in (*ALSO_WORDS, "fit") else None
    named = _named(before + noun[0] if noun else before, is_rate=unit.is_rate)
    if not unit.is_rate:
        timed = [role for role in ("exposure", "mission") if role == named or role in under]
        return Mention(text, timed if unit.is_time else ())
    if under == ["claimed"]:
        return Mention(text, under)
    priors = [role for role in under if has_dimension(role) and len(under) > 1] or [PRIOR]
    if named:
        both = {named, _named(earlier, is_rate=True)}
        return Mention(text, priors * (PRIOR in both) + ["claimed"] * ("claimed" in both))
    if _ABOUT_ANOTHER.search(before) or not is_last or (text.lower() in ALSO_WORDS and not under):
        return Mention(text, ())
    is_of_rates = re.search(r"(?i)failure|event|fit|pmh|(?:per |/) ?(?:1|million|billion)", text)
    is_plain = is_of_rates or re.fullmatch(_FILLER, before) or any(map(has_dimension, under))
    return Mention(text, priors) if is_plain else Mention(text, (), is_doubtful=unit.words in ("hour", "year"))
