"""A result for each component, in order, as the table is read."""

import contextlib
import itertools
from collections.abc import Generator, Iterable, Iterator
from typing import Any, NamedTuple

from priorbound.audit.components.exact_rows import Answering
from priorbound.audit.components.request import Request
from priorbound.audit.components.rows import Component
from priorbound.audit.running.journal import Journal
from priorbound.audit.running.parallel import Spread

_CELLS_AT_ONCE = 50_000


class Result(NamedTuple):
    """``fields`` has ``status``, and whichever of the request's columns are not empty, with numbers as decimal text.

    If the request asks for them, it also has ``lower_prior`` and ``upper_prior``, and the list of ``answers``.
    """

    component: Component
    fields: dict[str, Any]


def answer_components(
    components: Iterable[Component], request: Request, spread: Spread | None = None, journal: Journal | None = None
) -> Generator[Result, None, None]:
    """Answer every row. The fast engine takes arrays on all cores; other work is spread out and journalled."""
    answering = Answering(request)
    if request.solver.engine == "fast" and not request.answers:
        from priorbound.audit.components.array_rows import answer_together

        for chunk in _chunks(iter(components)):
            for component, fields in zip(chunk, answer_together(chunk, request), strict=True):
                yield Result(component, fields or answering(_task(component)))
        return
    components, ahead = itertools.tee(components)
    if journal is None:
        journal = Journal()
    with contextlib.closing(journal.map(answering, map(_task, ahead), spread or Spread())) as answers:
        yield from map(Result, components, answers)


def _task(component: Component) -> dict[str, Any]:
    stated = {"name": component.name, "family": component.family, "values": component.values}
    return stated | {"error": component.error, "keep": component.settings.keep}


def _chunks(components: Iterator[Component]) -> Iterator[list[Component]]:
    for first in components:
        yield [first, *itertools.islice(components, _CELLS_AT_ONCE // len(first.row.cells))]
