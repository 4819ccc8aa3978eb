"""Mutation testing of the checker: ``python -m oracle_tests.support.mutants [MODULE...]``, or ``tox -e mutants``.

Cosmic Ray makes the mutants. Each runs in a copy of this process, against the forged and the genuine answers that ship
as data, and is killed if any verdict or message changes. The survivors must be just those in data/survivors.toml.
"""

import os
import resource
import signal
import sys
import tomllib
from collections import Counter
from contextlib import suppress
from unittest.mock import patch

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.operators.provider import OperatorProvider

from oracle_tests.support.altered_checker import FOLDER, altered_checker, source_of
from oracle_tests.support.paths import DATA
from priorbound import limits
from priorbound.limits import Limit
from priorbound.reference.proof import check_answer
from priorbound.tables.forgeries import load_forgeries, load_genuine_answers

SECONDS = 10  # of processor time: a mutant that takes longer is killed
BYTES = 2**32

SWAPS = {
    "ReplaceBinaryOperator": ["Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul", "FloorDiv_Mul", "Mod_Mul"],
    "ReplaceComparisonOperator": [
        *("Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Lt_Gt", "Gt_Lt", "LtE_GtE", "GtE_LtE", "Eq_NotEq", "NotEq_Eq"),
        *("Is_IsNot", "IsNot_Is"),
    ],
    "ReplaceUnaryOperator": ["Delete_USub", "Delete_Not"],
}
OTHERS = ["AddNot", "ReplaceAndWithOr", "ReplaceOrWithAnd", "ReplaceTrueWithFalse", "ReplaceFalseWithTrue"]
OTHERS += ["NumberReplacer", "ZeroIterationForLoop", "ReplaceBreakWithContinue"]


class DropCall(Operator):
    """Leave out a call that stands as a statement, as each ``require`` does."""

    def mutation_positions(self, node):
        if node.type == "simple_stmt" and node.children[0].type == "atom_expr":
            yield node.start_pos, node.end_pos

    def mutate(self, node, _):
        first = node.get_first_leaf()
        first.value = f"0 and {first.value}"
        return node

    @classmethod
    def examples(cls):
        return ()


def mutants_of(module):
    """Each mutant's name, which is its changed line, and its text."""
    provider, source = OperatorProvider(), source_of(module)
    names = [*OTHERS, *(f"{kind}_{swap}" for kind, swaps in SWAPS.items() for swap in swaps)]
    nodes, lines = list(ast_nodes(get_ast(source))), source.splitlines()
    for operator in [DropCall(), *(provider[name]() for name in names)]:
        for occurrence in range(sum(1 for node in nodes for _ in operator.mutation_positions(node))):
            text = mutate_code(source, operator, occurrence)
            changed = next(new for old, new in zip(lines, text.splitlines(), strict=False) if old != new)
            yield " ".join(changed.partition("  # ")[0].split()), text


def outcome(check, answer):
    verdict = check(answer)
    return verdict.proved, verdict.message, verdict.not_covered


def killer(module, text, cases):
    """The index of the first case that a mutant gets wrong, or None if it survives."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        with suppress(BaseException):
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
            signal.setitimer(signal.ITIMER_PROF, SECONDS)
            check = altered_checker(module, text)
            for answer, expected in cases:
                if outcome(check, answer) != expected:
                    break
                os.write(writing, b".")
        os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        passed = len(pipe.read())
    os.waitpid(child, 0)
    return passed if passed < len(cases) else None


def recorded_survivors(module):
    """The mutants of a module that are known to be harmless."""
    reasons = tomllib.loads((DATA / "survivors.toml").read_text(encoding="utf-8"))["harmless"]
    return Counter(line for reason in reasons for line in reason.get(module, "").splitlines())


def main(modules):
    """Try every mutant of some modules, or of all."""
    paths = (path.relative_to(FOLDER).with_suffix("") for path in sorted(FOLDER.rglob("[!_]*.py")))
    answers = [*load_genuine_answers(), *(forgery.answer for forgery in load_forgeries())]
    cases, faults = [(answer, outcome(check_answer, answer)) for answer in answers], 0
    for module in modules or [".".join(path.parts) for path in paths]:
        survivors, count = Counter(), 0
        for name, text in mutants_of(module):
            count += 1
            if (index := killer(module, text, cases)) is None:
                survivors[name] += 1
            else:  # it is likely to kill the next one too
                cases.insert(0, cases.pop(index))
        recorded = recorded_survivors(module)
        print(f"{module}: {count} mutants, {survivors.total()} survive", flush=True)
        for words, names in ("not recorded", survivors - recorded), ("no longer survives", recorded - survivors):
            faults += names.total()
            print(*(f"    {words}: {name}\n" for name in names.elements()), sep="", end="", flush=True)
    return 1 if faults else 0


if __name__ == "__main__":
    with patch.object(limits, "CHECK_PRECISION", Limit(384, "bits of working precision")):  # one try for each answer
        sys.exit(main(sys.argv[1:]))
