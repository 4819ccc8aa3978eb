"""Implementations with one planted defect each. Where its defect plays no part, each answers as it should."""

from oracle_tests.support.planted_defects import belief, classes, fault_trees, foresight, modes, moments, systems
from oracle_tests.support.planted_defects.planting import PLANTED, right

__all__ = ["PLANTED", "belief", "classes", "fault_trees", "foresight", "modes", "moments", "right", "systems"]
