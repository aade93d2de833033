"""Decide whether two expressions are equal, and say why not."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy

from ._counter_example import CounterExample, counter_example
from ._expand import expand_totals, is_averaged, masked, split
from ._input import exact, refuse_namesakes
from ._printing import latex
from ._terms import Expectation, Named, Summed, indices
from ._tidy import tidy


@dataclass(frozen=True)
class Comparison:
    """What `compare` found. It is true where equality was proved.

    Attributes
    ----------
    difference
        The left side minus the right, simplified: 0 where they were proved equal.
    example
        Small numbers on which the two sides differ, if any were found.
    """

    difference: sympy.Expr
    example: CounterExample | None = None

    def __bool__(self) -> bool:
        return self.difference == 0

    def _verdict(self) -> str:
        if self:
            return "Equal."
        if self.example is None:
            return "Not proved equal, and no counter-example found. Left minus right:"
        return "Not equal. Left minus right:"

    def __repr__(self) -> str:
        rest = [] if self else [self.difference, self.example or ""]
        return "\n".join(map(str, [self._verdict(), *rest])).strip()

    def _repr_latex_(self) -> str:
        lines = [rf"\text{{{self._verdict()}}}"]
        if not self:
            lines.append(r"\quad " + latex(self.difference))
            lines += self.example.latex_lines() if self.example else []
        body = r" \\ ".join("&" + line for line in lines)
        return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


def compare(left: Any, right: Any) -> Comparison:
    """Prove two expressions equal for sets of every size, or show the difference.

    Examples
    --------
    >>> from superpop.algebra import Set, Total, units
    >>> x, s = units("x"), Set("s", sympy.Symbol("n"))
    >>> compare(Total(x - Total(x, s) / s.size, s), 0)
    Equal.
    >>> compare(Total(x + 1, s), Total(x, s) + 1).difference
    n - 1
    """
    left, right = exact(left), exact(right)
    for side in (left, right):
        if expand_totals(side).has(sympy.nan, sympy.zoo):
            raise ValueError(f"{side} divides by zero.")
    if is_zero(left - right):
        return Comparison(sympy.S.Zero)
    refuse_namesakes([left, right])
    names = sorted(left.atoms(Named) | right.atoms(Named), key=sympy.default_sort_key)
    return Comparison(tidy(left - right, *names), counter_example(left, right))


def is_zero(expr: sympy.Expr) -> bool:
    """Whether the expression can be proved to vanish. False means not proved."""
    expr = expand_totals(expr)
    if _vanishes(expr):
        return True
    simpler = _without_related_sums(expr)
    return simpler != expr and _vanishes(simpler)


def _vanishes(expr: sympy.Expr) -> bool:
    (hidden,), _ = masked(expr)
    top = sympy.numer(sympy.together(hidden))
    if not top.free_symbols or not top.is_polynomial():
        return sympy.simplify(top) == 0
    try:
        return sympy.ring(list(top.free_symbols), sympy.QQ)[0](top) == 0
    except (ValueError, sympy.CoercionFailed):  # an irrational coefficient
        return sympy.expand(top) == 0


def _without_related_sums(expr: sympy.Expr) -> sympy.Expr:
    """Write each sum of a fraction in terms of simpler sums, where it can be.

    The totals of 1/(1 - h) and of h/(1 - h) differ by n, which no algebra on the
    totals themselves can see.
    """
    (hidden,), unmask = masked(expr)
    sums = [atom for atom in unmask.values() if isinstance(atom, Summed | Expectation)]
    related: dict[Any, sympy.Expr] = {}
    for (kind, place), atoms in sympy.sift(sums, lambda a: (a.func, a.args[1])).items():
        related |= _relations(kind, place, sorted(atoms, key=sympy.count_ops))
    return hidden.xreplace({mask: related.get(a, a) for mask, a in unmask.items()})


def _relations(kind: Any, place: Any, atoms: list[sympy.Expr]) -> dict[Any, sympy.Expr]:
    """Linear relations between sums of one kind, found over a common denominator."""

    def varies(part: sympy.Expr) -> object:
        return is_averaged(part, place) if kind is Expectation else indices(part)

    constant = sympy.S.One if kind is Expectation else expand_totals(kind(1, place))
    bodies, restore = masked(sympy.S.One, *(atom.args[0] for atom in atoms))
    fractions = [sympy.fraction(sympy.together(body)) for body in bodies]
    if not any(bottom.atoms(sympy.Add) for _, bottom in fractions):
        return {}
    common = sympy.lcm_list([bottom for _, bottom in fractions])
    columns = [
        split((top * sympy.cancel(common / bottom)).xreplace(restore), varies)
        for top, bottom in fractions
    ]
    monomials = list(dict.fromkeys(m for column in columns for m in column))
    entries, unmask = masked(
        *(c.get(m, sympy.S.Zero) for m in monomials for c in columns)
    )
    matrix = sympy.Matrix(len(monomials), len(columns), entries)
    reduced, pivots = matrix.to_DM().to_field().rref()
    weights, sums = reduced.to_Matrix().xreplace(unmask), [constant, *atoms]
    return {
        sums[k]: sum(weights[row, k] * sums[pivot] for row, pivot in enumerate(pivots))
        for k in range(len(sums))
        if k not in pivots
    }
