"""A model as one Open-PSA file in which every basic event is a number.

It keeps to what every reader takes, SCRAM included: plain names, no repeated argument, and ``xor`` of two.
"""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any, TextIO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from priorbound.version import FORMAT_VERSION

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_model(
    gates: Mapping[str, Mapping[str, Any]], probabilities: Mapping[str, str], labels: Mapping[str, str], file: TextIO
) -> None:
    """``gates`` are in a problem's JSON form. A name that the format does not allow is changed, and kept as a label."""
    root = Element("opsa-mef")
    SubElement(root, "label").text = "Each basic event is at its own upper bound."
    SubElement(SubElement(root, "attributes"), "attribute", name="priorbound-format-version", value=str(FORMAT_VERSION))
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
        kind, of = gate["type"], gate["of"]
        if kind == "atleast" and int(gate["k"]) in (1, len(of)):
            kind = "or" if int(gate["k"]) == 1 else "and"
        arguments = self._references(list(dict.fromkeys(of)) if kind in ("and", "or") else of)
        while kind == "xor" and len(arguments) > 2:
            arguments.append(self._own_gate(_holding("xor", [arguments.pop(0), arguments.pop(0)])))
        if len(arguments) == 1 and kind != "not":
            return arguments[0]
        return _holding(kind, arguments, {"min": str(int(gate["k"]))} if kind == "atleast" else {})

    def _references(self, names: Sequence[str]) -> list[Element]:
        """An argument that comes again does so through a gate of its own."""
        references, seen = [], set()
        for name in names:
            reference = Element(self.kinds[name], name=self.names[name])
            references.append(self._own_gate(reference) if name in seen else reference)
            seen.add(name)
        return references

    def _own_gate(self, formula: Element) -> Element:
        name = self._unused("part")
        SubElement(self.tree, "define-gate", name=name).append(formula)
        return Element("gate", name=name)


def _holding(tag: str, children: Sequence[Element], attributes: Mapping[str, str] | None = None) -> Element:
    element = Element(tag, dict(attributes or {}))
    element.extend(children)
    return element


def _identifier(name: str) -> str:
    """Words of letters, digits and underscores, with single hyphens between them. It begins with no digit."""
    joined = "-".join(re.findall(r"\w+", name, re.ASCII))
    return joined if re.match(r"[A-Za-z_]", joined) else f"_{joined}"
