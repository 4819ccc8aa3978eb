"""The ``belief`` kind of problem."""

from collections.abc import Mapping
from typing import Any

from priorbound.errors import UnsupportedError


class BeliefProblem:
    """A problem of this kind."""


def read_belief_problem(body: Mapping[str, Any]) -> BeliefProblem:
    raise UnsupportedError("kind: belief problems are not implemented")
