"""XML as elements that know their file and line. No entity is expanded, and no include leaves the folder."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from urllib.parse import unquote
from xml.parsers import expat

from priorbound import limits
from priorbound.audit.files.source import Source, decoded, open_bytes
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)")
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_OWN_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)\w+;")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)", re.DOTALL)
_BASE = "http://www.w3.org/XML/1998/namespace base"
_WHOLE_FILE = (None, "xpointer(/opsa-mef/*)", "xpointer(/*/*)", "element(/1)")
_NO_ENTITIES = 'entities are not expanded; to split a model use <include file="..."/>'


@dataclass(slots=True, eq=False)
class Element:
    """An element without its namespace."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def content(self) -> list["Element"]:
        """The children, but for those that only describe it."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    def refuse(self, cause: str) -> NoReturn:
        raise InvalidInputError(f"{self.place}: {cause}")

    def need(self, attribute: str) -> str:
        """An attribute that must be there."""
        if not (value := self.attributes.get(attribute, "").strip()):
            self.refuse(f"<{self.tag}> needs the attribute {attribute}")
        return value

    def arguments(self, least: int, most: int | None = None) -> list["Element"]:
        """The content, which must be from ``least`` to ``most`` elements."""
        content = self.content
        if len(content) < least or (most is not None and len(content) > most):
            count = f"at least {least}" if most is None else str(most) if most == least else f"{least} to {most}"
            self.refuse(f"<{self.tag}> holds {len(content)} elements, and must hold {count}")
        return content

    def walk(self) -> Iterator["Element"]:
        """This element and all those inside it, in the order of the file."""
        waiting = [self]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.children)


class Files:
    """Reads the files of one model, and holds them to the limits together.

    ``included`` gathers, by name, the files that the others include. With ``copies`` of those, no folder is looked in.
    """

    def __init__(self, encoding: str | None = None, copies: Mapping[str, Source] | None = None) -> None:
        self.encoding, self.copies = encoding, copies
        self.included: dict[str, Source] = {}
        self._bytes = self._elements = 0

    def root(self, source: Source, chain: Sequence[str] = ()) -> Element:
        """The root of a file, with its includes in place. ``chain`` names the files that led to this one."""
        root, chain = self._parse(self._text(source), source.name), (*chain, os.path.normpath(source.name))
        for element in (each for each in root.walk() if _BASE in each.attributes):
            if any(each.tag == "include" for each in element.walk()):
                element.refuse("xml:base is not applied to an include; give the file's path from this one")
        for parent in [each for each in root.walk() if any(child.tag == "include" for child in each.children)]:
            parent.children = [
                element
                for child in parent.children
                for element in (self._content(child, chain) if child.tag == "include" else [child])
            ]
        return root

    def _content(self, include: Element, chain: Sequence[str]) -> list[Element]:
        written = unquote(include.need("href")) if "href" in include.attributes else include.need("file")
        target = written.replace("\\", "/").replace("\0", "%00")
        name = os.path.normpath(Path(include.file).parent / target)
        if include.attributes.get("xpointer") not in _WHOLE_FILE or include.attributes.get("parse", "xml") != "xml":
            include.refuse("only a whole XML file can be included")
        if name in chain:
            include.refuse(f"{quoted(target)} includes itself")
        limits.INCLUDE_DEPTH.check(len(chain), include.place)
        if self.copies is None:
            first = Path(chain[0])  # what came through a pipe has no folder
            is_inside = first.is_file() and Path(os.path.realpath(name)).is_relative_to(first.parent.resolve())
            if not is_inside or re.match(r"/|\w+:", target):
                include.refuse(f"the include {quoted(target)} leaves the model's folder")
        if not (Path(name).is_file() if self.copies is None else name in self.copies):
            include.refuse(f"there is no file {quoted(target)} to include")
        self.included[name] = Source(name) if self.copies is None else self.copies[name]
        root = self.root(self.included[name], chain)
        return root.children if root.tag == "opsa-mef" else [root]

    def _text(self, source: Source) -> str:
        with open_bytes(source) as file:
            self._bytes += max(source.path.stat().st_size, 4096)  # so that many tiny includes count too
            limits.MODEL_BYTES.check(self._bytes, source.name)
            declared = _DECLARED_ENCODING.match(file.read(200))
            file.seek(0)
            # A declaration that reads as ASCII is not in UTF-16, whatever it says.
            own = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
            try:
                with decoded(file, source.name, self.encoding or own) as text:
                    whole = text.read().lstrip("\ufeff").rstrip("\x1a")
            except InvalidInputError as error:
                raise InvalidInputError(f"{source.name}: {str(error).removeprefix(f'{source.name}: ')}") from None
        return _DECLARATION.sub(lambda found: re.sub(r"[^\r\n]", "", found[0]), whole)

    def _parse(self, text: str, name: str) -> Element:
        parser, stack = expat.ParserCreate(namespace_separator=" "), [Element("", {}, name, 0)]

        def here() -> str:
            return f"{name}, line {parser.CurrentLineNumber}"

        def start(tag: str, attributes: dict[str, str]) -> None:
            self._elements += 1
            if self._elements > limits.MODEL_ELEMENTS.most:
                limits.MODEL_ELEMENTS.check(self._elements, here())
            element = Element(tag.rpartition(" ")[2], attributes, name, parser.CurrentLineNumber)
            stack[-1].children.append(element)
            stack.append(element)

        def characters(data: str) -> None:
            if stack[-1].text or not data.isspace():
                stack[-1].text = (stack[-1].text + data)[: limits.CELL_LENGTH.most]

        def entity(*_: object) -> None:
            raise InvalidInputError(f"{here()}: {_NO_ENTITIES}")

        def doctype(*_: object) -> None:
            if _OWN_ENTITY.search(_COMMENT.sub("", text)):  # expat drops in silence one that an unread DTD may declare
                entity()

        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
        parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
        parser.specified_attributes = True
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise InvalidInputError(f"{name}, line {error.lineno}: is not well-formed XML: {cause}") from None
        return stack[0].children[0]
