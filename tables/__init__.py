"""The data that ships with priorbound: the papers' tables, their errata, the requirements and the examples."""

from priorbound.tables.errata import ERRATUM_KINDS, Erratum, load_errata
from priorbound.tables.papers import PrintedTable, load_step_priors, load_table
from priorbound.tables.requirements import Requirement, load_known_limits, load_requirements
from priorbound.tables.storage import example_names, example_path

__all__ = [
    "ERRATUM_KINDS",
    "Erratum",
    "PrintedTable",
    "Requirement",
    "example_names",
    "example_path",
    "load_errata",
    "load_known_limits",
    "load_requirements",
    "load_step_priors",
    "load_table",
]
