"""Which parameters matter."""

from collections.abc import Callable

from priorbound.fault_tree.answers import Importance
from priorbound.reference.fault_tree.laws import Chance
from priorbound.reference.fault_tree.sweep import Sweep
from priorbound.reference.precision import Real


def ranked(lower: Sweep, upper: Sweep, usual: Sweep, shown: Callable[[Real], Real]) -> list[Importance[Real]]:
    """A parameter's swing is how far each end moves when it alone takes the other end's prior.

    Its share is its part of all the swings. The other two measures are taken at the ``usual`` priors.
    """
    mp, structure = usual.mp, usual.structure
    swings = {
        name: abs(upper.change(name, lower.laws[name])) + abs(lower.change(name, upper.laws[name]))
        for name in structure.classes
    }
    total, rows = mp.fsum(swings.values()) or mp.one, []
    for name, events in structure.fed.items():
        share = shown(swings.get(name, mp.zero) / total)
        if not usual.probability:
            rows.append(Importance(name, share, None, None))
            continue
        never, always = (
            usual.change(name, [(mp.one, dict.fromkeys(events, chance))]) / usual.probability
            for chance in (Chance(mp.zero, mp.one), Chance(mp.one, mp.zero))
        )
        rows.append(Importance(name, share, shown(-never), shown(1 + always)))
    return sorted(rows, key=lambda row: (-row.share, -(row.fussell_vesely or 0)))
