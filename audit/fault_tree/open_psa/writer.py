"""A model as one Open-PSA file in which every basic event is a number.

It keeps to what every reader takes, SCRAM included: plain names, no repeated argument, and ``xor`` of two.
"""

import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TextIO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from priorbound.version import FORMAT_VERSION

VERSION_ATTRIBUTE = "priorbound-format-version"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_model(
    gates: Mapping[str, Mapping[str, Any]], probabilities: Mapping[str, str], labels: Mapping[str, str], file: TextIO
) -> None:
    """``gates`` are in a problem's JSON form. A name that the format does not allow is changed, and kept as a label."""
    root = Element("opsa-mef")
    SubElement(root, "label").text = "Each basic event is at its own upper bound."
    SubElement(SubElement(root, "attributes"), "attribute", name=VERSION_ATTRIBUTE, value=str(FORMAT_VERSION))
    writer = _Writer(SubElement(root, "define-fault-tree", name="upper-bounds"), [*gates, *probabilities], labels)
    writer.kinds = dict.fromkeys(gates, "gate") | dict.fromkeys(probabilities, "basic-event")
    for name, gate in gates.items():
        writer.define(writer.tree, name).append(writer.formula(gate))
    data = SubElement(root, "model-data")
    for name, probability in probabilities.items():
        SubElement(writer.define(data, name), "float", value=probability)
    ElementTree.indent(root)
    print('<?xml version="1.0" encoding="UTF-8"?>', ElementTree.tostring(root, "unicode"), sep="\n", file=file)


class _Writer:
    def __init__(self, tree: Element, names: Sequence[str], labels: Mapping[str, str]) -> None:
        self.tree, self.labels = tree, labels
        self.kinds: dict[str, str] = {}
        self._counted: dict[object, Element] = {}
        self.names = {name: name for name in names if name == _identifier(name)}
        self._taken = set(self.names)
        self.names |= {name: self._unused(_identifier(name)) for name in names if name not in self.names}

    def _unused(self, stem: str) -> str:
        others = (f"{stem}-{number}" for number in itertools.count(len(self._taken)))
        name = next(each for each in itertools.chain([stem], others) if each not in self._taken)
        self._taken.add(name)
        return name

    def define(self, parent: Element, name: str) -> Element:
        definition = SubElement(parent, f"define-{self.kinds[name]}", name=self.names[name])
        if label := ": ".join(filter(None, [name if self.names[name] != name else "", self.labels.get(name)])).strip():
            SubElement(definition, "label").text = _NOT_XML.sub("\ufffd", label)
        return definition

    def formula(self, gate: Mapping[str, Any]) -> Element:
        kind, counts = gate["type"], Counter(gate["of"])
        if kind == "atleast":
            return self._at_least(int(gate["k"]), tuple(counts.most_common()))
        arguments = [self._reference(name) for name in counts if kind != "xor" or counts[name] % 2]
        if not arguments:  # they cancel in pairs
            first = self._reference(gate["of"][0])
            return _holding("and", [first, self._own_gate(_holding("not", [first]))])
        while kind == "xor" and len(arguments) > 2:
            arguments.append(self._own_gate(_holding("xor", [arguments.pop(0), arguments.pop(0)])))
        return _holding(kind, arguments)

    def _at_least(self, least: int, counts: tuple[tuple[str, int], ...]) -> Element:
        """An argument that counts several times is split off: either it helps to make up the number, or it does not."""
        (name, count), rest = counts[0], counts[1:]
        if count == 1:
            kind = "or" if least == 1 else "and" if least == len(counts) else "atleast"
            arguments = [self._reference(name) for name, _ in counts]
            return _holding(kind, arguments, {"min": str(least)} if kind == "atleast" else {})

        def of_rest(number: int) -> Element:
            if (number, rest) not in self._counted:
                self._counted[number, rest] = self._own_gate(self._at_least(number, rest))
            return self._counted[number, rest]

        helped = self._reference(name)
        if least > count:
            helped = self._own_gate(_holding("and", [helped, of_rest(least - count)]))
        return _holding("or", [helped, of_rest(least)]) if least <= sum(dict(rest).values()) else helped

    def _reference(self, name: str) -> Element:
        return Element(self.kinds[name], name=self.names[name])

    def _own_gate(self, formula: Element) -> Element:
        name = self._unused("part")
        SubElement(self.tree, "define-gate", name=name).append(formula)
        return Element("gate", name=name)


def _holding(tag: str, children: Sequence[Element], attributes: Mapping[str, str] | None = None) -> Element:
    """A connective, or its only argument if it would change nothing."""
    if len(children) == 1 and tag != "not":
        return children[0]
    element = Element(tag, dict(attributes or {}))
    element.extend(children)
    return element


def _identifier(name: str) -> str:
    """Words of letters, digits and underscores, with single hyphens between them. It begins with no digit."""
    joined = "-".join(re.findall(r"\w+", name, re.ASCII))
    return joined if re.match(r"[A-Za-z_]", joined) else f"_{joined}"
