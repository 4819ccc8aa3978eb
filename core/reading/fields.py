"""Reading JSON objects strictly, with errors that name the key."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted


def key_place(place: str, key: object) -> str:
    """The path of ``key`` inside the object at ``place``."""
    return f"{place}.{key}" if place else str(key)


def suggestion(word: object, known: Collection[str]) -> str:
    """The nearest known word, or else all of them, as the end of a message."""
    nearest = difflib.get_close_matches(word[:100].lower(), list(known), n=1) if isinstance(word, str) else []
    return f"did you mean {nearest[0]!r}?" if nearest else "expected one of " + ", ".join(known)


def read_mapping(value: object, place: str) -> Mapping[Any, Any]:
    """An object with any keys."""
    if not isinstance(value, Mapping):
        raise InvalidInputError(f"{place or 'problem'}: expected an object, found {quoted(value)}")
    return value


def read_object(
    value: object, place: str, required: Sequence[str] = (), optional: Sequence[str] = ()
) -> Mapping[str, Any]:
    """An object with every required key and no unknown one."""
    fields = read_mapping(value, place)
    known = (*required, *optional)
    for key in fields:
        if key not in known:
            raise InvalidInputError(f"{place or 'problem'}: unknown key {quoted(key)}; {suggestion(key, known)}")
    for key in required:
        if key not in fields:
            raise InvalidInputError(f"{key_place(place, key)}: missing")
    return fields


def read_list(value: object, place: str, length: int | None = None) -> Sequence[Any]:
    """A list, of the given length if there is one."""
    if not isinstance(value, list | tuple):
        raise InvalidInputError(f"{place}: expected a list, found {quoted(value)}")
    if length is not None and len(value) != length:
        raise InvalidInputError(f"{place}: expected {length} entries, found {len(value)}")
    return value


def read_choice(value: object, place: str, choices: Collection[str]) -> str:
    """One of a fixed set of words."""
    if not isinstance(value, str) or value not in choices:
        raise InvalidInputError(f"{place}: unknown value {quoted(value)}; {suggestion(value, choices)}")
    return value
