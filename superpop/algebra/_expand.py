"""The normal form: every total sums one monomial over one smallest set."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache, reduce

import sympy

from ._sets import Indicator, Sample, Set
from ._terms import (
    Expectation,
    Named,
    Pair,
    PairTotal,
    Partner,
    Summed,
    Total,
    Unit,
    indices,
)

Terms = dict[sympy.Expr, sympy.Expr]
Varies = Callable[[sympy.Expr], object]
ONE = sympy.S.One
_MOST_TERMS_TO_FACTOR = 24


@lru_cache(maxsize=2**14)
def expand_totals(expr: sympy.Expr) -> sympy.Expr:
    """Write out every name, and split every total into its simplest totals.

    Examples
    --------
    >>> from superpop.algebra import units
    >>> x, b, n = units("x"), sympy.Symbol("b"), sympy.Symbol("n")
    >>> expand_totals(Total((x - b) ** 2, Set("s", n)))
    b**2*n - 2*b*Total(x, s) + Total(x**2, s)
    """
    expr = sympy.sympify(expr)
    if isinstance(expr, Named):
        return expand_totals(expr.definition)
    if isinstance(expr, sympy.Derivative) and expr.has(Summed):
        raise ValueError(
            "A total cannot be differentiated by a per-unit symbol. Add t times a new "
            "per-unit symbol to it, and differentiate by t."
        )
    if isinstance(expr, Expectation):
        return _expand_expectation(expr)
    if isinstance(expr, Summed):
        simplest = _total if isinstance(expr, Total) else _pair_total
        parts = split(expand_totals(expr.summand), indices)
        return sympy.Add(*(k * simplest(m, expr.over) for m, k in parts.items()))
    return expr.func(*map(expand_totals, expr.args)) if expr.args else expr


def split(expr: sympy.Expr, varies: Varies) -> Terms:
    """Multiply out what varies: map each monomial to its constant coefficient.

    Constants are never opened, which keeps large coefficients cheap.
    """
    if not varies(expr):
        return {ONE: expr}
    if expr.is_Add:
        return _gathered([p for a in expr.args for p in split(a, varies).items()])
    if expr.is_Mul:
        return _product([split(factor, varies) for factor in expr.args], varies)
    if not expr.is_Pow or varies(expr.exp):
        return {expr: ONE}
    if not expr.exp.is_Integer:
        opened = sympy.expand(expr, deep=False, multinomial=False)
        return {expr: ONE} if opened == expr else split(opened, varies)
    base = split(expr.base, varies)
    if expr.exp > 0:
        return _product([base] * int(expr.exp), varies)
    if len(base) == 1:
        ((monomial, coefficient),) = base.items()
        if (inverse := monomial**expr.exp) != expr:
            return _product(
                [split(inverse, varies), {ONE: coefficient**expr.exp}], varies
            )
    return {expr: ONE}


def _gathered(pairs: list[tuple[sympy.Expr, sympy.Expr]]) -> Terms:
    lists = defaultdict(list)
    for monomial, coefficient in pairs:
        lists[monomial].append(coefficient)
    sums = {monomial: sympy.Add(*parts) for monomial, parts in lists.items()}
    return {monomial: total for monomial, total in sums.items() if total != 0}


def _product(factors: list[Terms], varies: Varies) -> Terms:
    def times(left: Terms, right: Terms) -> Terms:
        pairs = []
        for a, j in left.items():
            for b, k in right.items():
                # Two square roots of a sum multiply to a sum, which must be opened.
                rooted = any(f.is_Add for f in sympy.Mul.make_args(a * b))
                parts = split(a * b, varies) if rooted else {a * b: ONE}
                pairs += [(m, j * k * extra) for m, extra in parts.items()]
        return _gathered(pairs)

    return reduce(times, factors)


def _total(monomial: sympy.Expr, over: Set) -> sympy.Expr:
    if isinstance(over, Sample):
        monomial, over = monomial * over.indicator, over._population
    for indicator in monomial.atoms(Indicator):
        sample = indicator.sample
        counts = monomial == sample.indicator and over == sample._population
        if counts and sample.size is not None:
            return expand_totals(sample.size)
    return sympy.Add(*(Total(monomial, leaf) for leaf in over._leaves))


def _pair_total(monomial: sympy.Expr, over: Set) -> sympy.Expr:
    if isinstance(over, Sample):
        monomial *= over.indicator * Partner(over.indicator)
    (leaf,) = over._leaves
    first, second, both = sides(monomial)
    if both == 1:
        apart = Total(first, leaf) * Total(second, leaf) - Total(first * second, leaf)
        return expand_totals(apart)
    return PairTotal(
        min(monomial, _swapped(monomial), key=sympy.default_sort_key), leaf
    )


def sides(monomial: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr, sympy.Expr]:
    """A product's factors that speak of i, of j (rewritten for i), and of both."""
    groups = sympy.sift(sympy.Mul.make_args(monomial), indices)
    first, second, both = (sympy.Mul(*groups[key]) for key in ("i", "j", "ij"))
    return first, _swapped(second), both


