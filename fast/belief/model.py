"""The true belief and plausibility of a formula: interval-sampling Theorem 1, equation (2).

Inputs are opened one at a time, with the later ones left at the hull of their intervals. A row whose hull lies inside
the desired states, or outside them, is settled for all the boxes that it stands for.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from priorbound.belief.bounds import BeliefBounds, CurvePoint, model_warnings
from priorbound.belief.conditions import Hazard, between, hazards_of, used_inputs
from priorbound.belief.problem import BeliefProblem, Desired
from priorbound.fast.belief.monte_carlo import batch_sizes, confidence_interval, random_boxes
from priorbound.fast.belief.spans import Array
from priorbound.fast.belief.subdivision import NO, UNDECIDED, YES
from priorbound.fast.belief.verdicts import Inquiry
from priorbound.formula.parsing import size_of

_OPERATIONS = 5 * 10**7  # rows that are examined, times the size of the model


def model_bounds(problem: BeliefProblem) -> BeliefBounds[float]:
    """Undecided boxes count in upper and not in lower, so the true values lie between the two."""
    inquiry, hazards = Inquiry(used_inputs(problem)), hazards_of(problem.model)
    while hazards and inquiry.on_each(hazards[0].signs, inquiry.hulls[None], thorough=True)[0] == NO:
        del hazards[0]  # no box has it
    ledger = _Ledger(problem, problem.desired, hazards)
    lower, upper, undecided = ledger.masses()
    curve = tuple(
        CurvePoint(end, *_Ledger(problem, box, hazards).masses()) for end, box in problem.along_curve().items()
    )
    drawn = problem.method == "monte_carlo"
    shares = {"lower": lower, "upper": upper} if drawn else {}
    return BeliefBounds(
        lower=lower,
        upper=upper,
        method="monte_carlo" if drawn else "subdivision",
        label="statistical" if drawn else "numerical",
        undecided_mass=undecided,
        confidence_intervals={name: confidence_interval(share, problem) for name, share in shares.items()},
        curve=curve,
        warnings=model_warnings(undecided, curve, hazards[ledger.cleared :]),
    )


class _Ledger:
    """The mass of the boxes with each pair of answers to "inside?" and "meets?", and the hazards that none has."""

    def __init__(self, problem: BeliefProblem, desired: Desired, hazards: Sequence[Hazard]) -> None:
        inputs = used_inputs(problem)
        self.problem, self.hazards, self.inquiry = problem, hazards, Inquiry(inputs)
        self.outputs = [between(problem.model[name], low, high) for name, (low, high) in desired.items()]
        self.starts = np.cumsum([0, *map(len, inputs.values())], dtype=np.int64)
        self.side_masses = np.array([side.mass for intervals in inputs.values() for side in intervals], dtype=float)
        self.mass, self.cleared = np.zeros((3, 3)), len(hazards)

    def masses(self) -> tuple[float, float, float]:
        """Belief, plausibility and the undecided mass."""
        for boxes, masses in self.drawn() if self.problem.method == "monte_carlo" else self.unsettled():
            inside, meets, cleared = self.verdicts(boxes, single=True)
            self.enter(masses, inside, meets)
            self.cleared = cleared.min(initial=self.cleared)
        undecided = self.mass[UNDECIDED].sum() + self.mass[NO, UNDECIDED]
        by_meets = self.mass.sum(axis=0)
        upper = by_meets[UNDECIDED] + by_meets[YES]
        total = upper + by_meets[NO]  # so that all the mass is exactly 1
        return float(self.mass[YES, YES] / total), float(upper / total), float(min(undecided / total, 1))

    def drawn(self) -> Iterator[tuple[Array, Array]]:
        """Section 5's boxes, with the number of times that each was drawn."""
        generator = np.random.default_rng(self.problem.seed)
        for size in batch_sizes(self.problem.runs, len(self.starts)):
            yield np.unique(random_boxes(self.starts, self.side_masses, size, generator), axis=0, return_counts=True)

    def unsettled(self) -> Iterator[tuple[Array, Array]]:
        """The single boxes that no hull settles, and their masses. Past the allowance the lightest are given up."""
        rows, masses, count = self.inquiry.hulls[None].astype(np.int32), np.ones(1), len(self.starts) - 1
        allowance = _OPERATIONS // sum(map(size_of, self.problem.model.values()))
        for index in range(count):
            sides = np.arange(self.starts[index], self.starts[index + 1])
            if len(sides) > 1:
                inside, meets, cleared = self.verdicts(rows, single=False)
                settled = (inside == YES) | (meets == NO)
                self.enter(masses[settled], inside[settled], meets[settled])
                order = np.flatnonzero(~settled)[np.argsort(-masses[~settled], kind="stable")]
                kept, dropped = np.split(order, [max(1, allowance // (count - index) // len(sides))])
                self.mass[UNDECIDED, UNDECIDED] += masses[dropped].sum()
                self.cleared = cleared[dropped].min(initial=self.cleared)
                rows = np.repeat(rows[kept], len(sides), axis=0)
                masses = np.outer(masses[kept], self.side_masses[sides]).ravel()
                allowance -= len(rows)
            rows[:, index] = np.resize(sides, len(rows))
        yield rows, masses

    def verdicts(self, rows: Array, single: bool) -> tuple[Array, Array, Array]:
        inside, meets = np.full((2, len(rows)), UNDECIDED)
        cleared = self.inquiry.cleared(self.hazards, rows, single)
        defined = cleared == len(self.hazards)
        inside[defined], meets[defined] = self.inquiry.verdicts(self.outputs, rows[defined], thorough=single)
        return inside, meets, cleared

    def enter(self, masses: Array, inside: Array, meets: Array) -> None:
        for pair in np.ndindex(self.mass.shape):
            self.mass[pair] += masses[(inside == pair[0]) & (meets == pair[1])].sum()
