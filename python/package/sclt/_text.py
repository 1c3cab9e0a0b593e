"""Writes formulas as a problem in the clause language, with the declarations that they need."""

from collections.abc import Sequence

from ._terms import BOOL, INT, REAL, Expr, Function, Sort, constant_name, spelled, written


class Signature:
    """The sorts and symbols of some formulas. Each name has one meaning, also where a quantifier binds it."""

    def __init__(self) -> None:
        self.sorts: dict[str, Sort] = {}
        self.symbols: dict[str, Function] = {}
        # Those that occur outside every quantifier that binds them, in the order of their first use.
        self.free: dict[str, Function] = {}

    def add(self, formula: Expr) -> None:
        seen: set[tuple[int, frozenset[str]]] = set()
        pending: list[tuple[Expr, frozenset[str]]] = [(formula, frozenset())]
        while pending:
            node, bound = pending.pop()
            if (id(node), bound) in seen:
                continue
            seen.add((id(node), bound))
            self._add_sort(node.sort)
            if node._symbol is not None:
                self._add_symbol(node._symbol, is_free=node._symbol.name not in bound)
            if node._bound:
                bound |= {constant_name(variable) for variable in node._bound}
            pending.extend((part, bound) for part in reversed(node._bound + node._parts))

    def _add_sort(self, sort: Sort) -> None:
        if sort not in (REAL, INT, BOOL) and self.sorts.setdefault(sort.name, sort) != sort:
            raise ValueError(f"two sorts are called {sort.name}")

    def _add_symbol(self, symbol: Function, is_free: bool) -> None:
        if self.symbols.setdefault(symbol.name, symbol).sorts != symbol.sorts:
            raise ValueError(f"{symbol.name} is used with two different sorts")
        if is_free:
            self.free.setdefault(symbol.name, symbol)

    def local_prefix(self) -> str:
        """What no name begins with."""
        elements = [element for sort in self.sorts.values() for element in sort.elements]
        for element in elements:
            if element in self.symbols:
                raise ValueError(f"{element} is the name of an element and of a symbol")
        prefix = "t_"
        while any(name.startswith(prefix) for name in [*self.symbols, *elements]):
            prefix += "_"
        return prefix

    def declarations(self) -> str:
        return " ".join([*map(_sort_declaration, self.sorts.values()), *map(_declaration, self.free.values())])


def _sort_declaration(sort: Sort) -> str:
    elements = f" = {{{', '.join(map(spelled, sort.elements))}}}" if sort.elements else ""
    return f"sort {spelled(sort.name)}{elements}."


def _declaration(symbol: Function) -> str:
    *arguments, result = (spelled(sort.name) for sort in symbol.sorts)
    name = spelled(symbol.name)
    return f"fun {name}({', '.join(arguments)}) : {result}." if arguments else f"const {name} : {result}."


def problem_text(formulas: Sequence[Expr]) -> str:
    """The first formula is on line 1, the second on line 2, and so on. Declarations hold wherever they stand."""
    signature = Signature()
    for formula in formulas:
        signature.add(formula)
    prefix = signature.local_prefix()
    return "".join(f"{written(formula, prefix)}.\n" for formula in formulas) + signature.declarations()
