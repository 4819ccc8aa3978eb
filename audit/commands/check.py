"""``priorbound check``: re-prove certified answers, without a solver."""

import argparse
from collections.abc import Mapping

from priorbound.audit.commands import options
from priorbound.audit.display import terminal
from priorbound.audit.files import Document, read_documents
from priorbound.audit.running.parallel import Spread, ordered_map
from priorbound.errors import InvalidInputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("answers", metavar="ANSWERS", help="the output of `solve --certify`; - is standard input")
    parser.add_argument("--encoding", metavar="NAME", help="the encoding of ANSWERS, if it is not detected")
    options.add_parallel_options(parser)


def run(arguments: argparse.Namespace) -> int:
    spread = options.chosen_spread(arguments)
    if spread == Spread() and arguments.answers == "-":
        spread = Spread(workers=1)  # the writer may wait for each verdict
    documents = read_documents(arguments.answers, encoding=arguments.encoding)
    count = passed = 0
    unreadable = False
    for status, line in ordered_map(_judge, documents, spread):
        print(terminal.safe_text(line), flush=True)
        count, passed = count + 1, passed + (status == options.OK)
        unreadable |= status == options.BAD_INPUT
    if not count:
        raise InvalidInputError(f"{arguments.answers}: holds no answer, so nothing is proved")
    print(f"{passed} of {count} answers proved")
    return options.BAD_INPUT if unreadable else options.OK if passed == count else options.CHECK_FAILED


def _judge(document: Document) -> tuple[int, str]:
    """The exit status that one answer earns, and its line. The verdict comes first, where no id can imitate it."""
    from priorbound.reference.proof import check_answer

    if document.error:
        return options.BAD_INPUT, f"NOT PROVED  {document.error}"
    name = document.value.get("id") if isinstance(document.value, Mapping) else None
    name = name if isinstance(name, str | int) else document.place
    verdict = check_answer(document.value)
    if not verdict.proved:
        return options.CHECK_FAILED, f"NOT PROVED  {name}: {verdict.message}"
    rest = f"; not covered: {', '.join(verdict.not_covered)}" if verdict.not_covered else ""
    return options.OK, f"proved      {name}: {verdict.message}{rest}"
