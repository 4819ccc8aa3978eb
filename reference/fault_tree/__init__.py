"""Fault trees: the range of a top event's probability over the prior classes of its parameters."""

from priorbound.reference.fault_tree.answers import answer, fault_tree_bounds

__all__ = ["answer", "fault_tree_bounds"]
