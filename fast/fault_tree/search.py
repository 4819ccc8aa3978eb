"""Each end of the range: the bound, and priors that come near it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from priorbound.errors import ConvergenceError
from priorbound.fast.fault_tree.enclosure import Enclosure
from priorbound.fast.fault_tree.laws import Law
from priorbound.fast.fault_tree.ranges import Ranges, exact
from priorbound.fast.fault_tree.sweep import Sweep, Tree
from priorbound.fault_tree.series import CUTS, Choice

_CLOSED = 1e-10  # a gap that rounding may explain
_WIDE = 0.01  # a gap for which lower degrees are tried
_MOST_ROUNDS = 30


@dataclass
class End:
    """No priors go beyond ``bound``, and the ``choices`` reach the probability of the ``sweep``."""

    sense: int
    bound: float
    choices: dict[str, Choice]
    sweep: Sweep

    @property
    def gap(self) -> float:
        """How far the bound is beyond what is reached, as a share of the greater."""
        return self.sense * (self.bound - self.sweep.probability) / (max(self.bound, self.sweep.probability) or 1)

    @property
    def numbers(self) -> tuple[float, float]:
        """The bound and what is reached. Where they agree, the second is the more accurate, and stands for both."""
        return self.sweep.probability if self.gap <= _CLOSED else self.bound, self.sweep.probability


def find_ends(tree: Tree, ranges: Ranges, laws: Mapping[str, Law]) -> list[End]:
    """The lower and the upper end. ``laws`` are those of the parameters that have no class."""
    enclosure, ends = Enclosure(tree, ranges, laws, CUTS[0]), []
    for sense in (-1, 1):
        choices = tree.structure.first_choices(sense, enclosure.corners)
        sweep = Sweep(tree, {**laws, **{name: ranges.law(name, *choice) for name, choice in choices.items()}})
        ends.append(End(sense, float(enclosure.ends[tree.top, sense][0]), choices, sweep))
        for _ in range(_MOST_ROUNDS):
            if ends[-1].gap <= _CLOSED or not _improve(ends[-1], ranges):
                break
    for cut in CUTS[1:]:
        if max(end.gap for end in ends) > _WIDE and max(series.degree for series in ranges.series.values()) > cut:
            enclosure = Enclosure(tree, ranges, laws, cut)
            for end in ends:
                end.bound = (min if end.sense > 0 else max)(end.bound, float(enclosure.ends[tree.top, end.sense][0]))
    if not all(end.gap >= -1e-6 for end in ends):
        raise ConvergenceError("the priors found go beyond the bound found; try the reference")
    return ends


def _improve(end: End, ranges: Ranges) -> bool:
    """Find each parameter's best prior with the others held. Take them all at once or, if that is worse, one."""
    offers: dict[str, tuple[Choice, Law]] = {}
    for name, series in ranges.series.items():
        factor, terms = end.sweep.polynomial(name, series)
        if factor and (choice := Choice(exact(terms), end.sense * int(np.sign(factor)))) != end.choices[name]:
            with suppress(ConvergenceError):  # the priors so far still reach what they reach
                offers[name] = choice, ranges.law(name, *choice)
    before = end.sweep.probability
    for names in [list(offers), *([name] for name in offers)]:
        sweep = Sweep(end.sweep.tree, {**end.sweep.laws, **{name: offers[name][1] for name in names}})
        if (gain := end.sense * (sweep.probability - before)) > 0:
            end.sweep, end.choices = sweep, end.choices | {name: offers[name][0] for name in names}
            return gain > 1e-9 * before or len(names) < len(offers)
    return False
