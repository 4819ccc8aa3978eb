"""The engines' Python functions, on problems whose answers need no solver."""

from priorbound.audit.verify.questions import conduct, worked
from priorbound.audit.verify.sections import Section


def run() -> list[Section]:
    return [worked.section(), conduct.section()]
