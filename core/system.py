"""The ``system`` kind of problem."""

from collections.abc import Mapping
from typing import Any

from priorbound.errors import UnsupportedError


class SystemProblem:
    """A problem of this kind."""


def read_system_problem(body: Mapping[str, Any]) -> SystemProblem:
    raise UnsupportedError("kind: system problems are not implemented")
