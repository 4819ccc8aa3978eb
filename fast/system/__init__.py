"""System trees: the system-tree paper's approximate Bayes method, over many data sets at once."""

from priorbound.fast.system.answers import answer
from priorbound.fast.system.asymptotics import information, virtual_sizes
from priorbound.fast.system.coverage import simulate_coverage
from priorbound.fast.system.recursion import estimate_tree
from priorbound.fast.system.robust import bound_tree

__all__ = ["answer", "bound_tree", "estimate_tree", "information", "simulate_coverage", "virtual_sizes"]
