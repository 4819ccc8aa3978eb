"""What a model defines, and which definition a reference means."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.reading.exact import quoted

EVENT_KINDS = ("gate", "basic-event", "house-event")
MISSION_TIME = ("system-mission-time", "mission-time")
_CONTAINERS = ("define-fault-tree", "define-component")


@dataclass(frozen=True, eq=False)
class Definition:
    """``scope`` is the path of its container. Its ``name`` is bare if it is public, and else its whole ``path``."""

    kind: str
    name: str
    path: str
    scope: str
    element: Element

    @property
    def label(self) -> str:
        return " ".join(word for child in self.element.children if child.tag == "label" for word in child.text.split())


@dataclass
class Namespace:
    """Definitions by name and by path. Events of all kinds share one, and parameters have another."""

    by_name: dict[str, Definition] = field(default_factory=dict)
    by_path: dict[str, Definition] = field(default_factory=dict)

    def add(self, definition: Definition) -> None:
        if first := self.by_name.get(definition.name) or self.by_path.get(definition.path):
            definition.element.refuse(f"{quoted(definition.name)} is already defined, at {first.element.place}")
        self.by_name[definition.name] = self.by_path[definition.path] = definition

    def find(self, reference: str, scope: str, kind: str | None = None) -> Definition | None:
        """A reference is a path from its own container, or else a public name, or else a whole path.

        One of the right ``kind`` comes before any other.
        """
        first = self.by_path.get(f"{scope}.{reference}")
        outer = self.by_name.get(reference) or self.by_path.get(reference)
        return outer if not first or (outer and outer.kind == kind != first.kind) else first

    def resolve(self, reference: Element, scope: str) -> Definition:
        """The definition that an element such as ``<gate name="..."/>`` refers to."""
        name = reference.need("name")
        reference.arguments(0, 0)
        kind = reference.attributes.get("type") if reference.tag == "event" else reference.tag
        if (found := self.find(name, scope, kind)) is None:
            hidden = [each.path for each in self.by_name.values() if each.path.endswith(f".{name}")]
            hint = f"; one that is private to its container is {quoted(hidden[0])}" if hidden else ""
            reference.refuse(f"the {kind or 'event'} {quoted(name)} is not defined{hint}")
        if kind not in (None, found.kind):
            reference.refuse(f"{quoted(name)} is used as a {kind}, but {found.element.place} defines a {found.kind}")
        return found

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self.by_name.values() if definition.kind == kind]


@dataclass
class Definitions:
    """``groups`` has the members of each common-cause group. ``others`` is all else, each with its scope."""

    events: Namespace = field(default_factory=Namespace)
    parameters: Namespace = field(default_factory=Namespace)
    groups: dict[Definition, list[Definition]] = field(default_factory=dict)
    others: list[tuple[Element, str]] = field(default_factory=list)

    def parameter_of(self, element: Element, owner: Definition) -> Definition | None:
        """The parameter that an element of ``owner`` refers to, if it is such a reference."""
        name = element.attributes.get("name", "").strip() if element.tag == "parameter" else ""
        return self.parameters.find(name, owner.scope) if name else None

    def uses(self, definition: Definition) -> tuple[set[Definition], list[Element]]:
        """The parameters that a definition depends on, and every element of it and of them."""
        parameters: set[Definition] = set()
        elements, waiting = [], [definition]
        while waiting:
            owner = waiting.pop()
            for element in owner.element.walk():
                elements.append(element)
                if (parameter := self.parameter_of(element, owner)) and parameter not in parameters:
                    parameters.add(parameter)
                    waiting.append(parameter)
        return parameters, elements


def collect(roots: Sequence[Element]) -> Definitions:
    """The definitions in some files. A role is inherited from the container, and is public at the top."""
    found, groups = Definitions(), []
    waiting = [(element, "", "public") for root in reversed(roots) for element in reversed(root.content)]
    while waiting:
        element, scope, role = waiting.pop()
        if (role := element.attributes.get("role", role)) not in ("public", "private"):
            element.refuse(f"a role is public or private, not {quoted(role)}")
        kind = element.tag.removeprefix("define-")
        if element.tag in (*_CONTAINERS, "model-data"):
            inner = _path(scope, element.need("name")) if element.tag in _CONTAINERS else scope
            waiting += [(child, inner, role) for child in reversed(element.content)]
        elif kind != element.tag and kind in (*EVENT_KINDS, "parameter"):
            (found.parameters if kind == "parameter" else found.events).add(_define(kind, element, scope, role))
        elif element.tag == "define-CCF-group":
            groups.append((_define(kind, element, scope, role), role))
        else:
            found.others.append((element, scope))
    for group, role in groups:
        found.groups[group] = list(_members(group, role, found.events))
    return found


def _path(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name


def _define(kind: str, element: Element, scope: str, role: str) -> Definition:
    name = element.need("name")
    return Definition(kind, name if role == "public" else _path(scope, name), _path(scope, name), scope, element)


def _members(group: Definition, role: str, events: Namespace) -> Iterable[Definition]:
    """A group defines its members, unless the model declares them too. A private group's are its own."""
    for holder in group.element.content:
        for member in holder.arguments(2) if holder.tag == "members" else ():
            if member.tag != "basic-event":
                member.refuse(f"a member of a common-cause group is a <basic-event>, not <{member.tag}>")
            known = events.find(name := member.need("name"), group.scope)
            if known is None or (role == "private" and known.scope != group.scope and known.path != name):
                events.add(_define("basic-event", member, group.scope, role))
            yield events.resolve(member, group.scope)
