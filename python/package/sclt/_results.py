"""What solving and synthesis give, and how a notebook shows it."""

import html
from dataclasses import dataclass
from typing import Any

from ._native import NativeOutcome, NativeSynthesis
from ._numbers import Number, Value, tagged, to_text, untagged
from ._options import Options
from ._terms import Expr, Function, constant_name

_PICTURE_HEIGHT = 780


def _framed(page: str) -> str:
    """The page draws itself with a script, which gets no access to the notebook."""
    style = f"width: 100%; height: {_PICTURE_HEIGHT}px; border: 0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def name_of(symbol: str | Function | Expr) -> str:
    if isinstance(symbol, Expr):
        return constant_name(symbol)
    return symbol.name if isinstance(symbol, Function) else symbol


def _plain(argument: Value | Expr) -> object:
    if isinstance(argument, Expr) and argument._value is not None:
        return argument._value
    return argument


class Model:
    """A definition of every symbol that makes the problem true. It prints in the clause language."""

    def __init__(self, native: NativeOutcome) -> None:
        self._native = native

    def holds(self, predicate: str | Function | Expr, *point: Value | Expr) -> bool:
        """Whether a predicate holds at a point."""
        truth = self.value(predicate, *point)
        if not isinstance(truth, bool):
            raise ValueError(f"{name_of(predicate)} is not a predicate")
        return truth

    def value(self, symbol: str | Function | Expr, *point: Value | Expr) -> Value:
        """The value of a constant, or of a function at a point. An element of a sort is its name."""
        return untagged(self._native.value(name_of(symbol), [tagged(_plain(argument)) for argument in point]))

    def __getitem__(self, constant: str | Expr) -> Value:
        return self.value(constant)

    @property
    def counterexample(self) -> dict[str, Value]:
        """The values of the conjecture's variables at which it fails; empty without a conjecture."""
        return {name: untagged(value) for name, value in self._native.counterexample()}

    def to_text(self, format: str = "scl") -> str:
        """The definitions in "scl", "smtlib" or "tptp"."""
        return self._native.model_text(format)

    def __repr__(self) -> str:
        return self.to_text().rstrip("\n")

    def _repr_html_(self) -> str:
        return _framed(self._native.model_html())


@dataclass(frozen=True)
class Premise:
    """One use of a statement in a refutation, with the values of its variables as text."""

    line: int
    statement: str
    values: dict[str, str]
    instance: str | None


class Refutation:
    """A derivation of false. It prints as `sclt solve --explain` does, and `premises` lists what it uses."""

    def __init__(self, native: NativeOutcome) -> None:
        self._native = native

    @property
    def premises(self) -> list[Premise]:
        """For Horn clauses they are in the order of a derivation from the facts."""
        return [Premise(line, text, dict(values), instance) for line, text, values, instance in self._native.premises()]

    def __repr__(self) -> str:
        return self._native.explanation().rstrip("\n")


class Outcome:
    """The result of solving.

    `verdict` is "sat" with a `model`, "unsat" with a `refutation`, or "unknown" with a `reason`; the other two are
    None. `statistics` has the seconds, the size of B, and the count of each rule.
    """

    def __init__(self, native: NativeOutcome) -> None:
        self._native = native
        self.verdict = native.verdict()
        self.reason = native.reason()
        self.model = Model(native) if self.verdict == "sat" else None
        self.refutation = Refutation(native) if self.verdict == "unsat" else None
        self.statistics: dict[str, float] = {"seconds": native.seconds(), **dict(native.counts())}

    def certificate(self, **limits: Any) -> str:
        """The model or the refutation as a text that `Problem.check` and `sclt check` accept."""
        return self._native.certificate(Options(**limits).native())

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.reason}" if self.reason else self.verdict


class Synthesis:
    """The values of the `parameters` for which a problem is satisfiable, and those for which it is not.

    If `is_complete`, the two regions cover all values. Otherwise `reason` says why the search ended.
    """

    def __init__(self, native: NativeSynthesis) -> None:
        self._native = native
        self.parameters = native.parameters()
        self.is_complete = native.is_complete()
        self.reason = native.reason()

    def sat_region(self, format: str = "scl") -> str:
        """A formula over the parameters. The problem is satisfiable wherever it holds."""
        return self._native.region(True, format)

    def unsat_region(self, format: str = "scl") -> str:
        """A formula over the parameters. The problem is unsatisfiable wherever it holds."""
        return self._native.region(False, format)

    def verdict_at(self, *values: Number) -> str:
        """The verdict for these values of the parameters, in their order; "unknown" outside both regions."""
        return self._native.verdict_at([to_text(value) for value in values])

    def certificate(self, **limits: Any) -> str:
        """The evidence for both regions, as a text that `Problem.check_regions` and `sclt check` accept."""
        return self._native.certificate(Options(**limits).native())

    def __repr__(self) -> str:
        heading = "complete" if self.is_complete else "partial"
        return f"{heading}\nsat if {self.sat_region()}\nunsat if {self.unsat_region()}"

    def _repr_html_(self) -> str:
        return _framed(self._native.to_html())
