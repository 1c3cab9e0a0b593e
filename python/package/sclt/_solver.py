"""Many questions about formulas that come and go."""

from collections.abc import Iterable
from typing import Any

from ._native import NativeSolver
from ._options import Options
from ._problem import Problem, build
from ._program import Step, program
from ._results import Model, Outcome
from ._terms import BOOL, Expr, Operand, flattened, of_sort
from ._text import Signature


class _Statement:
    def __init__(self, formula: Operand) -> None:
        self.formula = of_sort(formula, BOOL)
        self.steps: list[Step] | None = program(self.formula)


class _Conversation:
    """A native solver, and what it has been told."""

    def __init__(self) -> None:
        self.native = NativeSolver()
        self.signature = Signature()
        self.lasting = 0
        self.pushed: list[_Statement] = []

    def solve(self, lasting: list[_Statement], pushed: list[_Statement], options: Options) -> Outcome:
        kept = 0
        while kept < min(len(pushed), len(self.pushed)) and pushed[kept] is self.pushed[kept]:
            kept += 1
        added = [statement.steps or [] for statement in lasting[self.lasting :]]
        again = [statement.steps or [] for statement in pushed[kept:]]
        outcome = Outcome(self.native.solve(added, len(self.pushed) - kept, again, options.native()))
        self.lasting = len(lasting)
        self.pushed = pushed
        return outcome

    def accepts(self, statements: Iterable[_Statement]) -> bool:
        """Whether their names mean what they have meant so far. A popped formula's symbols stay declared."""
        try:
            for statement in statements:
                self.signature.add(statement.formula)
        except ValueError:
            return False
        return True


class Solver:
    """A stack of formulas, as in z3, that keeps what it learns from one `check` for the next.

    While a formula has an inner quantifier, a function, an uninterpreted sort, or `If` or `abs` on terms, each
    `check` starts afresh. A solver is for one thread at a time.
    """

    def __init__(self) -> None:
        self._levels: list[list[_Statement]] = [[]]
        self._conversation: _Conversation | None = None
        self.outcome: Outcome | None = None
        """The outcome of the latest `check`, until the formulas change."""

    def add(self, *formulas: Operand | Iterable[Operand]) -> None:
        """States that the formulas hold, until the current level is popped."""
        self._levels[-1] += [_Statement(formula) for formula in flattened(formulas)]
        self.outcome = None

    def push(self) -> None:
        """Opens a level."""
        self._levels.append([])

    def pop(self, count: int = 1) -> None:
        """Closes levels, and takes back their formulas."""
        if not 0 <= count < len(self._levels):
            raise ValueError(f"cannot pop {count} of {len(self._levels) - 1} levels")
        del self._levels[len(self._levels) - count :]
        self.outcome = None

    def check(self, *assumptions: Operand | Iterable[Operand], **options: Any) -> str:
        """The verdict for the formulas together with the assumptions. The options are those of `Problem.solve`."""
        self.outcome = None
        lasting = self._levels[0]
        pushed = [statement for level in self._levels[1:] for statement in level]
        pushed += map(_Statement, flattened(assumptions))
        # It is put back only after a complete exchange, so an exception cannot leave it half told.
        conversation = self._conversation or _Conversation()
        self._conversation = None
        news = lasting[conversation.lasting :] + pushed
        is_expressible = all(statement.steps for statement in news)
        if is_expressible and conversation.accepts(news):
            self.outcome = conversation.solve(lasting, pushed, Options(**options))
            self._conversation = conversation
        else:
            self.outcome = build(statement.formula for statement in lasting + pushed).solve(**options)
            self._conversation = None if is_expressible else conversation
        return self.outcome.verdict

    def model(self) -> Model:
        """The model after "sat"."""
        if self.outcome is None or self.outcome.model is None:
            raise ValueError("there is no model: the formulas have not been found satisfiable")
        return self.outcome.model

    def problem(self) -> Problem:
        """The formulas of the open levels as a problem, for its certificates and its parameters."""
        formulas: list[Expr] = [statement.formula for level in self._levels for statement in level]
        return build(formulas)
