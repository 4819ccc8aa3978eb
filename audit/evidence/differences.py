"""How a recorded page or JSON value differs from the one that was made again, in words."""

import itertools
import re
import uuid
from collections.abc import Iterator, Mapping
from typing import Any

from priorbound.audit.files import json_text
from priorbound.reading.exact import quoted

ABSENT = object()
"""Stands for a key that an object lacks."""

_MARK = uuid.uuid4().hex
_MARKED = re.compile(f"{_MARK}(.*?){_MARK}")
_TAG = re.compile("<[^>]*>")
_CONTEXT = 25


def marked(place: str) -> str:
    """The mark with which a page says where one of its parts begins. No user's text can imitate it."""
    return f"{_MARK}{place}{_MARK}"


def of_pages(recorded: str, expected: str) -> dict[str, str]:
    """The first difference in each of the ``expected`` page's marked parts. Line ends may have been converted."""
    found, wanted = (re.split("\r*\n", page.rstrip()) for page in (recorded, expected))
    differences: dict[str, str] = {}
    place = ""
    for shown, line in itertools.zip_longest(found, wanted, fillvalue=""):
        place = [place, *_MARKED.findall(line)][-1]
        if (line := _MARKED.sub("", line)) != shown:
            differences.setdefault(place, _contrast(shown, line))
            if len(wanted) != len(found):  # the lines after this one are out of step
                break
    return differences


def _contrast(shown: str, expected: str) -> str:
    """Two lines about their first difference: their text if that differs, or else their markup."""
    texts = [" ".join(_TAG.sub(" ", line).split()) for line in (shown, expected)]
    pair = texts if texts[0] != texts[1] else [shown, expected]
    alike = next(at for at, (one, other) in enumerate(itertools.zip_longest(*pair)) if one != other)
    start = max(alike - _CONTEXT, 0)
    return "shows {!r} in place of {!r}".format(*(line[start : start + 3 * _CONTEXT] for line in pair))


def of_values(recorded: Any, expected: Any, path: str) -> Iterator[str]:
    """Each difference, with its path. Values are compared as JSON, in which 1 is not true."""
    if isinstance(recorded, Mapping) and isinstance(expected, Mapping):
        for key in {**expected, **recorded}:
            yield from of_values(recorded.get(key, ABSENT), expected.get(key, ABSENT), f"{path}.{key}")
    elif isinstance(recorded, list) and isinstance(expected, list) and len(recorded) == len(expected):
        for index, (one, other) in enumerate(zip(recorded, expected, strict=True)):
            yield from of_values(one, other, f"{path}[{index}]")
    elif (recorded is ABSENT) != (expected is ABSENT) or json_text(recorded) != json_text(expected):
        shown = ["nothing" if value is ABSENT else quoted(value) for value in (recorded, expected)]
        yield f"has {shown[0]} for {path}, in place of {shown[1]}"
