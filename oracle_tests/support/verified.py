"""The sections of ``priorbound verify``, run once for all the tests that read them."""

from functools import cache

from priorbound.audit.verify import SUBJECTS, run_sections


@cache
def sections_of(subject):
    return tuple(run_sections([subject]))


def checks_of(*subjects):
    """The checks on these subjects, or on all."""
    return [check for subject in subjects or SUBJECTS for section in sections_of(subject) for check in section.checks]
