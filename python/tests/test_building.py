"""Formulas that are built with operators, against Python's own arithmetic."""

import operator
import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import pytest

import sclt
from sclt import And, Bool, BoolSort, Exists, ForAll, Function, If, Implies, Int, IntSort, Not, Or, Real


def certified(*formulas: sclt.Expr) -> sclt.Outcome:
    problem = sclt.build(formulas)
    outcome = problem.solve(timeout=60)
    assert problem.check(outcome.certificate()) == outcome.verdict
    return outcome


def test_clauses_as_in_z3() -> None:
    n = Int("n")
    even = Function("Even", IntSort(), BoolSort())
    rules = [even(0), ForAll([n], Implies(even(n), even(n + 2)))]
    assert certified(*rules, Not(even(6))).verdict == "unsat"
    model = certified(*rules, ~even(7)).model
    assert model and model.holds(even, 4) and not model.holds("Even", 7)
    assert certified(ForAll(n, Exists(Real("x"), And(n < Real("x"), Real("x") < n + 1))), n == 3).verdict == "sat"


def test_operators_mean_what_they_do_in_python() -> None:
    generator = random.Random(1)
    for _ in range(40):
        start = generator.randint(-9, 9)
        n = Int("n")
        pool: list[tuple[Any, Any]] = [(n, start), (sclt.ToReal(n) / 4, Fraction(start, 4))]
        for _ in range(8):
            (a, p), (b, q) = generator.choices(pool, k=2)
            k = generator.choice([2, 3, 5])
            compare = generator.choice([operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne])
            pool.append(
                generator.choice(
                    [
                        (a + b, p + q),
                        (k - a, k - p),
                        (-a * Fraction(k, 7), -p * Fraction(k, 7)),
                        (abs(a - b), abs(p - q)),
                        (sclt.ToInt(a) / k, p // k),
                        (sclt.ToInt(a) % k, (p // 1) % k),
                        (If(compare(a, b) ^ (a > k), a, b), p if compare(p, q) ^ (p > k) else q),
                        (If(~(a < 0) & (b < k) | (a == k), a, k), p if (p >= 0 and q < k) or p == k else k),
                        (sclt.Sum([a, b], k), p + q + k),
                    ]
                )
            )
        assert certified(n == start, Or([term != value for term, value in pool])).verdict == "unsat"


def test_sorts_and_any_name() -> None:
    colour, (red, green) = sclt.EnumSort('a "colour"', ["and", "t_0"])
    room = sclt.DeclareSort("room")
    paint = Function("paint\n%", room, colour)
    hall, attic = sclt.Consts("hall ÄTTIC", room)
    model = certified(paint(hall) == red, sclt.Distinct(paint(hall), paint(attic)), Bool("p")).model
    assert model and model.value(paint, model[attic]) == "t_0" and model["p"] is True
    assert certified(paint(hall) != red, paint(hall) != green).verdict == "unsat"


def test_shared_and_deep_terms_stay_small() -> None:
    x = Real("x")
    doubled = x
    for _ in range(80):
        doubled = doubled + doubled
    assert certified(doubled != x * 2**80).verdict == "unsat"
    assert certified(sum([x] * 5000, x) != 5001 * x).verdict == "unsat"


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda x: x * x, ValueError, "product"),
        (lambda x: Int("n") / Int("m"), ValueError, "division by a variable"),
        (lambda x: x / 0, ZeroDivisionError, "zero"),
        (lambda x: 0 <= x < 1, TypeError, "And"),
        (lambda x: And(x), TypeError, "sort Bool"),
        (lambda x: x % 2, TypeError, "sort Int"),
        (lambda x: ForAll(x + 1, True), TypeError, "constant"),
        (lambda x: Function("P", IntSort(), BoolSort())(x, x), TypeError, "takes 1"),
        (lambda x: sclt.build(x > 0, Int("x") > 0), ValueError, "two different sorts"),
    ],
)
def test_mistakes_are_named(mistake: Callable[[sclt.Expr], object], error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        mistake(Real("x"))
