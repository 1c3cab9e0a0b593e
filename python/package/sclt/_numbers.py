"""Exact numbers, and their way to and from the text in which the native module takes them.

The digits go through `Decimal`, because `str` and `int` refuse more than a few thousand.
"""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = int | Fraction
Value: TypeAlias = Number | bool | str


def exact(number: object) -> Fraction:
    """The number as a fraction. A float is refused, since 0.1 is not one tenth."""
    if isinstance(number, float):
        raise TypeError(f"{number!r} is a float, which is not exact; write Fraction('{number}')")
    if isinstance(number, bool) or not isinstance(number, numbers.Rational):
        raise TypeError(f"expected an int or a Fraction, found {type(number).__name__}")
    return Fraction(int(number.numerator), int(number.denominator))


def to_text(number: object) -> str:
    fraction = exact(number)
    numerator = f"{Decimal(fraction.numerator):f}"
    return numerator if fraction.denominator == 1 else f"{numerator}/{Decimal(fraction.denominator):f}"


def from_text(text: str) -> Number:
    numerator, _, denominator = text.partition("/")
    whole = int(Decimal(numerator))
    return Fraction(whole, int(Decimal(denominator))) if denominator else whole


def tagged(value: object) -> tuple[str, str]:
    if isinstance(value, bool):
        return "bool", str(value).lower()
    return ("element", value) if isinstance(value, str) else ("number", to_text(value))


def untagged(value: tuple[str, str]) -> Value:
    tag, text = value
    if tag == "number":
        return from_text(text)
    return text == "true" if tag == "bool" else text