def _swapped(expr: sympy.Expr) -> sympy.Expr:
    if isinstance(expr, Pair) or not indices(expr):
        return expr
    if isinstance(expr, Partner):
        return expr.args[0]
    if isinstance(expr, Unit | Indicator):
        return Partner(expr)
    return expr.func(*map(_swapped, expr.args))


def _expand_expectation(expr: Expectation) -> sympy.Expr:
    parts = split(expand_totals(expr.inner), lambda part: is_averaged(part, expr.keys))
    keys = expand_totals(expr.keys)
    return sympy.Add(
        *(k if m == 1 else k * Expectation(m, keys) for m, k in parts.items())
    )


def is_averaged(expr: sympy.Expr, keys: sympy.Tuple) -> bool:
    """Whether an `Expectation` under these laws must keep the expression inside."""
    symbols = [key[0] for key in keys]
    return any(total.has(*symbols) for total in expr.atoms(Summed, Expectation))


def masked(*exprs: sympy.Expr) -> tuple[list[sympy.Expr], Terms]:
    """Hide totals behind plain symbols, so that SymPy's algebra leaves them whole.

    Returns the masked expressions, and the substitution that undoes the mask.
    """
    masks: Terms = {}

    def hide(expr: sympy.Expr) -> sympy.Expr:
        if isinstance(expr, Summed | Expectation | Named | Partner | Indicator | Unit):
            return masks.setdefault(expr, sympy.Dummy(**_sign(expr)))
        return expr.func(*map(hide, expr.args)) if expr.args else expr

    hidden = [hide(expr) for expr in exprs]
    return hidden, {mask: original for original, mask in masks.items()}


def _sign(expr: sympy.Expr) -> dict[str, bool]:
    return {"positive": True} if isinstance(expr, Unit) and expr.is_positive else {}


def cancelled(expr: sympy.Expr, divisors: list[sympy.Expr]) -> sympy.Expr:
    """A normal form, with the divisors cancelled from each part that they divide.

    As one fraction, b + v/(B1 + B2) would hide that its first part is constant.
    """
    (hidden, *sums), unmask = masked(expr, *divisors)
    inside = sympy.Tuple(*sums).free_symbols
    top, bottom = sympy.fraction(factored(hidden))
    outer, inner = bottom.as_independent(*inside, as_Add=False)
    parts = split(top, lambda part: part.free_symbols - inside)
    terms = (m * factored(k / inner) / outer for m, k in parts.items())
    return sympy.Add(*terms).xreplace(unmask)


def factored(expr: sympy.Expr) -> sympy.Expr:
    """Cancel a masked fraction, and factor it as far as that is quick.

    SymPy's search for factors is randomised, and on a long polynomial it now and
    then takes minutes. The denominator's factors can be divided out without it.
    """
    top, bottom = sympy.fraction(sympy.together(expr))
    symbols = sorted(expr.free_symbols, key=sympy.default_sort_key)
    try:
        ring = sympy.ring(symbols, sympy.QQ)[0]
        numerator = ring(top)
        number, divisors = sympy.factor_list(bottom)
        powers = [(ring(base), base, int(power)) for base, power in divisors]
    except (ValueError, TypeError, sympy.polys.polyerrors.BasePolynomialError):
        return sympy.factor(expr)  # roots or symbolic powers
    kept = []
    for divisor, base, power in powers:
        while power and numerator and not numerator % divisor:
            numerator, power = numerator.quo(divisor), power - 1
        kept.append(base**-power)
    short = len(numerator) <= _MOST_TERMS_TO_FACTOR
    top = (sympy.factor if short else sympy.factor_terms)(numerator.as_expr())
    return sympy.Mul(top, 1 / number, *kept)
