"""Reliability estimates from too little data: problems, answers and errors.

The engines are :mod:`priorbound.reference` (any precision) and :mod:`priorbound.fast` (floats and arrays).
"""

from priorbound.answers import Answer
from priorbound.distributions import Atom, Beta, Gamma, Lognormal, Piece, StepDensity, StepPrior
from priorbound.errors import (
    ConvergenceError,
    InfeasibleError,
    InvalidInputError,
    LimitError,
    PriorboundError,
    UnsupportedError,
)
from priorbound.grid.functionals import Constraint
from priorbound.grid.nested import GridBounds
from priorbound.priors import Range
from priorbound.version import FORMAT_VERSION, VERSION

__version__ = VERSION

__all__ = [
    "FORMAT_VERSION",
    "Answer",
    "Atom",
    "Beta",
    "Constraint",
    "ConvergenceError",
    "Gamma",
    "GridBounds",
    "InfeasibleError",
    "InvalidInputError",
    "LimitError",
    "Lognormal",
    "Piece",
    "PriorboundError",
    "Range",
    "StepDensity",
    "StepPrior",
    "UnsupportedError",
]
