"""What formulas are made of: per-unit symbols, totals and abbreviations."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.printing.conventions import split_super_sub
from sympy.printing.latex import translate

from ._sets import Indicator, Set


class Unit(sympy.Symbol):
    """A quantity that has one value for each unit i."""

    def _latex(self, printer: Any, index: str = "i") -> str:
        letter, above, below = split_super_sub(self.name)
        raised = f"^{{{' '.join(map(translate, above))}}}" if above else ""
        lowered = " ".join([*map(translate, below), index])
        return f"{translate(letter)}{raised}_{{{lowered}}}"


class Pair(Unit):
    """A symmetric quantity with one value for each pair of different units.

    ``Pair("pi")`` is the joint inclusion probability. It is summed by `PairTotal`.
    """

    def _latex(self, printer: Any, index: str = "ij") -> str:
        return super()._latex(printer, "ij")

    def _sympystr(self, printer: Any) -> str:
        return f"{self.name}_ij"


def units(names: str, **assumptions: bool) -> Any:
    """Make per-unit symbols, as `sympy.symbols` makes constants.

    Examples
    --------
    >>> x, c = units("x c", positive=True)
    >>> sympy.latex(x / c)
    '\\\\frac{x_{i}}{c_{i}}'
    """
    return sympy.symbols(names, cls=Unit, **assumptions)


class Partner(sympy.Expr):
    """A per-unit quantity, read at the second unit j of a pair."""

    is_commutative = True

    def __new__(cls, expr: sympy.Expr) -> sympy.Expr:
        expr = sympy.sympify(expr)
        if not indices(expr):
            return expr
        if "j" in indices(expr):
            raise ValueError(f"{expr} already speaks of unit j.")
        if isinstance(expr, Unit | Indicator | Named):
            return super().__new__(cls, expr)
        return expr.func(*map(cls, expr.args))

    def _eval_power(self, exponent: sympy.Expr) -> Partner | None:
        idempotent = isinstance(self.args[0], Indicator) and exponent.is_positive
        return self if idempotent else None

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return Partner(self.args[0].diff(symbol))

    def _sympystr(self, printer: Any) -> str:
        return f"at_j({printer._print(self.args[0])})"

    def _latex(self, printer: Any) -> str:
        return self.args[0]._latex(printer, index="j")


def at_j(expr: sympy.Expr) -> sympy.Expr:
    """Read a per-unit expression at the second unit j of a `PairTotal`."""
    return Partner(expr)


class Named(sympy.Expr):
    """An expression that prints as a short name."""

    is_commutative = True

    @property
    def definition(self) -> sympy.Expr:
        return self.args[1]

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return self.definition.diff(symbol)

    def _sympystr(self, printer: Any) -> str:
        return self.args[0].name.replace(r"\mathrm", "").translate(_NO_MARKUP)

    def _latex(self, printer: Any, index: str | None = None) -> str:
        label = self.args[0].name
        index = index or "".join(sorted(indices(self)))
        if not index:
            return label
        return f"{{{label}}}_{{{index}}}" if "_" in label else f"{label}_{{{index}}}"


_NO_MARKUP = str.maketrans({"\\": None, "{": None, "}": None, " ": "_"})


def named(label: str, definition: sympy.Expr) -> sympy.Expr:
    r"""Give an expression a name, in LaTeX, under which it prints.

    Moments, proofs and evaluation see through the name to its ``definition``. The
    name of a per-unit expression gets its index i by itself.

    Examples
    --------
    >>> x, sam = units("x"), Set("sam", sympy.Symbol("n"))
    >>> X = named(r"X_\mathrm{sam}", Total(x, sam))
    >>> X**2, X.definition
    (X_sam**2, Total(x, sam))
    """
    if not isinstance(label, str):
        raise ValueError(f"The name comes first, as a string; got {label}.")
    return Named(Str(label), sympy.sympify(definition))


def reads_as_sum(expr: sympy.Expr) -> bool:
    """Whether it needs brackets as a factor: a sum, or a name such as "1 - f"."""
    if isinstance(expr, Partner):
        return reads_as_sum(expr.args[0])
    if not isinstance(expr, Named):
        return bool(expr.is_Add)
    depth = 0
    for mark in re.sub(r"[_^][-+]", "", expr.args[0].name):
        depth += (mark in "{([") - (mark in "})]")
        if depth == 0 and mark in "+-":
            return True
    return False


class Summed(sympy.Expr):
    """What `Total` and `PairTotal` share."""

    is_commutative = True
    _range = ""

    @property
    def summand(self) -> sympy.Expr:
        return self.args[0]

    @property
    def over(self) -> Set:
        return self.args[1]

    @classmethod
    def _make(cls, summand: Any, over: Set) -> sympy.Expr:
        """Build the sum, with its constant factors in front."""
        if not isinstance(over, Set):
            raise ValueError(f"A total runs over a Set, not over {over!r}.")
        if isinstance(summand, str):
            raise ValueError(f"A total sums symbols, not text: try units({summand!r}).")
        factors = sympy.Mul.make_args(sympy.sympify(summand))
        inside = sympy.Mul(*(factor for factor in factors if indices(factor)))
        outside = sympy.Mul(*(factor for factor in factors if not indices(factor)))
        if inside == 1 and over.size is not None:
            return outside * cls._count(over.size)
        return outside * sympy.Expr.__new__(cls, inside, over)

    @staticmethod
    def _count(size: sympy.Expr) -> sympy.Expr:
        return size

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        if isinstance(symbol, Unit):
            # Left unevaluated, not refused: sympy.solve tries it in passing.
            return None
        return self.func(self.summand.diff(symbol), self.over)

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({printer._print(self.summand)}, {self.over})"

    def _latex(self, printer: Any) -> str:
        body = printer._print(self.summand)
        if reads_as_sum(self.summand) or body.startswith("-"):
            body = rf"\left({body}\right)"
        text = rf"\sum_{{{self._range}{printer._print(self.over)}}} {body}"
        # SymPy's own printer would let the sum swallow the factors after it.
        return text if hasattr(printer, "brackets_sums") else rf"\left({text}\right)"


class Total(Summed):
    """The sum of a per-unit expression over a set.

    Examples
    --------
    >>> x, sam = units("x"), Set("sam", sympy.Symbol("n"))
    >>> Total(2 * x, sam), Total(x, sam).subs(x, 1)
    (2*Total(x, sam), n)
    """

    def __new__(cls, summand: Any, over: Set) -> sympy.Expr:
        if "j" in indices(sympy.sympify(summand)):
            raise ValueError(f"{summand} speaks of two units: sum it with PairTotal.")
        return cls._make(summand, over)


class PairTotal(Summed):
    """The sum over all ordered pairs i, j of different units in a set.

    The terms with i = j are left out: write them as a `Total`. Use `at_j` for the
    second unit, and `Pair` for what belongs to both.
    """

    _range = r"i \ne j \in "

    def __new__(cls, summand: Any, over: Set) -> sympy.Expr:
        if isinstance(over, Set) and len(over._leaves) > 1:
            raise ValueError(
                f"Pairs cannot be summed over the union {over}. Sum within each "
                "part, or treat the population as one Set."
            )
        return cls._make(summand, over)

    @staticmethod
    def _count(size: sympy.Expr) -> sympy.Expr:
        return size * (size - 1)


class Expectation(sympy.Expr):
    """An expectation with no closed form. Its second argument lists its laws."""

    is_commutative = True

    @property
    def inner(self) -> sympy.Expr:
        return self.args[0]

    @property
    def keys(self) -> sympy.Tuple:
        return self.args[1]

    def _sympystr(self, printer: Any) -> str:
        return f"E[{printer._print(self.inner)}]"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{E}}\left[{printer._print(self.inner)}\right]"


@lru_cache(maxsize=2**16)
def free_units(expr: sympy.Basic) -> frozenset[sympy.Expr]:
    """The per-unit symbols that no total inside the expression sums over."""
    if isinstance(expr, Summed | Expectation):
        return frozenset()
    if isinstance(expr, Unit | Indicator | Partner):
        return frozenset([expr])
    return frozenset().union(*map(free_units, expr.args))


def indices(expr: sympy.Basic) -> str:
    """Which units the expression speaks of: "", "i", "j" or "ij"."""
    found: set[str] = set()
    for symbol in free_units(expr):
        found.update({Pair: "ij", Partner: "j"}.get(type(symbol), "i"))
    return "".join(sorted(found))
