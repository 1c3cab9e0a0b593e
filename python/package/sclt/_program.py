"""Translates a formula into steps for the incremental solver's builder, which knows fewer forms than the readers.

A step is an operation, the positions of the earlier steps that are its operands, and some words. The last step is
the formula.
"""

from fractions import Fraction
from itertools import combinations
from typing import TypeAlias

from ._numbers import exact, to_text
from ._terms import BOOL, INT, REAL, Expr, Sort, constant_name

Step: TypeAlias = tuple[str, list[int], list[str]]


class _Inexpressible(Exception):
    """The builder has no such form."""


def program(formula: Expr) -> list[Step] | None:
    """None if there is an inner quantifier, a function, an uninterpreted sort, or `If` or `abs` on terms."""
    variables: set[str] = set()
    while formula._operator == "forall":
        variables.update(map(constant_name, formula._bound))
        formula = formula._parts[0]
    translation = _Translation(variables)
    places: dict[int, int] = {}
    pending = [formula]
    try:
        while pending:
            node = pending[-1]
            if missing := [part for part in node._parts if id(part) not in places]:
                pending.extend(missing)
            elif id(pending.pop()) not in places:
                places[id(node)] = translation.node(node, [places[id(part)] for part in node._parts])
    except _Inexpressible:
        return None
    translation.add("and", places[id(formula)])
    return translation.steps


class _Translation:
    def __init__(self, variables: set[str]) -> None:
        self.variables = variables
        self.steps: list[Step] = []

    def add(self, operation: str, *operands: int, words: tuple[str, ...] = ()) -> int:
        self.steps.append((operation, list(operands), list(words)))
        return len(self.steps) - 1

    def sort(self, sort: Sort) -> str:
        if sort.elements:
            self.add("enumeration", words=(sort.name, *sort.elements))
        elif sort not in (REAL, INT):
            raise _Inexpressible
        return sort.name

    def scaled(self, term: int, factor: Fraction | int) -> int:
        return self.add("scale", term, words=(to_text(factor),))

    def quotient(self, term: int, divisor: Fraction) -> int:
        rounded = self.add("floor", self.scaled(term, 1 / abs(divisor)))
        return self.scaled(rounded, divisor / abs(divisor))

    def node(self, node: Expr, parts: list[int]) -> int:
        if isinstance(node._value, Fraction):
            return self.add("number", words=(to_text(node._value),))
        if isinstance(node._value, str):
            return self.add("element", words=(self.sort(node.sort), node._value))
        if node._symbol is None:
            return self.formula(node, parts) if node.sort == BOOL else self.term(node, parts)
        name = node._symbol.name
        if node.sort == BOOL and name not in self.variables:
            return self.add("atom", *parts, words=(name, *map(self.sort, node._symbol.sorts[:-1])))
        if parts:
            raise _Inexpressible
        return self.add("variable" if name in self.variables else "constant", words=(name, self.sort(node.sort)))

    def term(self, node: Expr, parts: list[int]) -> int:
        values = [part._value for part in node._parts]
        match node._operator, parts:
            case "+" | "floor", _:
                return self.add(node._operator, *parts)
            case "-", [a, b]:
                return self.add("+", a, self.scaled(b, -1))
            case "*", [a, b]:
                return self.scaled(a, exact(values[1])) if values[0] is None else self.scaled(b, exact(values[0]))
            case "div", [a, _]:
                return self.quotient(a, exact(values[1]))
            case "mod", [a, _]:
                return self.add("+", a, self.scaled(self.quotient(a, exact(values[1])), -exact(values[1])))
        raise _Inexpressible

    def formula(self, node: Expr, parts: list[int]) -> int:
        equality = "iff" if node._parts and node._parts[0].sort == BOOL else "="
        match node._operator, parts:
            case "and" | "or" | "not" | "<" | "<=", _:
                return self.add(node._operator, *parts)
            case "true" | "false", _:
                return self.add("and" if node._operator == "true" else "or")
            case ">" | ">=", [a, b]:
                return self.add(node._operator.replace(">", "<"), b, a)
            case "=", _:
                return self.add(equality, *parts)
            case "!=" | "distinct", _:
                return self.add("not", self.add("or", *[self.add(equality, a, b) for a, b in combinations(parts, 2)]))
            case "->", [a, b]:
                return self.add("or", self.add("not", a), b)
            case "ite", [condition, a, b]:
                return self.add("or", self.add("and", condition, a), self.add("and", self.add("not", condition), b))
        raise _Inexpressible
