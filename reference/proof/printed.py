"""A printed number, and how near the truth it claims to be."""

import decimal
import math
from dataclasses import dataclass
from decimal import Decimal

from priorbound.reference.proof.balls import Ball, Exact, ball, require
from priorbound.reference.proof.certificate import of_decimal, read_bound


@dataclass(frozen=True)
class Printed:
    """A decimal of at most ``digits`` significant digits. A step takes it to the next such decimal.

    So the steps from 0.1 down, with one digit, are to 0.09 and 0.08. 0 and infinity are exact, and take no steps.
    """

    exact: Exact
    number: Decimal
    digits: int

    @classmethod
    def read(cls, text: object, digits: int) -> "Printed":
        exact = read_bound(text, "answer")
        assert isinstance(text, str)
        require("/" not in text, "a printed number must be a decimal")
        mantissa = text.lower().partition("e")[0]
        shown = (mantissa.replace(".", "") if "." in mantissa else mantissa.rstrip("0")).lstrip("-0")
        require(exact == math.inf or len(shown) <= digits, f"it shows more digits than the {digits} that are proved")
        return cls(exact, Decimal(text), digits)

    def inward(self, sense: int) -> Exact:
        """How far a witness must get: two steps in, one for rounding outward and one for slack."""
        return self._stepped(-sense, 2)

    def is_near(self, true: Ball) -> bool:
        """Whether a number is less than one step away."""
        return bool(true == ball(self.exact) or ball(self._stepped(-1, 1)) < true < ball(self._stepped(1, 1)))

    def _stepped(self, direction: int, steps: int) -> Exact:
        if self.exact in (0, math.inf):
            return self.exact
        context, number = decimal.Context(self.digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX), self.number
        for _ in range(steps):
            number = context.next_plus(number) if direction > 0 else context.next_minus(number)
        return of_decimal(number)
