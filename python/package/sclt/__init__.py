"""A reasoner for function-free first-order clauses over linear arithmetic.

Every "sat" comes with a symbolic model and every "unsat" with a refutation, and a small checker accepts either.

>>> import sclt
>>> problem = sclt.parse("0 <= x < 1 || P(x).  x >= 2 || P(x) -> false.")
>>> outcome = problem.solve(timeout=10)
>>> outcome.verdict, outcome.model.holds("P", 2)
('sat', False)
>>> problem.check(outcome.certificate())
'sat'
"""

from ._declarations import (
    Bool,
    Bools,
    BoolSort,
    Const,
    Consts,
    DeclareSort,
    EnumSort,
    Int,
    Ints,
    IntSort,
    Real,
    Reals,
    RealSort,
)
from ._grow import Free, Stuck
from ._problem import Problem, build, parse, read
from ._results import Model, Outcome, Premise, Refutation, Synthesis
from ._solver import Solver
from ._stepper import Snapshot, Stepper
from ._terms import And, Distinct, Exists, Expr, ForAll, Function, If, Implies, Not, Or, Sort, Sum, ToInt, ToReal
from .errors import CertificateError, Error, InputError, InternalError, SideConditionError

__all__ = [
    "And",
    "Bool",
    "BoolSort",
    "Bools",
    "CertificateError",
    "Const",
    "Consts",
    "DeclareSort",
    "Distinct",
    "EnumSort",
    "Error",
    "Exists",
    "Expr",
    "ForAll",
    "Free",
    "Function",
    "If",
    "Implies",
    "InputError",
    "Int",
    "IntSort",
    "InternalError",
    "Ints",
    "Model",
    "Not",
    "Or",
    "Outcome",
    "Premise",
    "Problem",
    "Real",
    "RealSort",
    "Reals",
    "Refutation",
    "SideConditionError",
    "Snapshot",
    "Solver",
    "Sort",
    "Stepper",
    "Stuck",
    "Sum",
    "Synthesis",
    "ToInt",
    "ToReal",
    "build",
    "parse",
    "read",
]
