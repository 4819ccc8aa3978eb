"""Units of exposure, and of the rates and probabilities that go with them, as people write them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from priorbound.reading.exact import exact_text

_HOURS = {  # in each unit of time, with its other names
    "hour": (Fraction(1), "h hr"),
    "year": (Fraction(8760), "y yr a annum ry rcry rcy"),
    "month": (Fraction(730), ""),
    "week": (Fraction(168), "wk"),
    "day": (Fraction(24), ""),
    "minute": (Fraction(1, 60), "min"),
    "second": (Fraction(1, 3600), "sec"),
}
_NOUNS = {word: noun for noun, (_, others) in _HOURS.items() for word in (noun, *others.split())}
_NOUNS |= dict.fromkeys(["demand", "d", "dem", "trial", "test", "start", "cycle", "operation"], "demand")
_POWERS = {"hundred": 2, "thousand": 3, "k": 3, "million": 6, "m": 6, "mio": 6, "billion": 9}
_ABBREVIATIONS = {
    **dict.fromkeys(["fit", "fits"], "per 1e9 hours"),
    **dict.fromkeys(["fpmh", "pmh"], "per 1e6 hours"),
    **dict.fromkeys(["%", "percent", "per cent"], "% per demand"),
    **dict.fromkeys(["annual", "yearly", "p.a.", "p.a"], "per year"),
    **{"pfd": "per demand", "pfh": "per hour", "hourly": "per hour"},
}
_OF_WHAT = (  # words that may stand before the noun, and change nothing
    "reactor|rx|critical|calendar|operating|operational|running|run|service|standby|shutdown|exposure|"
    "component|equipment|pump|valve|train|system|plant|site|unit"
)
TEN_TO = r"(?:10 ?(?:\^|\*\*) ?\+?|1(?:\.0+)? ?e\+?|e\+?)"
_AMOUNT = (
    rf"(?:{TEN_TO}(?P<power>\d\d?)|1(?P<zeros>(?:[ ,']?0){{1,12}})"
    rf"|(?:(?:one|1|a) )?(?P<word>{'|'.join(_POWERS)})s?(?: of)?)"
)
_UNIT = re.compile(
    rf"(?:(?:x ?)?(?:(?:{TEN_TO}|10)-(?P<scale>\d\d?)|(?P<percent>%)) ?|1 ?(?=/))?(?:(?:failure|event|f)s? ?)?"
    rf"(?P<per>/|per )? ?(?:{_AMOUNT} ?)?"
    rf"(?:(?:{_OF_WHAT})[ -]){{0,2}}"
    rf"(?P<noun>{'|'.join(_NOUNS)})s?\.?(?P<inverse> ?\^?-1)?",
    re.ASCII,
)
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_LOOKALIKES = str.maketrans("−–×_", "--x ")
ALSO_WORDS = ("%", "percent", "annual", "yearly", "hourly", "pfd", "pfh")
_LONGEST = 60


@dataclass(frozen=True)
class Unit:
    """An amount of exposure, such as a year or a demand. θ is counted per one of it."""

    size: Fraction
    """In hours, or else in demands."""
    is_time: bool
    words: str = field(compare=False)
    """Such as ``year`` or ``10^6 hours``."""
    is_rate: bool = field(default=False, compare=False)
    """Whether it was written as θ's unit, ``per year``, and not as the exposure's, ``years``."""
    is_per_cent: bool = field(default=False, compare=False)
    """Whether it was written with a ``%``, which a cell's own ``%`` then only repeats."""

    @property
    def name(self) -> str:
        return f"per {self.words}"

    @property
    def is_multiple(self) -> bool:
        return " " in self.words

    @property
    def amount(self) -> str:
        return self.words if self.is_multiple else f"{self.words}s"

    @property
    def hours(self) -> Fraction | None:
        return self.size if self.is_time else None


DEMAND = Unit(Fraction(1), False, "demand")


def tidied(text: str) -> str:
    """``text`` in lower case, with plain signs and single spaces."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text)).translate(_LOOKALIKES)
    return " ".join(text.lower().split())


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit | None:
    """The unit that the whole of ``text`` names, if any: ``(years)``, ``1/h``, ``per 10^6 hours``, ``FIT``."""
    if len(text) > _LONGEST:
        return None
    text = re.sub(r"[()\[\]]", "", tidied(text)).strip().removeprefix("in ")
    if not (parts := _UNIT.fullmatch(_ABBREVIATIONS.get(text, text))):
        return None
    is_rate, is_scaled = bool(parts["per"] or parts["inverse"]), bool(parts["scale"] or parts["percent"])
    if (is_scaled and not is_rate) or (parts["per"] and parts["inverse"]):
        return None
    power = int(parts["power"] or 0) + (parts["zeros"] or "").count("0") + _POWERS.get(parts["word"], 0)
    if (power and parts["inverse"]) or (not is_rate and (parts["noun"] == "a" or parts["word"] == "m")):
        return None  # 10^6 h^-1 can be taken either way, and mh may be man-hours
    power += int(parts["scale"] or 0) + 2 * bool(parts["percent"])
    noun = _NOUNS[parts["noun"]]
    size = 10**power * (_HOURS[noun][0] if noun in _HOURS else Fraction(1))
    amount = f"10^{power}" if power > 3 else exact_text(Fraction(10**power))
    return Unit(size, noun in _HOURS, f"{amount} {noun}s" if power else noun, is_rate, bool(parts["percent"]))


def ways_to_split(header: str) -> Iterator[tuple[str, str]]:
    """Each way to take a header as some words and then a unit, with the longest unit first."""
    text = tidied(header)[: 3 * _LONGEST]
    for gap in re.finditer(r"[,:]? ?(?=[(\[/])|[,:]? ", text):
        unit = re.sub(r"\^-?[2-6](?=[)\]]*$)", "", text[gap.end() :])  # a variance's unit may be written squared
        is_a_word = unit in (*ALSO_WORDS, "fit", "fits") and "FIT" not in header
        if gap.start() and read_unit(unit) and not is_a_word:
            yield text[: gap.start()], unit
