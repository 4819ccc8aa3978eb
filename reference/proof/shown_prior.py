"""The priors that an answer shows: each is its witness, or the limit of its witnesses, to the digits."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal

from flint import arb

from priorbound.distributions import Atom, Piece, StepDensity, StepPrior
from priorbound.reading.fields import read_list, read_object
from priorbound.reference.proof.balls import Ball, Polynomial, require
from priorbound.reference.proof.objective import Objective
from priorbound.reference.proof.printed import Printed
from priorbound.reference.proof.witness import Witness, total_mass


def outline(witness: Witness) -> StepPrior[Ball] | StepDensity[Ball]:
    """The prior, or its limit, as an answer shows it."""
    total = total_mass(witness.parts)
    pieces = [
        Piece(
            witness.place(part.low), witness.place(part.high), witness.limit(part.mass, total), _approach(witness, at)
        )
        for at, part in zip(witness.positions, witness.parts, strict=True)
    ]
    if witness.mode is None:
        return StepPrior(tuple(Atom(piece.low, piece.mass, piece.side) for piece in pieces))
    return StepDensity(tuple(pieces))


def is_limit(witness: Witness) -> bool:
    """Whether the outline only stands for priors that approach it: something moves, or a mass tends to 0."""
    total = total_mass(witness.parts)
    moves = any(at != at[witness.unit.degree()] * witness.unit for at in witness.positions)
    vanishes = any(witness.limit(part.mass, total).is_zero() for part in witness.parts)
    return witness.epsilon is None and (moves or vanishes)


def prove_shown_prior(printed: object, witness: Witness, objective: Objective, digits: int) -> bool:
    """Show that the printed prior is the outline. It is covered by the proof unless it would mislead even so.

    It would if it is a limit that is not marked as one, or if rounding puts an atom where g jumps or where L is 0.
    """
    true = outline(witness).to_json(lambda number: number)
    key = "atoms" if witness.mode is None else "pieces"
    fields = read_object(printed, "prior", [key, "limit"])
    marked = fields["limit"] is is_limit(witness)
    require(marked or fields["limit"] is true["limit"], "it is wrong about being a limit")
    entries = zip(read_list(fields[key], key, len(true[key])), true[key], strict=True)
    for number, (entry, wanted) in enumerate(entries, 1):
        numbers = [name for name in wanted if name != "side"]
        shown = read_object(entry, key, numbers, ["side"])
        agrees = all(Printed.read(shown[name], digits).is_near(wanted[name]) for name in numbers)
        require(agrees and shown.get("side") == wanted.get("side"), f"entry {number} of its {key} is not the witness's")
    return marked and all(
        witness.tends_to(at, point)
        for at, shown in zip(witness.positions, fields[key], strict=True)
        for point in _delicate_atom(shown, objective, digits)
    )


def _delicate_atom(shown: Mapping[str, Any], objective: Objective, digits: int) -> Iterator[Fraction]:
    """The place of what is shown as an atom, if the least move from there could change the value."""
    point, *others = {Printed.read(shown[name], digits).exact for name in shown.keys() - {"mass", "side"}}
    is_delicate = point == objective.threshold or objective.likelihood.vanishes_at(point)
    if is_delicate and not others and isinstance(point, Fraction):
        yield point


def _approach(witness: Witness, at: Polynomial) -> Literal["above", "below"] | None:
    if witness.epsilon is not None or witness.place(at) == arb.pos_inf():
        return None
    drift = witness.sign(at - at[witness.unit.degree()] * witness.unit)
    return None if drift == 0 else "above" if drift > 0 else "below"
