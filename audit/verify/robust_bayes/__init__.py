"""The robust-bayes paper: its printed tables, and its algorithms."""

from priorbound.audit.verify.robust_bayes import bounds, estimates, methods, theorems
from priorbound.audit.verify.sections import Section


def run() -> list[Section]:
    return [estimates.section(), bounds.section(), methods.section(), theorems.section()]
