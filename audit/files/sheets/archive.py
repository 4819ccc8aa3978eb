"""The zip archive of XML that xlsx and ods files are, read within limits."""

import io
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal
from xml.etree.ElementTree import Element, iterparse

from defusedxml import ElementTree as DefusedTree

from priorbound import limits

_HARMLESS_BYTES = 2**22


class Archive:
    """Held packed in memory. zipfile never gives more than a part's stated size, so those sizes can be relied on."""

    def __init__(self, packed: bytes, name: str) -> None:
        self.name, self._zip = name, zipfile.ZipFile(io.BytesIO(packed))
        parts = self._zip.infolist()
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        whole = sum(part.file_size for part in parts)
        limits.INFLATED_BYTES.check(whole, name)
        for size, packed_size in [(whole, len(packed)), *((part.file_size, part.compress_size) for part in parts)]:
            if size > _HARMLESS_BYTES:
                limits.INFLATION.check(size / max(packed_size, 1), name)

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def events(self, part: str, *kinds: Literal["start", "end"]) -> Iterator[tuple[str, Element]]:
        """The starts or ends of a part's elements, whose tags lose their namespaces.

        A document type, which could define entities, is refused. It can stand only before the first element.
        """
        with self._zip.open(self._parts[part.lower()]) as file:
            next(DefusedTree.iterparse(file, ["start"], forbid_dtd=True))
            file.seek(0)
            for kind, element in iterparse(file, kinds):
                element.tag = local_name(element.tag)
                yield kind, element

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Each element with one of these tags. It is emptied afterwards, so a long part is never held whole."""
        for _, element in self.events(part, "end"):
            if element.tag in tags:
                yield element
                element.clear()


@lru_cache(maxsize=1024)
def local_name(name: str) -> str:
    """A name without its namespace. Strict and transitional OOXML differ in their namespaces."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """An element's attributes, without their namespaces."""
    return {local_name(name): value for name, value in element.items()}
