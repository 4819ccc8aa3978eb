"""The component table: its rows become problems, and their answers become columns.

Reading goes ``headers`` → ``columns`` → ``rows`` → ``plans``. ``quantities`` says once what is computed for a row;
``statements`` and ``exact_rows`` do it with exact numbers, and ``array_rows`` with floats. ``checks`` adds warnings to
both. Importing this package loads no numerical library.
"""

from priorbound.audit.components.answering import Result, answer_components
from priorbound.audit.components.blocks import Component
from priorbound.audit.components.columns import ColumnUse
from priorbound.audit.components.exact_rows import answer_row
from priorbound.audit.components.opening import open_components
from priorbound.audit.components.request import Request, read_request
from priorbound.audit.components.rows import Claim, ComponentTable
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
    "answer_row",
    "open_components",
    "read_request",
    "state",
]
