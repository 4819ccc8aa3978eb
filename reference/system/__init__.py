"""System trees: the system-tree paper's approximate Bayes method, and the exact posterior that it approximates."""

from priorbound.reference.system.answers import answer
from priorbound.reference.system.asymptotics import information, virtual_sizes
from priorbound.reference.system.exact import exact_posterior
from priorbound.reference.system.recursion import estimate_tree
from priorbound.reference.system.robust import bound_tree

__all__ = ["answer", "bound_tree", "estimate_tree", "exact_posterior", "information", "virtual_sizes"]
