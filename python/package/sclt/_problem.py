"""Problems: from text, from a file, or from formulas."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from ._native import NativeProblem
from ._options import Options
from ._results import Outcome, Synthesis, name_of
from ._terms import BOOL, Expr, Operand, flattened, of_sort
from ._text import problem_text


class Problem:
    """A set of formulas whose satisfiability is in question. It never changes, and threads may share it.

    The calls that may take long release the GIL, end on Ctrl-C, and take these keywords:

    - `timeout` in seconds, `steps` of work, and `memory` of the whole process in MB;
    - `engine`: "auto", "scl", "cdcl", "cdcl-full-lazy" or "mcsat";
    - `grow`: the name of a Grow strategy, or a function from a `Stuck` to the values to pin or to `Free`;
    - `least`: whether a Horn set must get its least model;
    - `threads`, by default one for each core, and `seed`.
    """

    def __init__(self, native: NativeProblem) -> None:
        self._native = native

    def solve(self, **options: Any) -> Outcome:
        """Looks for a model or a refutation. The logic is undecidable, so without a limit this may not return."""
        return Outcome(self._native.solve(Options(**options).native()))

    def check(self, certificate: str, **limits: Any) -> str:
        """The verdict that a certificate proves, "sat" or "unsat". Raises `CertificateError` if it proves neither."""
        return self._native.check(certificate, Options(**limits).native())

    def synthesize(self, parameters: Iterable[str | Expr] = (), **options: Any) -> Synthesis:
        """Finds the values of the parameters, by default all Int and Real constants, that make it satisfiable."""
        listed = [parameters] if isinstance(parameters, str | Expr) else parameters
        return Synthesis(self._native.synthesize([name_of(name) for name in listed], Options(**options).native()))

    def check_regions(self, certificate: str, **limits: Any) -> Synthesis:
        """The regions that the certificate of a `Synthesis` proves. Raises `CertificateError` if it does not."""
        return Synthesis(self._native.check_regions(certificate, Options(**limits).native()))

    def to_text(self, format: str = "scl") -> str:
        """The problem in "scl", "smtlib" or "tptp"."""
        return self._native.to_text(format)

    def __str__(self) -> str:
        return self.to_text()


def parse(text: str, format: str = "scl") -> Problem:
    """Reads a problem in "scl", "smtlib", "tptp", "ftcnf" or "cm". Raises `InputError` for a mistake in it.

    A script gives the problem at its first `check-sat`. A conjecture or a `query` is negated, so "unsat" means that
    the conjecture holds or that the query is reachable.
    """
    return Problem(NativeProblem.parse(text, format))


def read(path: str | PathLike[str]) -> Problem:
    """Reads a problem from a file, as `parse` does. The format comes from the extension, or else from the content."""
    return Problem(NativeProblem.read(path))


def build(*formulas: Operand | Iterable[Operand]) -> Problem:
    """The problem that all these formulas hold. In a refutation the first is line 1, the second line 2, and so on."""
    return parse(problem_text([of_sort(formula, BOOL) for formula in flattened(formulas)]))
