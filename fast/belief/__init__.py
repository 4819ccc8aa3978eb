"""Belief and plausibility that a model's output is acceptable, on arrays of floats."""

from priorbound.fast.belief.bounds import answer, belief_bounds

__all__ = ["answer", "belief_bounds"]
