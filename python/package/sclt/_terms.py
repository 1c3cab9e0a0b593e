"""Sorts, terms and formulas, built with operators under the names that z3 uses.

An expression is a graph of nodes that know how the clause language writes them. Sorts and linearity are checked
as it is built, so that a mistake is raised on the line that makes it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from ._numbers import Number, exact, to_text

_KEYWORDS = frozenset(
    "and or not iff div mod true false forall exists sort var const pred fun assume prove "
    "ite is_int floor abs distinct let".split()
)


def spelled(name: str) -> str:
    """The name as the clause language reads it."""
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name not in _KEYWORDS:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


@dataclass(frozen=True)
class Sort:
    """Real, Int, Bool, an enumeration with its elements, or an uninterpreted sort."""

    name: str
    elements: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return self.name


REAL = Sort("Real")
INT = Sort("Int")
BOOL = Sort("Bool")


class Function:
    """A function or, with the result `BoolSort()`, a predicate: `Function("P", RealSort(), BoolSort())`."""

    def __init__(self, name: str, *sorts: Sort) -> None:
        if not isinstance(name, str) or not sorts or not all(isinstance(sort, Sort) for sort in sorts):
            raise TypeError("expected a name, the sorts of the arguments, and the sort of the result")
        self.name = name
        self.sorts = sorts

    def __call__(self, *arguments: Operand) -> Expr:
        *wanted, result = self.sorts
        if len(arguments) != len(wanted):
            raise TypeError(f"{self.name} takes {len(wanted)} arguments, not {len(arguments)}")
        parts = [of_sort(argument, sort) for argument, sort in zip(arguments, wanted, strict=True)]
        form = (f"{spelled(self.name)}(", ", ", ")") if parts else (spelled(self.name), "", "")
        return Expr(result, form, parts, symbol=self)

    def __repr__(self) -> str:
        return self.name


class Expr:
    """A term or a formula.

    Terms take `+ - * / %` and the comparisons, and formulas `& | ^ ~`. As in z3, `/` on two Int terms rounds down.
    """

    def __init__(
        self,
        sort: Sort,
        form: tuple[str, str, str],
        parts: Sequence[Expr] = (),
        *,
        operator: str = "",
        symbol: Function | None = None,
        bound: Sequence[Expr] = (),
        value: Fraction | str | None = None,
    ) -> None:
        self.sort = sort
        # What is written before, between and after the parts.
        self._form = form
        self._parts = tuple(parts)
        self._operator = operator
        self._symbol = symbol
        self._bound = tuple(bound)
        # Of a numeral or an element.
        self._value = value

    def __add__(self, other: Operand) -> Expr:
        return _sum(self, 1, other)

    def __radd__(self, other: Operand) -> Expr:
        return _sum(other, 1, self)

    def __sub__(self, other: Operand) -> Expr:
        return _sum(self, -1, other)

    def __rsub__(self, other: Operand) -> Expr:
        return _sum(other, -1, self)

    def __neg__(self) -> Expr:
        return _product(-1, self)

    def __pos__(self) -> Expr:
        return of_sort(self, REAL)

    def __abs__(self) -> Expr:
        return _call(self.sort, "abs", of_sort(self, REAL))

    def __mul__(self, other: Operand) -> Expr:
        return _product(self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return _product(other, self)

    def __truediv__(self, other: Operand) -> Expr:
        if self.sort == lifted(other).sort == INT:
            return _infix(INT, "div", self, _divisor(other))
        return _product(numeral(1 / exact(_divisor(other)._value), REAL), self)

    def __mod__(self, other: Operand) -> Expr:
        return _infix(INT, "mod", of_sort(self, INT), of_sort(_divisor(other), INT))

    def __lt__(self, other: Operand) -> Expr:
        return _comparison(self, "<", other)

    def __le__(self, other: Operand) -> Expr:
        return _comparison(self, "<=", other)

    def __gt__(self, other: Operand) -> Expr:
        return _comparison(self, ">", other)

    def __ge__(self, other: Operand) -> Expr:
        return _comparison(self, ">=", other)

    def __eq__(self, other: Operand) -> Expr:  # type: ignore[override]
        return _infix(BOOL, "=", *alike([self, other]))

    def __ne__(self, other: Operand) -> Expr:  # type: ignore[override]
        return _infix(BOOL, "!=", *alike([self, other]))

    def __and__(self, other: Operand) -> Expr:
        return And(self, other)

    def __or__(self, other: Operand) -> Expr:
        return Or(self, other)

    def __xor__(self, other: Operand) -> Expr:
        return of_sort(self, BOOL) != other

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__

    def __invert__(self) -> Expr:
        return Not(self)

    def __bool__(self) -> bool:
        raise TypeError("an expression has no truth value; write And(0 <= x, x < 1), not 0 <= x < 1 or `and`")

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return written(self)


Operand: TypeAlias = Expr | Number | bool

# A part gets a name if it is repeated and has this many nodes, or lies this deep.
_LARGE_PART = 12
_DEEP_PART = 100


def written(root: Expr, prefix: str = "t") -> str:
    """The expression in the clause language, in a size that is linear in its graph.

    No name of a symbol may begin with the prefix of the local names. The body of a quantifier has its own.
    """
    uses: dict[int, int] = {}
    order: list[Expr] = []
    pending = [(root, False)]
    while pending:
        node, is_expanded = pending.pop()
        if is_expanded:
            order.append(node)
            continue
        uses[id(node)] = uses.get(id(node), 0) + 1
        if uses[id(node)] == 1:
            pending.append((node, True))
            pending.extend((part, False) for part in reversed(node._parts) if not node._bound)
    bindings: list[str] = []
    # The text of each node, with its size and depth.
    done: dict[int, tuple[str, int, int]] = {}
    for node in order:
        before, between, after = node._form
        if node._bound:
            parts = [(written(node._parts[0], prefix), _LARGE_PART, 1)]
        else:
            parts = [done[id(part)] for part in node._parts]
        text = before + between.join(part[0] for part in parts) + after
        size = 1 + sum(part[1] for part in parts)
        depth = 1 + max((part[2] for part in parts), default=0)
        if (uses[id(node)] > 1 and size >= _LARGE_PART) or depth > _DEEP_PART:
            name = f"{prefix}{len(bindings)}"
            bindings.append(f"{name} := {text}")
            done[id(node)] = (name, 1, 1)
        else:
            done[id(node)] = (text, size, depth)
    text = done[id(root)][0]
    return f"let({', '.join(bindings)}, {text})" if bindings else text


def numeral(number: Fraction, sort: Sort) -> Expr:
    text = to_text(number)
    return Expr(sort, (text if text.isdigit() else f"({text})", "", ""), value=number)


def lifted(operand: object) -> Expr:
    if isinstance(operand, Expr):
        return operand
    if isinstance(operand, bool):
        return Expr(BOOL, (str(operand).lower(), "", ""), operator=str(operand).lower())
    return numeral(exact(operand), REAL if isinstance(operand, Fraction) else INT)


def of_sort(operand: object, sort: Sort) -> Expr:
    """An Int term may stand where a Real is expected."""
    expression = lifted(operand)
    if expression.sort != sort and (expression.sort, sort) != (INT, REAL):
        raise TypeError(f"expected an expression of sort {sort}, found one of sort {expression.sort}")
    return expression


def alike(operands: Iterable[object]) -> list[Expr]:
    expressions = [lifted(operand) for operand in operands]
    sort = _common_sort(expressions)
    return [of_sort(expression, sort) for expression in expressions]


def _common_sort(expressions: Sequence[Expr]) -> Sort:
    return REAL if any(expression.sort == REAL for expression in expressions) else expressions[0].sort


def _infix(sort: Sort, operator: str, *parts: Expr) -> Expr:
    return Expr(sort, ("(", f" {operator} ", ")"), parts, operator=operator)


def _call(sort: Sort, operator: str, *parts: Expr) -> Expr:
    return Expr(sort, (f"{operator}(", ", ", ")"), parts, operator=operator)


def _comparison(left: Operand, operator: str, right: Operand) -> Expr:
    return _infix(BOOL, operator, of_sort(left, REAL), of_sort(right, REAL))


def _sum(left: Operand, sign: int, right: Operand) -> Expr:
    a, b = parts = [of_sort(left, REAL), of_sort(right, REAL)]
    if isinstance(a._value, Fraction) and isinstance(b._value, Fraction):
        return numeral(a._value + sign * b._value, _common_sort(parts))
    return _infix(_common_sort(parts), "+" if sign > 0 else "-", a, b)


def _product(left: Operand, right: Operand) -> Expr:
    a, b = parts = [of_sort(left, REAL), of_sort(right, REAL)]
    if isinstance(a._value, Fraction) and isinstance(b._value, Fraction):
        return numeral(a._value * b._value, _common_sort(parts))
    if a._value is None and b._value is None:
        raise ValueError("outside the logic: a product of variables")
    return _infix(_common_sort(parts), "*", a, b)


def _divisor(operand: Operand) -> Expr:
    divisor = of_sort(operand, REAL)
    if divisor._value is None:
        raise ValueError("outside the logic: division by a variable")
    if divisor._value == 0:
        raise ZeroDivisionError("division by zero")
    return divisor


def flattened(operands: Iterable[Operand | Iterable[Operand]]) -> list[Operand]:
    """As in z3, operands may come one by one or in a list."""
    result: list[Operand] = []
    for operand in operands:
        if isinstance(operand, Iterable) and not isinstance(operand, str):
            result.extend(operand)
        else:
            result.append(operand)
    return result


def And(*formulas: Operand | Iterable[Operand]) -> Expr:
    """The conjunction; true if there are no formulas."""
    return _infix(BOOL, "and", *(of_sort(formula, BOOL) for formula in flattened(formulas) or [True]))


def Or(*formulas: Operand | Iterable[Operand]) -> Expr:
    """The disjunction; false if there are no formulas."""
    return _infix(BOOL, "or", *(of_sort(formula, BOOL) for formula in flattened(formulas) or [False]))


def Not(formula: Operand) -> Expr:
    """The negation."""
    return Expr(BOOL, ("(not ", "", ")"), [of_sort(formula, BOOL)], operator="not")


def Implies(premise: Operand, conclusion: Operand) -> Expr:
    """The implication."""
    return _infix(BOOL, "->", of_sort(premise, BOOL), of_sort(conclusion, BOOL))


def If(condition: Operand, then: Operand, otherwise: Operand) -> Expr:
    """One of two terms or formulas."""
    branches = alike([then, otherwise])
    return _call(_common_sort(branches), "ite", of_sort(condition, BOOL), *branches)


def Distinct(*terms: Operand | Iterable[Operand]) -> Expr:
    """That no two of the terms are equal."""
    parts = flattened(terms)
    return _call(BOOL, "distinct", *alike(parts)) if parts else lifted(True)


def Sum(*terms: Operand | Iterable[Operand]) -> Expr:
    """The sum; 0 if there are no terms."""
    parts = [of_sort(term, REAL) for term in flattened(terms) or [0]]
    return _infix(_common_sort(parts), "+", *parts)


def ToInt(term: Operand) -> Expr:
    """The greatest whole number that is not above the term."""
    return _call(INT, "floor", of_sort(term, REAL))


def ToReal(term: Operand) -> Expr:
    """The same number as a Real, so that `/` does not round it."""
    return _product(Fraction(1), term)


def ForAll(variables: Expr | Iterable[Expr], body: Operand) -> Expr:
    """That the body holds for all values of these constants, which become its variables."""
    return _quantified("forall", variables, body)


def Exists(variables: Expr | Iterable[Expr], body: Operand) -> Expr:
    """That the body holds for some values of these constants, which become its variables."""
    return _quantified("exists", variables, body)


def _quantified(quantifier: str, variables: Expr | Iterable[Expr], body: Operand) -> Expr:
    bound = [lifted(variable) for variable in flattened([variables])]
    binders = "".join(f"{spelled(constant_name(variable))} : {spelled(variable.sort.name)}, " for variable in bound)
    formula = of_sort(body, BOOL)
    return (
        Expr(BOOL, (f"{quantifier}({binders}", "", ")"), [formula], operator=quantifier, bound=bound)
        if bound
        else formula
    )


def constant_name(constant: Expr) -> str:
    if constant._symbol is None or constant._parts:
        raise TypeError(f"expected a constant such as Real('x'), found {constant}")
    return constant._symbol.name
