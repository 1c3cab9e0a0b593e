"""The stepper, and Grow strategies that are written in Python."""

from fractions import Fraction

import pytest

import sclt

CLASH = "x > 0 || P(x).  x < 1 || ~P(x)."


def test_rules_one_at_a_time() -> None:
    state = sclt.Stepper(sclt.parse(CLASH))
    state.grow(sclt.Free([0]))
    [a] = state.constants
    with pytest.raises(sclt.SideConditionError):
        state.conflict(1, a)
    state.propagate(0, a)
    before = state.snapshot()
    state.conflict(1, a)
    state.resolve()
    assert state.is_refuted
    assert len(before.resume().trail) == 1 and not before.resume().is_refuted


def test_pinned_constants_go_by_their_values() -> None:
    state = sclt.Stepper(sclt.parse(CLASH), pinned=True)
    state.grow([Fraction(1, 2), -3])
    state.decide(False, "P", -3)
    state.propagate(0, Fraction(1, 2))
    assert (state.level, len(state.trail)) == (1, 2)
    with pytest.raises(ValueError, match="no constant 7"):
        state.propagate(0, 7)


def test_a_strategy_in_python() -> None:
    seen: list[sclt.Stuck] = []

    def own(stuck: sclt.Stuck) -> list[int | Fraction]:
        seen.append(stuck)
        return stuck.test_points(1) + stuck.demanded

    problem = sclt.parse(CLASH)
    outcome = problem.solve(grow=own, timeout=60)
    assert problem.check(outcome.certificate()) == "unsat" and seen[0].round == 0
    with pytest.raises(ValueError, match="has gone on"):
        seen[0].test_points()
    assert problem.solve(grow=lambda _: sclt.Free([0]), timeout=60).verdict == "unsat"


def test_a_mistake_in_a_strategy_is_raised() -> None:
    with pytest.raises(ZeroDivisionError):
        sclt.parse(CLASH).solve(grow=lambda _: [1 // 0])
    with pytest.raises(TypeError, match="float"):
        sclt.parse(CLASH).solve(grow=lambda _: [0.5])
