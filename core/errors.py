"""Why a problem has no answer. Each error carries the ``status`` that its answer reports."""

from typing import ClassVar


class PriorboundError(Exception):
    """Base of every error that priorbound raises on purpose."""

    status: ClassVar[str] = "failed"


class InvalidInputError(PriorboundError, ValueError):
    """The input is malformed. The message names the place, then the cause."""

    status = "invalid"


class LimitError(InvalidInputError):
    """The input is past one of :mod:`priorbound.limits`."""


class InfeasibleError(PriorboundError, ValueError):
    """No prior meets the constraints, or the data are impossible under all that do."""

    status = "infeasible"


class UnsupportedError(PriorboundError):
    """The problem is well formed, but this engine does not solve it."""

    status = "unsupported"


class ConvergenceError(PriorboundError):
    """The solver stopped without an answer that it can stand behind."""

    status = "failed"


def as_refusal(error: Exception) -> PriorboundError:
    """``error`` itself if it was raised on purpose, or else a failure that names it."""
    if isinstance(error, PriorboundError):
        return error
    return PriorboundError(f"internal error ({type(error).__name__}: {error})")
