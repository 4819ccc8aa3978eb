"""The component table: its rows become problems, and their answers become columns.

Reading goes ``headers`` → ``rows`` → ``plans``. ``quantities`` says once what is computed for a row; ``exact_rows``
does it with exact numbers and ``array_rows`` with floats. Importing this package loads no numerical library.
"""

from priorbound.audit.components.answering import Result, answer_components
from priorbound.audit.components.plans import read_keep
from priorbound.audit.components.request import Request
from priorbound.audit.components.rows import (
    Claim,
    ColumnUse,
    Component,
    ComponentTable,
    open_components,
    read_components,
)
from priorbound.audit.components.settings import Settings
from priorbound.audit.components.statements import Statement, state
from priorbound.audit.components.units import Unit

__all__ = [
    "Claim",
    "ColumnUse",
    "Component",
    "ComponentTable",
    "Request",
    "Result",
    "Settings",
    "Statement",
    "Unit",
    "answer_components",
    "open_components",
    "read_components",
    "read_keep",
    "state",
]
