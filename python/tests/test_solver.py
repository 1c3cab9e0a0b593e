"""The incremental solver, against a fresh solve of the same formulas."""

import random

import pytest

import sclt
from sclt import And, BoolSort, ForAll, Function, If, Implies, Int, IntSort, Not, Or, Real


def test_every_answer_is_that_of_a_fresh_solve() -> None:
    generator = random.Random(2)
    n, m = sclt.Ints("n m")
    x = Real("x")
    p = sclt.Bool("p")
    colour, (red, _) = sclt.EnumSort("Colour", ["red", "green"])
    known = Function("Known", IntSort(), BoolSort())

    def atom() -> sclt.Expr:
        k = generator.choice([-3, -2, 2, 3])
        terms = [n, m, x, n / k, m % k, k * x, n * k - m, sclt.ToInt(x), sclt.Sum(n, x, 1)]
        a, b = generator.sample(terms, 2)
        atoms = [a < b, a <= k, a > b, a >= k, a == b, a != k, sclt.Distinct(a, b, k), p == (a < k), p ^ known(n)]
        return generator.choice([*atoms, sclt.Const("c", colour) == red])

    verdicts = set()
    for _ in range(6):
        solver = sclt.Solver()
        solver.add([And(-4 <= unknown, unknown <= 4) for unknown in (n, m, x)])
        stack: list[list[sclt.Expr]] = []
        for _ in range(12):
            if stack and generator.random() < 0.3:
                solver.pop()
                stack.pop()
            solver.push()
            a, b, c = atom(), atom(), atom()
            stack.append([generator.choice([a, Not(a), Or(a, b, False), Implies(a, b), If(a, b, c), And(a, b, True)])])
            solver.add(stack[-1])
            problem = solver.problem()
            fresh = problem.solve(timeout=60)
            assert solver.check(timeout=60) == problem.check(fresh.certificate())
            verdicts.add(fresh.verdict)
            if fresh.model:
                pinned = [unknown == solver.model()[unknown] for unknown in (n, m, x)]
                assert sclt.build(*stack, pinned).solve(timeout=60).verdict == "sat"
        assert solver._conversation is not None, "these formulas need no fresh start"
    assert verdicts == {"sat", "unsat"}


def test_clauses_are_asked_many_questions() -> None:
    n = Int("n")
    even = Function("Even", IntSort(), BoolSort())
    solver = sclt.Solver()
    solver.add(even(0), ForAll(n, Implies(even(n), even(n + 2))))
    assert [solver.check(Not(even(k)), timeout=60) for k in (4, 5, 6)] == ["unsat", "sat", "unsat"]
    solver.add(even(1))
    assert solver.check(Not(even(5)), timeout=60) == "unsat"


def test_any_formula_and_any_mistake_leave_it_usable() -> None:
    solver = sclt.Solver()
    x = Real("x")
    solver.add(x > 1)
    assert solver.check(abs(x) < 1) == "unsat"
    assert solver.check(Int("y") > x, Int("y") < 2) == "unsat"
    assert solver.check(Real("y") > x, Real("y") < 2) == "sat"
    with pytest.raises(ValueError, match="two different sorts"):
        solver.check(Int("x") > 0)
    with pytest.raises(ValueError, match="no model"):
        solver.model()
    with pytest.raises(ValueError, match="cannot pop"):
        solver.pop()
    assert solver.check(x == 2) == "sat" and solver.model()[x] == 2
