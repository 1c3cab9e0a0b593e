"""Sorts and constants under the names that z3 uses. Two with the same name and sort are the same."""

from collections.abc import Iterable

from ._terms import BOOL, INT, REAL, Expr, Function, Sort, spelled


def RealSort() -> Sort:
    """The rational numbers."""
    return REAL


def IntSort() -> Sort:
    """The whole numbers."""
    return INT


def BoolSort() -> Sort:
    """The sort of formulas."""
    return BOOL


def DeclareSort(name: str) -> Sort:
    """An uninterpreted sort: it has at least one element, and only equality."""
    if name in (REAL.name, INT.name, BOOL.name):
        raise ValueError(f"{name} is a built-in sort")
    return Sort(name)


def EnumSort(name: str, elements: Iterable[str]) -> tuple[Sort, list[Expr]]:
    """A sort with just these distinct elements, and the elements as terms."""
    sort = Sort(DeclareSort(name).name, tuple(elements))
    if not sort.elements or len(set(sort.elements)) < len(sort.elements):
        raise ValueError(f"the sort {name} needs at least one element, and each only once")
    return sort, [Expr(sort, (spelled(element), "", ""), value=element) for element in sort.elements]


def Const(name: str, sort: Sort) -> Expr:
    """One unknown value, the same in every formula. Inside a `ForAll` or `Exists` that lists it, it is a variable."""
    return Function(name, sort)()


def Consts(names: str, sort: Sort) -> list[Expr]:
    """A constant for each of the names, which are separated by spaces."""
    return [Const(name, sort) for name in names.split()]


def Real(name: str) -> Expr:
    """A constant of sort Real."""
    return Const(name, REAL)


def Reals(names: str) -> list[Expr]:
    """Constants of sort Real, as in `x, y = Reals("x y")`."""
    return Consts(names, REAL)


def Int(name: str) -> Expr:
    """A constant of sort Int."""
    return Const(name, INT)


def Ints(names: str) -> list[Expr]:
    """Constants of sort Int, as in `x, y = Ints("x y")`."""
    return Consts(names, INT)


def Bool(name: str) -> Expr:
    """A constant of sort Bool."""
    return Const(name, BOOL)


def Bools(names: str) -> list[Expr]:
    """Constants of sort Bool, as in `x, y = Bools("x y")`."""
    return Consts(names, BOOL)
