"""``priorbound verify``: both engines against the papers' tables and the test vectors."""

import argparse
import sys
import textwrap
from collections.abc import Collection, Sequence
from pathlib import Path

from priorbound.audit.commands import options
from priorbound.audit.display import terminal
from priorbound.audit.verify import SUBJECTS, run_sections
from priorbound.audit.verify.sections import Check, Section
from priorbound.tables import ERRATUM_KINDS, Erratum, load_errata

_WIDTH = 110


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        action="append",
        choices=SUBJECTS,
        metavar="SUBJECT",
        help=f"check only this subject; may be repeated ({', '.join(SUBJECTS)})",
    )
    parser.add_argument("--summary", action="store_true", help="print the checks alone, without tables and errata")
    parser.add_argument("--report", metavar="DIR", help="also write an HTML report, with its data as JSON, to DIR")


def run(arguments: argparse.Namespace) -> int:
    if arguments.report is not None:
        Path(arguments.report).mkdir(parents=True, exist_ok=True)  # a bad path should not cost the wait
    subjects = [subject for subject in SUBJECTS if subject in (arguments.only or SUBJECTS)]
    sections = []
    for subject in subjects:
        for section in run_sections([subject]):
            _print_section(section, evidence=not arguments.summary)
            sections.append(section)
    checks = [check for section in sections for check in section.checks]
    if not arguments.summary:
        _print_errata(_errata_of({check.id for check in checks}) if arguments.only else load_errata())
    _print_outcome(checks, [subject for subject in SUBJECTS if subject not in subjects])
    if arguments.report is not None:
        from priorbound.audit.report import verification

        page = verification.write(sections, arguments.report)
        print(f"priorbound: wrote {terminal.safe_text(str(page))}", file=sys.stderr)
    return options.OK if all(check.passed for check in checks) else options.CHECK_FAILED


def _print_wrapped(text: str, lead: str = "") -> None:
    lines = textwrap.wrap(terminal.safe_text(text), _WIDTH - len(lead), break_on_hyphens=False, break_long_words=False)
    print(lead + f"\n{' ' * len(lead)}".join(lines))


def _print_heading(title: str) -> None:
    print(f"{title}\n{'=' * len(title)}")


def _print_section(section: Section, *, evidence: bool) -> None:
    _print_heading(section.title)
    _print_wrapped(section.summary)
    for exhibit in section.exhibits if evidence else ():
        print(f"\n{exhibit.title}")
        terminal.print_table(exhibit.columns, exhibit.rows)
    print()
    for check in section.checks:
        _print_wrapped(f"{check.id}: {check.claim}", "pass  " if check.passed else "FAIL  ")
        if check.detail:
            _print_wrapped(check.detail, " " * 8)
    print(flush=True)


def _errata_of(check_ids: Collection[str]) -> list[Erratum]:
    """The errata of each paper that one of the checks bears on."""
    errata = load_errata()
    papers = {erratum.paper for erratum in errata if erratum.check in check_ids}
    return [erratum for erratum in errata if erratum.paper in papers]


def _print_errata(errata: Sequence[Erratum]) -> None:
    if errata:
        _print_heading("Errata")
        _print_wrapped(" ".join(f"{kind.capitalize()}: {meaning}." for kind, meaning in ERRATUM_KINDS.items()))
        print()
    for erratum in errata:
        _print_wrapped(f"{erratum.paper}, {erratum.place}" + (f" (shown by {erratum.check})" if erratum.check else ""))
        _print_wrapped(erratum.kind, "  kind     ")
        _print_wrapped(erratum.printed, "  printed  ")
        _print_wrapped(erratum.correct, "  correct  ")
        _print_wrapped(erratum.effect, "  effect   ")
        print()


def _print_outcome(checks: Sequence[Check], left_out: Sequence[str]) -> None:
    if failed := [check.id for check in checks if not check.passed]:
        _print_wrapped(f"FAILED: {len(failed)} of {len(checks)} checks: {', '.join(failed)}")
    else:
        print(f"All {len(checks)} checks passed.")
    if left_out:
        print(f"Not checked: {', '.join(left_out)}.")
