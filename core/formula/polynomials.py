"""A node's formula as an exact polynomial in its parts' reliabilities, shown to stay within [0, 1]."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from typing import TypeAlias, TypeVar

from priorbound import limits
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.formula.parsing import Constant, Formula, Variable, parse_formula
from priorbound.limits import NUMBER_LENGTH
from priorbound.reading.exact import exact_text, quoted, rounded_text

_MOST_SUBDIVIDED = 50_000  # coefficients looked at in showing that a formula stays within [0, 1]

Terms: TypeAlias = dict[tuple[int, ...], Fraction]
Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Polynomial:
    """A polynomial in x_1, ..., x_n, in two forms.

    ``terms`` pairs the powers with each coefficient. ``bernstein`` has the coefficients of the products of
    C(d, j) x^j (1 − x)^(d − j), the last part's j changing fastest. Where every degree d is 1, they are the values
    with each part failed or working.
    """

    degrees: tuple[int, ...]
    terms: tuple[tuple[tuple[int, ...], Fraction], ...]
    bernstein: tuple[Fraction, ...]


def along(
    entries: Sequence[Entry], degrees: Sequence[int], part: int, change: Callable[[Sequence[Entry]], Sequence[Entry]]
) -> list[Entry]:
    """Coefficients in the order of ``bernstein``, with ``change`` applied to each line along one part's index."""
    stride = math.prod(degree + 1 for degree in degrees[part + 1 :])
    block, changed = stride * (degrees[part] + 1), list(entries)
    for start in range(0, len(entries), block):
        for offset in range(stride):
            line = slice(start + offset, start + block, stride)
            changed[line] = change(entries[line])
    return changed


def read_polynomial(text: object, parts: Sequence[str], place: str) -> Polynomial:
    """Read a formula of the named parts."""
    limits.FORMULA_COEFFICIENTS.check(2 ** min(len(parts), 64), place)
    terms = _Expansion(parts, place).of(parse_formula(text, parts, place))
    degrees = _degrees(terms, len(parts))
    if 0 in degrees:
        raise InvalidInputError(f"{place}: does not depend on the part {quoted(parts[degrees.index(0)])}")
    limits.FORMULA_COEFFICIENTS.check(math.prod(degree + 1 for degree in degrees), place)
    entries = [terms.get(powers, Fraction(0)) for powers in itertools.product(*(range(d + 1) for d in degrees))]
    for part in range(len(parts)):
        entries = along(entries, degrees, part, _to_bernstein)
    _check_range(entries, degrees, parts, place)
    return Polynomial(degrees, tuple(terms.items()), tuple(entries))


def _degrees(terms: Terms, parts: int) -> tuple[int, ...]:
    return tuple(max((powers[part] for powers in terms), default=0) for part in range(parts))


class _Expansion:
    """Multiplies a formula out, within a budget."""

    def __init__(self, parts: Sequence[str], place: str) -> None:
        self.parts, self.place, self.products = parts, place, 0

    def of(self, formula: Formula) -> Terms:
        if isinstance(formula, Constant):
            return {(0,) * len(self.parts): formula.value}
        if isinstance(formula, Variable):
            return {tuple(int(part == formula.name) for part in self.parts): Fraction(1)}
        match formula.name, formula.operands:
            case "add", operands:
                return self.sum([self.of(operand) for operand in operands])
            case "multiply", operands:
                return reduce(self.product, map(self.of, operands))
            case "negate", (operand,):
                return self.product(self.of(operand), self.of(Constant(Fraction(-1))))
            case "power", (base, Constant(value=power)) if power.denominator == 1 and power >= 0:
                limits.FORMULA_DEGREE.check(power.numerator, self.place)
                return reduce(self.product, [self.of(base)] * power.numerator, self.of(Constant(Fraction(1))))
        raise UnsupportedError(
            f"{self.place}: must be a polynomial, made of the parts, numbers, +, -, *, whole powers "
            "and division by a number"
        )

    def sum(self, summands: Sequence[Terms]) -> Terms:
        total: Terms = defaultdict(Fraction)
        for terms in summands:
            for powers, coefficient in terms.items():
                total[powers] += coefficient
        return self.tidied(total)

    def product(self, left: Terms, right: Terms) -> Terms:
        self.products += len(left) * len(right)
        limits.FORMULA_EXPANSION.check(self.products, self.place)
        total: Terms = defaultdict(Fraction)
        for (first, a), (second, b) in itertools.product(left.items(), right.items()):
            total[tuple(i + j for i, j in zip(first, second, strict=True))] += a * b
        return self.tidied(total)

    def tidied(self, terms: Terms) -> Terms:
        for powers, coefficient in terms.items():
            limits.FORMULA_DEGREE.check(max(powers), self.place)
            NUMBER_LENGTH.check(math.log10(max(abs(coefficient.numerator), coefficient.denominator)), self.place)
        return {powers: coefficient for powers, coefficient in terms.items() if coefficient}


def _to_bernstein(line: Sequence[Fraction]) -> list[Fraction]:
    scaled = [coefficient / math.comb(len(line) - 1, power) for power, coefficient in enumerate(line)]
    return [sum((math.comb(j, i) * scaled[i] for i in range(1, j + 1)), scaled[0]) for j in range(len(line))]


def _half(line: Sequence[Fraction], side: int) -> list[Fraction]:
    """De Casteljau's coefficients on the lower (0) or upper (1) half of the range."""
    edge = []
    while line:
        edge.append(line[-side])
        line = [(a + b) / 2 for a, b in itertools.pairwise(line)]
    return edge[::-1] if side else edge


def _check_range(entries: list[Fraction], degrees: Sequence[int], parts: Sequence[str], place: str) -> None:
    """On a box the polynomial lies between its coefficients, and takes those at the corners. Halve until that tells."""
    curved = [part for part, degree in enumerate(degrees) if degree > 1]
    indices = list(itertools.product(*(range(degree + 1) for degree in degrees)))
    boxes = deque([(entries, [(Fraction(0), Fraction(1))] * len(parts))])
    for _ in range(_MOST_SUBDIVIDED // len(entries)):
        entries, box = boxes.popleft()
        outside = [(index, entry) for index, entry in zip(indices, entries, strict=True) if not 0 <= entry <= 1]
        for index, entry in outside:
            if all(j in (0, degree) for j, degree in zip(index, degrees, strict=True)):
                corner = zip(parts, box, index, strict=True)
                where = ", ".join(f"{quoted(name)} = {exact_text(ends[j > 0])}" for name, ends, j in corner)
                raise InvalidInputError(f"{place}: is {rounded_text(entry, 17)}, not a probability, at {where}")
        if outside:
            part = max(curved, key=lambda candidate: box[candidate][1] - box[candidate][0])
            low, high = box[part]
            for side, ends in enumerate([(low, (low + high) / 2), ((low + high) / 2, high)]):
                half = along(entries, degrees, part, partial(_half, side=side))
                boxes.append((half, [*box[:part], ends, *box[part + 1 :]]))
        if not boxes:
            return
        if max(entry.denominator for entry in entries).bit_length() > 4 * NUMBER_LENGTH.most:
            break
    raise UnsupportedError(f"{place}: could not be shown to stay from 0 to 1")
