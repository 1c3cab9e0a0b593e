"""The rules of the calculus, one at a time."""

from ._grow import Growth, native_growth
from ._native import NativeSnapshot, NativeStepper
from ._numbers import Number, to_text
from ._problem import Problem


def _names(constants: tuple[str | Number, ...]) -> list[str]:
    return [constant if isinstance(constant, str) else to_text(constant) for constant in constants]


class Stepper:
    """A state `(M; N; U; B; k; D)` whose rules you apply yourself.

    B starts as an empty chain of free constants or, if `pinned`, as the numerals among the predicates' arguments.
    A clause is named by its position in `clauses`, and a constant by its name in `constants` or by its value.
    A rule that does not apply raises `SideConditionError`, and changes nothing.
    """

    def __init__(self, problem: Problem, *, pinned: bool = False) -> None:
        self._native = NativeStepper(problem._native, pinned)

    @property
    def trail(self) -> list[str]:
        """M: each foreground literal with the background literals after it."""
        return self._native.trail()

    @property
    def clauses(self) -> list[str]:
        """N, and then U."""
        return self._native.clauses()

    @property
    def constants(self) -> list[str]:
        """B: the free constants in their order, and then the pinned ones."""
        return self._native.constants()

    @property
    def level(self) -> int:
        """k, the number of decisions on the trail."""
        return self._native.level()

    @property
    def conflict_closure(self) -> str | None:
        """D, unless it is ⊤."""
        return self._native.conflict_closure()

    @property
    def is_refuted(self) -> bool:
        """Whether D shows that N is unsatisfiable."""
        return self._native.is_refuted()

    def propagate(self, clause: int, *grounding: str | Number) -> None:
        """Propagates the one literal that is not false in the instance with these constants for `x1, x2, …`."""
        self._native.propagate(clause, _names(grounding))

    def decide(self, holds: bool, predicate: str, *arguments: str | Number) -> None:
        """Decides that a predicate holds, or does not hold, of the constants."""
        self._native.decide(holds, predicate, _names(arguments))

    def conflict(self, clause: int, *grounding: str | Number) -> None:
        """Takes a false instance as the conflict."""
        self._native.conflict(clause, _names(grounding))

    def grow(self, growth: Growth) -> None:
        """Adds `Free` constants, or constants pinned to a list of values, and empties the trail."""
        self._native.grow(native_growth(growth))

    def resolve(self) -> None:
        """Resolves the conflict with the clause that propagated the last literal of the trail."""
        self._native.apply("resolve")

    def factorize(self) -> None:
        """Merges two literals of the conflict that are equal under its grounding."""
        self._native.apply("factorize")

    def skip(self) -> None:
        """Drops the last foreground literal of the trail, with the background literals after it."""
        self._native.apply("skip")

    def backtrack(self) -> None:
        """Learns the conflict, and propagates its one literal of the last level."""
        self._native.apply("backtrack")

    def restart(self) -> None:
        """Empties the trail."""
        self._native.apply("restart")

    def simplify(self) -> None:
        """Eliminates the variables that the conflict has only in its constraint."""
        self._native.apply("simplify")

    def snapshot(self) -> "Snapshot":
        """This moment, to come back to."""
        return Snapshot(self._native.snapshot())

    def __repr__(self) -> str:
        return f"M = [{'; '.join(self.trail)}]\nB = {self.constants}\nD = {self.conflict_closure or '⊤'}"


class Snapshot:
    """A `Stepper` at one moment."""

    def __init__(self, native: NativeSnapshot) -> None:
        self._native = native

    def resume(self) -> Stepper:
        """A new state that goes on from this moment."""
        stepper = Stepper.__new__(Stepper)
        stepper._native = self._native.resume()
        return stepper
