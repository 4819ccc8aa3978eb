"""Belief and plausibility that a model's output is acceptable, in exact rationals."""

from priorbound.reference.belief.bounds import answer, belief_bounds

__all__ = ["answer", "belief_bounds"]
