"""Numbers and step priors with few digits, for the eye."""

import decimal
import math
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from statistics import NormalDist
from typing import Any

from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.reading.exact import rounded_text

_TRUSTED_FLOAT_DIGITS = 11  # so that 0.020000000000000004 is not rounded up to 0.02001
_OUTWARD = {"lower": decimal.ROUND_FLOOR} | dict.fromkeys(["upper", "conservative", "needed"], decimal.ROUND_CEILING)


def short(number: object, digits: int = 4) -> str:
    """A number with few digits, for the eye. What is not a number comes back as it is."""
    try:
        value = Decimal(str(number))
    except InvalidOperation:
        return str(number)
    if not value.is_finite():
        return str(value).replace("Infinity", "∞")
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if not value or -4 < int(exponent) < 6:
        return f"{Decimal(f'{mantissa}e{exponent}').normalize():f}"
    return f"{mantissa.rstrip('0').rstrip('.') if '.' in mantissa else mantissa}e{int(exponent)}"


def scientific(number: object, digits: int | None = 4) -> str:
    """The one style of a column of rates or probabilities, such as 1.280e-02. With no ``digits`` it keeps its own."""
    if number is None or number == "":
        return ""
    value = Decimal(str(number).replace("∞", "inf"))
    if not value or not value.is_finite():
        return short(value)
    mantissa, _, exponent = format(value, "e" if digits is None else f".{digits - 1}e").partition("e")
    return f"{mantissa}e{int(exponent):+03}"


def is_whole_plan(text: object, column: str) -> bool:
    """Whether this is a plan's number of demands, which is never rounded."""
    return column in ("needed", "classical") and str(text).isdigit()


def outward(text: str, column: str, *, is_float: bool) -> str:
    """Four digits, with the end of a range rounded away from the range. The ``column``'s last word says which end."""
    if text in ("", "inf") or is_whole_plan(text, column):
        return text
    number = _context(_TRUSTED_FLOAT_DIGITS).plus(Decimal(text)) if is_float else Decimal(text)
    return scientific(_context(4, _OUTWARD.get(column.rpartition("_")[2], decimal.ROUND_HALF_EVEN)).plus(number))


def _context(digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> decimal.Context:
    return decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)


def factor_style(factors: Iterable[str | None]) -> Callable[[str | None], str]:
    """The one style of a column of these factors. None is rounded down to 1, since each is above it."""
    is_wide = any(Decimal(factor).is_finite() and Decimal(factor) >= 10**5 for factor in factors if factor)

    def written(factor: str | None) -> str:
        if not factor or Decimal(factor).is_infinite():
            return short(factor or "")
        with decimal.localcontext(Emax=decimal.MAX_EMAX):
            value = max(Decimal(factor), Decimal("1.001"))
            return scientific(value) if is_wide else f"{value:.3f}"

    return written


def mass_style(masses: Iterable[str]) -> Callable[[str], str]:
    """The one style of a column of these masses."""
    is_wide = any(0 < Decimal(mass) < Decimal("0.001") for mass in masses)
    return lambda mass: scientific(mass, 6) if is_wide else f"{Decimal(mass):.6f}"


def shown_atoms(prior: Mapping[str, Any], digits: int) -> list[dict[str, Any]]:
    """A step prior's atoms to a few digits, without the extra ones by which a certificate makes it exactly feasible.

    Atoms that look alike are one. A vanishing mass at a finite point counts only if the data rule out all the rest.
    """
    has_inner_mass = any(
        Decimal(atom["mass"]) and Decimal(atom["at"]) not in (0, 1, math.inf) for atom in prior["atoms"]
    )
    masses: dict[tuple[str, str | None], Decimal] = {}
    for atom in prior["atoms"]:
        if has_inner_mass and not Decimal(atom["mass"]) and atom["at"] != "inf":
            continue
        place = short(atom["at"], digits), atom.get("side")
        masses[place] = masses.get(place, 0) + Decimal(atom["mass"])
    return [{"at": at, "side": side, "mass": short(mass, digits)} for (at, side), mass in masses.items()]


def shown_pieces(prior: Mapping[str, Any], digits: int) -> list[dict[str, Any]]:
    """A step density's uniform pieces to a few digits. As with atoms, those that look alike are one."""
    has_spread = any(Decimal(piece["mass"]) and piece["from"] != piece["to"] for piece in prior["pieces"])
    masses: dict[tuple[str, str, str | None], Decimal] = {}
    for piece in prior["pieces"]:
        if has_spread and not Decimal(piece["mass"]) and piece["to"] != "inf":
            continue
        span = short(piece["from"], digits), short(piece["to"], digits), piece.get("side")
        masses[span] = masses.get(span, 0) + Decimal(piece["mass"])
    return [
        {"from": low, "to": high, "side": side, "mass": short(mass, digits)}
        for (low, high, side), mass in masses.items()
    ]


def drawable(prior: Beta[Fraction] | Gamma[Fraction] | Lognormal[Fraction] | None) -> dict[str, Any] | None:
    """Enough of an ordinary prior to draw its density. A lognormal's parameters are μ and σ."""
    if prior is None:
        return None
    if isinstance(prior, Lognormal):
        sigma = math.log(prior.error_factor) / NormalDist().inv_cdf(0.95)
        mu = math.log(prior.median) if prior.median else math.log(prior.mean or 1) - sigma**2 / 2
        parameters = [f"{mu:.6g}", f"{sigma:.6g}"]
    else:
        parameters = [rounded_text(parameter, 6) for parameter in vars(prior).values()]
    return {"family": type(prior).__name__.lower(), "parameters": parameters}


def prior_in_words(prior: Mapping[str, Any], digits: int) -> str:
    """An extremal prior on one line: its atoms, or the uniform pieces of its step density."""
    if "pieces" in prior:
        pieces = shown_pieces(prior, digits)
        parts = [piece | {"at": piece["from"]} if piece["from"] == piece["to"] else piece for piece in pieces]
    else:
        parts = shown_atoms(prior, digits)

    def in_words(part: Mapping[str, Any]) -> str:
        mass = "vanishing" if part["mass"] == "0" else part["mass"]
        if "at" not in part:
            return f"{mass} spread from {part['from']} to {part['to']}"
        return f"{mass} just {part['side']} {part['at']}" if part["side"] else f"{mass} at {part['at']}"

    return f"mass {', '.join(map(in_words, parts))}" + (" (a limit)" if prior["limit"] else "")
