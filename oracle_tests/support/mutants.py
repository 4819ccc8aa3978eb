"""Mutation testing of the checker: ``python -m oracle_tests.support.mutants [MODULE...]``, or ``tox -e mutants``.

Cosmic Ray makes the mutants. Each runs in a copy of this process, against the forged, genuine and malformed
answers, and is killed if any verdict or message changes. The survivors must be among those in data/survivors.toml.
"""

import ast
import gc
import inspect
import os
import re
import resource
import signal
import sys
import tomllib
from collections import Counter
from contextlib import suppress
from functools import cache, partial
from unittest.mock import patch

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.number_replacer import NumberReplacer
from cosmic_ray.operators.operator import Operator
from cosmic_ray.operators.provider import OperatorProvider

from oracle_tests.proof import test_inequality, test_likelihood, test_tree_enclosure, test_tree_moments
from oracle_tests.support.altered_checker import FOLDER, PACKAGE, altered_checker, source_of
from oracle_tests.support.malformed_answers import malformed_answers
from oracle_tests.support.paths import DATA
from priorbound import limits
from priorbound.limits import Limit
from priorbound.reference.proof import check_answer
from priorbound.tables.forgeries import load_forgeries, load_genuine_answers

SECONDS = 3  # of processor time, several times the slowest case's: a mutant that takes longer on one is killed
BYTES = 2**32
LEFT_ALONE = re.compile(r"\.spend\(|\.charge\(|@dataclass|strict=False")

STAND_INS = [
    test_inequality.test_a_useless_ball_decides_nothing,
    test_inequality.test_no_root_is_lost_where_a_sign_is_uncertain,
    partial(test_inequality.test_no_root_is_lost_at_any_precision, 8),
    partial(test_likelihood.test_the_ball_holds_the_integral_at_any_precision_and_is_narrow_at_a_high_one, 12),
    test_tree_moments.test_a_lognormal_survival_that_lies_in_a_tail_is_enclosed,
    test_tree_enclosure.test_both_ends_of_each_event_count_where_there_are_too_many_corners_to_try,
]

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
    """Each mutant's name, which is its changed line, and its text. What only counts work is left alone."""
    provider, source = OperatorProvider(), source_of(module)
    names = [*OTHERS, *(f"{kind}_{swap}" for kind, swaps in SWAPS.items() for swap in swaps)]
    operators, start = [DropCall(), *(provider[name]() for name in names)], 0
    for statement in get_ast(source).children:
        code, nodes = statement.get_code(), list(ast_nodes(statement))
        for operator in operators:
            count = sum(1 for node in nodes for _ in operator.mutation_positions(node))
            for occurrence in range(0, count, 2 if isinstance(operator, NumberReplacer) else 1):  # numbers only go up
                text = mutate_code(code, operator, occurrence)
                line = next(new for old, new in zip(code.splitlines(), text.splitlines(), strict=False) if old != new)
                if not LEFT_ALONE.search(line) and is_python(text):
                    yield (
                        " ".join(line.partition("  # ")[0].split()),
                        source[:start] + text + source[start + len(code) :],
                    )
        start += len(code)


def is_python(text):
    with suppress(SyntaxError):
        return bool(ast.parse(text))
    return False


def functions_of(text, path):
    """The compiled functions and methods of a module's text, by name."""
    outer = [code for code in compile(text, path, "exec").co_consts if inspect.iscode(code)]
    classes = [code for code in outer if not code.co_flags & inspect.CO_NEWLOCALS]
    methods = [code for each in classes for code in each.co_consts if inspect.iscode(code)]
    return {code.co_qualname: code for code in (*outer, *methods) if code not in classes and code.co_name[0] != "<"}


def replace_function(module, code):
    """Give a function of the loaded checker other code."""
    target = sys.modules[f"{PACKAGE}.{module}"]
    for name in code.co_qualname.split("."):
        target = vars(target)[name]
    for wrapped in "__func__", "fget", "func", "__wrapped__":
        target = getattr(target, wrapped, target)
    target.__code__ = code


def case_of(answer):
    """An answer, its right outcome, and the functions that its check calls."""
    called = set()
    sys.settrace(lambda frame, *_: called.add(frame.f_code))
    expected = outcome(check_answer, answer)
    sys.settrace(None)
    return answer, expected, {(code.co_filename, code.co_qualname) for code in called}


def outcome(check, answer):
    """A verdict. A test may stand in for an answer, where only a lowered precision or limit shows a fault."""
    if callable(answer):
        return answer()
    verdict = check(answer)
    return verdict.proved, verdict.message, verdict.not_covered


def killer(module, text, cases):
    """The first case that a mutant gets wrong, or None. A change to a function needs only the cases that call it."""
    path = sys.modules[f"{PACKAGE}.{module}"].__file__
    right = right_functions(module, path)
    changed = next((code for name, code in functions_of(text, path).items() if code != right[name]), None)
    cases = [case for case in cases if changed is None or (path, changed.co_qualname) in case[2]]
    reading, writing = os.pipe()
    if not (child := os.fork()):
        with suppress(BaseException):
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
            check = altered_checker(module, text) if changed is None else replace_function(module, changed)
            for answer, expected, _ in cases:
                signal.setitimer(signal.ITIMER_PROF, SECONDS)
                if outcome(check or check_answer, answer) != expected:
                    break
                os.write(writing, b".")
        os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        passed = len(pipe.read())
    os.waitpid(child, 0)
    return cases[passed] if passed < len(cases) else None


@cache
def right_functions(module, path):
    return functions_of(source_of(module), path)


def recorded_survivors(module):
    """The mutants of a module that are known to be harmless."""
    reasons = tomllib.loads((DATA / "survivors.toml").read_text(encoding="utf-8"))["harmless"]
    return Counter(line for reason in reasons for line in reason.get(module, "").splitlines())


def main(modules):
    """Try every mutant of some modules, or of all."""
    paths = (path.relative_to(FOLDER).with_suffix("") for path in sorted(FOLDER.rglob("[!_]*.py")))
    answers = [*load_genuine_answers(), *(forgery.answer for forgery in load_forgeries())]
    answers += [answer for answer, _ in malformed_answers()] + STAND_INS
    cases, faults = sorted(map(case_of, answers), key=lambda case: len(case[2])), 0
    gc.freeze()  # so that the copies of this process share its memory
    if killer("work", source_of("work"), cases):
        sys.exit("The checker itself would count as killed, so the run would show nothing.")
    for module in modules or [".".join(path.parts) for path in paths]:
        survivors, count = Counter(), 0
        for name, text in mutants_of(module):
            count += 1
            if (case := killer(module, text, cases)) is None:
                survivors[name] += 1
            else:  # it is likely to kill the next one too
                cases = [case, *(other for other in cases if other is not case)]
        recorded = recorded_survivors(module)
        print(f"{module}: {count} mutants, {survivors.total()} survive", flush=True)
        faults += (survivors - recorded).total()
        for words, names in ("not recorded", survivors - recorded), ("no longer survives", recorded - survivors):
            print(*(f"    {words}: {name}\n" for name in names.elements()), sep="", end="", flush=True)
    return 1 if faults else 0


if __name__ == "__main__":
    with patch.object(limits, "CHECK_PRECISION", Limit(384, "bits of working precision")):  # one try for each answer
        sys.exit(main(sys.argv[1:]))
