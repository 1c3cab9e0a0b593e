"""Grow strategies that are Python functions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ._native import NativeStuck
from ._numbers import Number, from_text, to_text


@dataclass(frozen=True)
class Free:
    """New free constants. Each place says how many constants of the chain `a < b < …` lie below the new one."""

    places: Sequence[int]


class Stuck:
    """What a Grow strategy may know of a state in which no other rule applies.

    `round` says how often the strategy has been asked before, and `free_constants` how long the chain is.
    `pinned` has the values of B in ascending order, `demanded` those outside B that would let a clause propagate,
    and `counterexample` those at which the candidate model fails.
    """

    def __init__(self, native: NativeStuck) -> None:
        self._native = native
        self.round = native.round
        self.seed = native.seed
        self.free_constants = native.free_constants
        self.pinned = [from_text(text) for text in native.pinned]
        self.demanded = [from_text(text) for text in native.demanded]
        self.counterexample = [from_text(text) for text in native.counterexample]

    def test_points(self, per_interval: int = 1) -> list[Number]:
        """The numerals of the problem, and so many points in each interval between and beyond them."""
        return [from_text(text) for text in self._native.test_points(per_interval)]


Growth: TypeAlias = Free | Iterable[Number]
Strategy: TypeAlias = Callable[[Stuck], Growth]


def native_growth(growth: Growth) -> tuple[Sequence[int] | None, Sequence[str]]:
    if isinstance(growth, Free):
        if any(place < 0 for place in growth.places):
            raise ValueError("a place in the chain cannot be negative")
        return list(growth.places), []
    if not isinstance(growth, Iterable):
        raise TypeError(f"expected the values to pin, or Free(places), found {type(growth).__name__}")
    return None, [to_text(value) for value in growth]
