"""Exact arithmetic on costs and weights. A float stands for its shortest decimal form."""

import math
import numbers
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from gbpmodels.support.errors import InputError, quote

# What an objective gives a plan, in the units of its model.
Value = Fraction | int
Number = int | float | Decimal

# Far beyond any currency, and small enough that totals still convert to floats.
LARGEST = 1e100
SMALLEST = 1e-100


def to_fraction(number: Number | Fraction) -> Fraction:
    return Fraction(repr(float(number))) if isinstance(number, float) else Fraction(number)


def to_number(value: Fraction | int) -> Number:
    """The plainest type that holds a decimal fraction without loss."""
    if value.denominator == 1:
        return value.numerator
    if to_fraction(float(value)) == value:
        return float(value)
    return Context(prec=400).divide(value.numerator, value.denominator)


def ceil_div(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def total(amounts: Iterable[Number]) -> Number:
    multiples, unit = to_integers(list(amounts))
    return to_number(sum(multiples) * unit)


def to_integers(amounts: Sequence[Number]) -> tuple[list[int], Fraction]:
    """Integers without a common factor, and the unit that turns them back into the amounts."""
    unit = Fraction(1)
    whole = [amount for amount in amounts if type(amount) is int]
    if len(whole) < len(amounts):
        fractions = {amount: to_fraction(amount) for amount in set(amounts)}
        denominator = math.lcm(*(fraction.denominator for fraction in fractions.values()))
        scaled = {amount: int(fraction * denominator) for amount, fraction in fractions.items()}
        whole, unit = [scaled[amount] for amount in amounts], Fraction(1, denominator)
    factor = math.gcd(*whole)
    return ([n // factor for n in whole], unit * factor) if factor > 1 else (whole, unit)


def amount_fault(value: object) -> str | None:
    """Why a value cannot be a cost or a weight, if it cannot."""
    if type(value) is int and 0 <= value <= LARGEST:
        return None
    if isinstance(value, bool) or not isinstance(value, Number):
        return "is not a number"
    if not isinstance(value, int) and not Decimal(value).is_finite():
        return "is not finite"
    if value < 0:
        return "is negative; use zero or more"
    if value > LARGEST or 0 < value < SMALLEST:
        return f"is outside the range {SMALLEST:g} to {LARGEST:g}"
    return None


def require_several(name: str, values: object) -> None:
    """A text would be read one character at a time."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} should be a list of numbers, not {quote(values)}")


def plain(value: object) -> Any:
    """Turn numpy's scalars into Python's, which neither overflow nor upset a JSON writer."""
    if isinstance(value, str) and type(value).__module__ == "numpy":
        return str(value)
    if type(value) in (int, float, bool) or not isinstance(value, numbers.Real):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    # Through its text, so that a 32-bit 0.1 stays 0.1.
    return float(value) if isinstance(value, Fraction) else float(str(value))


def plain_amount(value: object) -> Any:
    """As `plain`, but a Fraction keeps all its decimals. Only endless ones are rounded."""
    if isinstance(value, Fraction) and to_fraction(number := to_number(value)) == value:
        return number
    return plain(value)


def checked_amount(name: str, value: Any) -> Number:
    """An argument that must be a number of 0 or more, as one of Python's."""
    amount: Number = plain_amount(value)
    if why := amount_fault(amount):
        raise InputError(f"{name} {quote(amount)} {why}")
    return amount


def float_unit(largest: int) -> int:
    """The least power of two in which whole numbers up to this one are exact as floats.

    Three of a float's 53 bits are left for sums of a few such numbers.
    """
    return 1 << max(largest.bit_length() - 50, 0)
