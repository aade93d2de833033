"""Expectation, variance and covariance, one law after another."""

from __future__ import annotations

from typing import Any

import sympy

from ._expand import cancelled, expand_totals, split
from ._input import exact
from ._laws import Law, UnknownMoment, mentions
from ._order import Laws, ordered, refuse_mismatch
from ._proof import is_zero
from ._sampling import Sampling
from ._sets import Sample, Set
from ._terms import Expectation, Named, Partner, Total, Unit, free_units, indices
from ._tidy import tidy


def E(
    expr: Any,
    laws: Laws,
    *,
    given: Any = (),
    unit_in: Set | None = None,
    raw: bool = False,
) -> sympy.Expr:
    """The expectation of an expression in totals.

    What has no closed form, such as a random denominator, stays inside an
    unevaluated E[...]. Nothing is approximated.

    Parameters
    ----------
    expr
        Totals of per-unit symbols, in any arithmetic.
    laws
        One law or several, in any order. A symbol with no law is a fixed number.
    given
        Symbols or samples to hold fixed, for a conditional expectation.
    unit_in
        Where a random symbol stands outside all totals: the set that its unit is in.
    raw
        Skip the final `tidy`, which is slow on very large results.

    Examples
    --------
    >>> from superpop.algebra import units
    >>> x, y = units("x y")
    >>> beta, sigma, n = sympy.symbols("beta sigma n")
    >>> sam, model = Set("sam", n), Law(y, mean=beta * x, variance=sigma**2 * x)
    >>> ratio = Total(y, sam) / Total(x, sam)
    >>> E(ratio, model), var(ratio, model)
    (beta, sigma**2/Total(x, sam))
    """
    expr, order = exact(expr), ordered(laws, given)
    refuse_mismatch([expr], laws, given, unit_in)
    return _finished(_expect(expr, order, unit_in), [expr], order, raw)


def var(
    expr: Any,
    laws: Laws,
    *,
    given: Any = (),
    unit_in: Set | None = None,
    raw: bool = False,
) -> sympy.Expr:
    """The variance of an expression in totals. The arguments are those of `E`."""
    return cov(expr, expr, laws, given=given, unit_in=unit_in, raw=raw)


def cov(
    left: Any,
    right: Any,
    laws: Laws,
    *,
    given: Any = (),
    unit_in: Set | None = None,
    raw: bool = False,
) -> sympy.Expr:
    """The covariance of two expressions. The other arguments are those of `E`."""
    left, right, order = exact(left), exact(right), ordered(laws, given)
    refuse_mismatch([left, right], laws, given, unit_in)
    mean = {e: _expect(e, order, unit_in) for e in {left, right, left * right}}
    return _finished(
        mean[left * right] - mean[left] * mean[right], [left, right], order, raw
    )


def _expect(expr: sympy.Expr, order: list[Law], unit_in: Set | None) -> sympy.Expr:
    expr = expand_totals(expr)
    random = {symbol for law in order for symbol in (law._symbol, Partner(law._symbol))}
    if free_units(expr) & random:
        return _expect_for_one_unit(expr, order, unit_in)
    for law in order:
        expr = _average(expr, law)
    return expr


def _expect_for_one_unit(
    expr: sympy.Expr, order: list[Law], home: Set | None
) -> sympy.Expr:
    """Total the expression with arbitrary weights, then read off one unit's term."""
    if "j" in indices(expr):
        raise ValueError("Take the moments of two units inside a PairTotal.")
    if home is None:
        if any(law._moves(expr) or law._on is not None for law in order):
            raise ValueError(
                "A random symbol stands outside all totals, and the answer depends "
                "on which set its unit is in. Say which with unit_in=."
            )
        home = Set("one unit", 1)
    if isinstance(home, Sample) or len(home._leaves) > 1:
        raise ValueError(f"unit_in must be a fixed set with no parts; {home} is not.")
    weight = Unit("arbitrary weight")
    averaged = _expect(Total(weight * expr, home), order, None)
    sums = {t: t.summand / weight for t in averaged.atoms(Total) if t.has(weight)}
    if any(part.has(weight) for part in averaged.atoms(Expectation)) or (
        result := averaged.xreplace(sums)
    ).has(weight):
        raise ValueError(
            "This moment of a single unit is beyond the algebra. Take it of the "
            "expression's Total instead."
        )
    return result


def _average(expr: sympy.Expr, law: Law) -> sympy.Expr:
    """Average a normal form over one law."""
    divisors = [p.base for p in expr.atoms(sympy.Pow) if p.exp.is_negative]
    if sums := [base for base in divisors if base.is_Add and law._moves(base)]:
        expr = cancelled(expr, sorted(sums, key=sympy.default_sort_key))
    terms = (
        coefficient * sympy.Mul(*(_closed(g, law) for g in _groups(monomial, law)))
        for monomial, coefficient in split(expr, law._moves).items()
    )
    total = expand_totals(sympy.Add(*terms))
    return law.reduce(total) if isinstance(law, Sampling) else total


def _groups(monomial: sympy.Expr, law: Law) -> list[sympy.Expr]:
    """Cut a product into factors that are independent of each other."""
    groups: list[sympy.Expr] = []
    for factor in sympy.Mul.make_args(monomial) if monomial != 1 else ():
        apart = [group for group in groups if law._are_independent(group, factor)]
        groups = [*apart, sympy.Mul(factor, *(g for g in groups if g not in apart))]
    return groups


def _closed(product: sympy.Expr, law: Law) -> sympy.Expr:
    if (answer := law._expect(product)) is not None:
        return answer
    if indices(product):
        raise ValueError(
            f"The mean of {product} has no closed form and differs between units. "
            "Take the moment of its Total instead."
        )
    keys = [law._key]
    inner = [f for f in sympy.Mul.make_args(product) if f.has(Expectation)]
    if len(inner) == 1 and isinstance(inner[0], Expectation):
        # The tower rule: E[g E[f | x]] = E[g f].
        product = product / inner[0] * inner[0].inner
        keys += inner[0].keys
    return Expectation(product, sympy.Tuple(*sorted(keys, key=sympy.default_sort_key)))


def _finished(
    result: sympy.Expr, sources: list[sympy.Expr], order: list[Law], raw: bool
) -> sympy.Expr:
    for unknown in sorted(result.atoms(UnknownMoment), key=str):
        without = result.xreplace({unknown: 0})
        if not is_zero(result - without):
            raise ValueError(
                f"The result depends on the {unknown}, which its law does not give. "
                "Law takes third= and fourth=, and Normal has every order."
            )
        result = expand_totals(without)
    if raw:
        return result
    names = {name for source in sources for name in source.atoms(Named)}
    fixed = [n for n in names if not any(mentions(n, law._symbol) for law in order)]
    return tidy(result, *sorted(fixed, key=sympy.default_sort_key))
