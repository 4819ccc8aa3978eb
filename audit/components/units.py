"""Units of exposure, and of the rates and probabilities that go with them."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Unit:
    """What θ is counted in, such as ``per year``."""

    name: str
    hours: Fraction | None
    """The hours in one unit of exposure, or None for demands."""


PER_DEMAND = Unit("per demand", None)
