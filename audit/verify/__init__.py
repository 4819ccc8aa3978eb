"""The checks behind ``priorbound verify``. Each subject is a module whose ``run()`` returns its sections."""

import importlib
import traceback
from collections.abc import Iterable

from priorbound.audit.verify.sections import Check, Section
from priorbound.reading.fields import read_choice

_MODULES = {
    "robust-bayes": "robust_bayes",
    "two-quantile": "two_quantile",
    "questions": "questions",
    "proofs": "proofs",
    "systems": "system_tree",
    "belief": "interval_sampling",
    "vectors": "vectors",
}
SUBJECTS = tuple(_MODULES)


def run_sections(subjects: Iterable[str] | None = None) -> list[Section]:
    """Run the checks on some subjects, or on all. A subject whose checks cannot run to the end has failed."""
    chosen = SUBJECTS if subjects is None else [read_choice(subject, "subject", SUBJECTS) for subject in subjects]
    return [section for subject in chosen for section in _run_subject(subject)]


def subject_of(check_id: str) -> str:
    """The subject that runs a check. An id starts with the name of the subject, or of its module."""
    start = check_id.partition(".")[0]
    return next((subject for subject, module in _MODULES.items() if module.replace("_", "-") == start), start)


def _run_subject(subject: str) -> list[Section]:
    try:
        sections: list[Section] = importlib.import_module(f"{__name__}.{_MODULES[subject]}").run()
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        return [_unfinished(subject, f"{type(error).__name__} in {where.name}: {error}")]
    return sections if any(section.checks for section in sections) else [_unfinished(subject, "nothing was checked")]


def _unfinished(subject: str, cause: str) -> Section:
    check = Check(f"{subject}.runs", "The checks run to the end", False, cause)
    return Section(subject, "These checks stopped early, so they show nothing.", (check,))
