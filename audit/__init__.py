"""The command line, file reading, the conformance harness and reports.

From Python, :func:`bounds` takes a component table as a DataFrame, and :func:`solve` takes one problem.
"""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

__all__ = ["bounds", "solve"]

if TYPE_CHECKING:
    from priorbound.audit.components.frames import bounds
    from priorbound.audit.running.solving import solve
else:
    __getattr__ = lazy_exports(__name__, {"components.frames": ["bounds"], "running.solving": ["solve"]})
