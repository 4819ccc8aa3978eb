"""A result for each component, in order, as the table is read."""

import contextlib
import itertools
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from priorbound.audit.components.blocks import Component
from priorbound.audit.components.exact_rows import answer_row
from priorbound.audit.components.request import Request
from priorbound.audit.components.rows import ComponentTable
from priorbound.audit.files import Row
from priorbound.audit.running.journal import Journal
from priorbound.audit.running.parallel import Spread
from priorbound.audit.running.proofs import proofs_in


class Result(NamedTuple):
    """``fields`` has ``status``, and whichever of the request's columns are not empty, with numbers as decimal text.

    ``warnings`` is a list. A sound row has its ``data`` and the extremal ``lower_prior`` and ``upper_prior`` too and,
    if the request asks for them, the list of ``answers``.
    """

    component: Component
    fields: dict[str, Any]


class Batch(NamedTuple):
    """Some rows with their results, by column. An empty field is ""."""

    numbers: Sequence[int]
    names: Sequence[str]
    cells: Sequence[Sequence[str]]
    fields: Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class _Answering:
    """Its ``repr`` tells a journal what was asked."""

    request: Request

    def __call__(self, component: Component) -> dict[str, Any]:
        return answer_row(component, self.request)

    def resumed(self, component: Component, recorded: Any) -> Any:
        if not self.request.solver.certify:
            return recorded
        return answer_row(component, self.request, proofs_in(recorded).or_else(self.request.solver))


def answer_components(
    components: Iterable[Component], request: Request, spread: Spread | None = None, journal: Journal | None = None
) -> Generator[Result, None, None]:
    """Answer one row at a time, with exact numbers. The work is spread out and journalled."""
    components, ahead = itertools.tee(components)
    tasks = (component._replace(row=Row(0, [])) for component in ahead)
    answers = (Journal() if journal is None else journal).map(_Answering(request), tasks, spread or Spread())
    with contextlib.closing(answers):
        yield from map(Result, components, answers)


def answer_batches(
    components: ComponentTable, request: Request, spread: Spread | None = None, journal: Journal | None = None
) -> Generator[Batch, None, None]:
    """Answer every row in the quickest way. The fast engine takes whole blocks as arrays, on all cores."""
    if request.solver.engine == "fast" and not request.answers:
        from priorbound.audit.components.array_rows import answer_block

        for block in components.blocks():
            yield Batch(block.numbers, block.names(), block.cells, answer_block(block, request))
        return
    keys = [*request.columns, "lower_prior", "upper_prior", "answers"]
    with contextlib.closing(answer_components(components, request, spread, journal)) as results:
        for (row, name, *_), fields in results:
            cells = [[cell] for cell in row.cells]
            yield Batch([row.number], [name], cells, {key: [fields.get(key, "")] for key in keys})
