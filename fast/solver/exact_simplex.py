"""The simplex method with exact masses. Costs and multipliers are decimals, with as many digits as a step needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction


def as_decimal(number: Fraction) -> Decimal:
    return Decimal(number.numerator) / number.denominator


@dataclass(frozen=True, eq=False)
class Column:
    """A variable that is not negative. For an atom, ``at`` is its place, and the last two fields are L and g there."""

    entries: Sequence[Fraction]
    at: Fraction | None = None
    cell: int = 0
    likelihood: Decimal = Decimal(0)
    objective: Decimal = Decimal(0)

    def price(self, multipliers: Sequence[Decimal]) -> Decimal:
        return sum((y * as_decimal(entry) for y, entry in zip(multipliers, self.entries, strict=True)), Decimal(0))


class ExactBasis:
    """A basis with its inverse. It starts with an artificial variable in each row, which shows as None."""

    def __init__(self, targets: Sequence[Fraction]) -> None:
        size = len(targets)
        self.columns: list[Column | None] = [None] * size
        self.amounts = list(targets)
        self.inverse = [[Fraction(row == place) for place in range(size)] for row in range(size)]

    @property
    def is_feasible(self) -> bool:
        return not any(amount for column, amount in zip(self.columns, self.amounts, strict=True) if column is None)

    def multipliers(self, costs: Sequence[Decimal]) -> list[Decimal]:
        """The price of each row, given the cost of each basic variable."""
        terms = [[cost * as_decimal(entry) for entry in row] for cost, row in zip(costs, self.inverse, strict=True)]
        return [sum(parts, Decimal(0)) for parts in zip(*terms, strict=True)]

    def digits_lost(self) -> int:
        """The decimal exponent of the largest entry of the inverse."""
        entries = (entry for row in self.inverse for entry in row)
        return max(0, *(entry.numerator.bit_length() - entry.denominator.bit_length() for entry in entries)) // 3

    def enter(self, column: Column) -> bool:
        """Bring a variable in. False if nothing limits it. An artificial variable that has reached 0 stays there."""
        rates = [
            sum((a * b for a, b in zip(row, column.entries, strict=True) if b), Fraction(0)) for row in self.inverse
        ]
        limits = [
            (amount / rate, -abs(rate), row)
            for row, (amount, rate) in enumerate(zip(self.amounts, rates, strict=True))
            if rate > 0 or (rate and not amount and self.columns[row] is None)
        ]
        if not limits:
            return False
        step, _, leaving = min(limits)
        lead = [entry / rates[leaving] for entry in self.inverse[leaving]]
        for row, rate in enumerate(rates):
            if rate and row != leaving:
                self.inverse[row] = [a - rate * b if b else a for a, b in zip(self.inverse[row], lead, strict=True)]
                self.amounts[row] -= rate * step
        self.columns[leaving], self.amounts[leaving], self.inverse[leaving] = column, step, lead
        return True
