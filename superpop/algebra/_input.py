"""Read what a user typed, and refuse what would silently mean something else."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from typing import Any

import sympy

from ._sets import Set
from ._terms import Unit


def exact(expr: Any) -> sympy.Expr:
    """One expression, with each float read as the fraction that was meant."""
    if isinstance(expr, list | tuple | sympy.MatrixBase):
        raise ValueError(
            f"Give one number at a time, not a {type(expr).__name__}: take each entry."
        )
    with suppress(sympy.SympifyError):
        expr = sympy.sympify(expr, strict=True)
    if not isinstance(expr, sympy.Expr) or expr.is_Matrix:
        raise ValueError(f"Expected an expression for one number; got {expr!r}.")
    for loop in expr.atoms(sympy.Sum):
        if loop.has(Unit, sympy.Indexed):
            raise ValueError(
                f"{loop} cannot sum over units. Write Total(y, sam), where y is made "
                "by units() and sam is a Set."
            )
    return expr.xreplace({k: _fraction(k) for k in expr.atoms(sympy.Float)})


def _fraction(number: sympy.Float) -> sympy.Rational:
    """A simple fraction, if only rounding parts it from the float; else its digits."""
    simple = Fraction(float(number)).limit_denominator(10**4)
    is_meant = math.isclose(simple, number, rel_tol=1e-14)
    return sympy.Rational(simple if is_meant else f"{float(number):.15g}")


def refuse_namesakes(exprs: Iterable[sympy.Basic]) -> None:
    """Refuse two symbols, or two sets, that print alike but are not the same."""
    together = sympy.Tuple(*exprs)
    sets: set[Set] = set()
    waiting = list(together.atoms(Set))
    while waiting:
        sets.add(over := waiting.pop())
        waiting += over._parts
    sizes = [over.size for over in sets if over.size is not None]
    symbols = sympy.Tuple(together, *sizes).atoms(sympy.Symbol)
    for (kind, name), alike in sympy.sift(symbols, lambda s: (type(s), s.name)).items():
        if len(alike) > 1 and kind is not sympy.Dummy:
            raise ValueError(
                f"Two different symbols are called {name}: they were made with "
                "different assumptions, such as positive=True. Make it once."
            )
    for one, other in combinations(sorted(sets, key=_described), 2):
        # A union is only a short way to write its parts, so two of them cannot clash.
        are_unions = all(type(s) is Set and s._parts for s in (one, other))
        if one.name == other.name and not are_unions:
            raise ValueError(
                f"Two different sets are called {one}: {_described(one)}, and "
                f"{_described(other)}. Use one of them throughout, or rename one."
            )


def _described(over: Set) -> str:
    size = "random size" if over.size is None else f"size {over.size}"
    parts = " and ".join(map(str, over._parts))
    return f"a {type(over).__name__} of {size}" + (f" from {parts}" if parts else "")
