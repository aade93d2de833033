"""Bring a result into a short form that a reader can recognise."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from ._expand import Terms, expand_totals, factored, masked, split
from ._input import exact
from ._printing import absorb_sign
from ._sets import Indicator, Set
from ._terms import Expectation, Named, PairTotal, Partner, Summed, Total, indices

_LONG = 16


def tidy(expr: Any, *names: sympy.Expr, by: Any = ()) -> sympy.Expr:
    """Simplify an expression, and write it with the given abbreviations.

    The value never changes, only the way in which it is written.

    Parameters
    ----------
    expr
        Any expression in totals.
    names
        Made by `named`. Those that the expression already has are used too.
    by
        Constants to collect by: the result has one term for each of their powers.

    Examples
    --------
    >>> from superpop.algebra import Set, named, units
    >>> x, sam = units("x"), Set("sam", sympy.Symbol("n"))
    >>> tidy(Total(x * Total(x, sam) + x, sam), named("X", Total(x, sam)))
    (X + 1)*X
    """
    expr = exact(expr)
    if strays := [name for name in names if not isinstance(name, Named)]:
        raise ValueError(f"{strays[0]} is no abbreviation: make one with named().")
    own = sorted(expr.atoms(Named), key=sympy.default_sort_key)
    usable = [name for name in dict.fromkeys([*names, *own]) if not indices(name)]
    keys = list(by) if isinstance(by, Sequence) else [by]
    parts = split(expand_totals(expr), lambda part: part.has(*keys))
    return sympy.Add(
        *(key * _by_set(part, usable, names) for key, part in parts.items())
    )


def _by_set(expr: sympy.Expr, names: list[sympy.Expr], asked: Any) -> sympy.Expr:
    """The shortest form, or one term for each stratum where that is much shorter."""
    whole = _shortest(expr, names, asked)
    if len(expr.atoms(Set)) < 2 or _length(whole) < _LONG:
        return whole
    terms = split(expr, lambda part: part.has(Summed)).items()
    strata = sympy.sift(terms, lambda term: frozenset(term[0].atoms(Set)))
    if any(len(sets) > 1 for sets in strata):
        return whole
    sums = [sympy.Add(*(m * k for m, k in group)) for group in strata.values()]
    return _if_much_shorter(
        sympy.Add(*(_shortest(s, names, asked) for s in sums)), whole
    )


def _if_much_shorter(new: sympy.Expr, old: sympy.Expr) -> sympy.Expr:
    return new if _length(new) <= 0.7 * _length(old) else old


def _shortest(expr: sympy.Expr, names: list[sympy.Expr], asked: Any = ()) -> sympy.Expr:
    (hidden, *rest), unmask = masked(expr, *names, *map(expand_totals, names))
    labels, meanings = rest[: len(names)], rest[len(names) :]
    product = factored(hidden)
    forms = [product, _by_denominator(product)]
    pairs = list(zip(labels, meanings, strict=True))
    single = {meaning: label for label, meaning in reversed(pairs) if meaning in unmask}
    forms = [form.xreplace(single) for form in forms]
    for label, meaning in pairs:
        if meaning.args:
            pattern = factored(meaning.xreplace(single))
            forms = [min(f.subs(pattern, label), f, key=_length) for f in forms]
    best = min(forms, key=_length)
    for label, meaning in pairs:
        if unmask[label] in asked and not best.has(label):
            best = _solved_for(label, meaning.xreplace(single), best, unmask)
    atoms = {mask: _readable(atom, names) for mask, atom in unmask.items()}
    return _one_sum_per_set(best.xreplace(atoms))


def _solved_for(
    label: sympy.Expr, meaning: sympy.Expr, form: sympy.Expr, unmask: Terms
) -> sympy.Expr:
    """Bring in a name such as S^2, by writing one of its totals in terms of it."""
    for mask, atom in unmask.items():
        if isinstance(atom, Total) and meaning.has(mask) and form.has(mask):
            slope = meaning.diff(mask)
            if slope != 0 and not slope.has(*unmask):
                total = (label - meaning.xreplace({mask: 0})) / slope
                form = _if_much_shorter(factored(form.xreplace({mask: total})), form)
    return form


def _length(expr: sympy.Expr) -> int:
    """How many symbols are written; a bracket that holds a power counts extra."""
    nodes = list(sympy.preorder_traversal(expr))
    brackets = [f for node in nodes if node.is_Mul for f in node.args if f.is_Add]
    return sum(node.is_Symbol for node in nodes) + sum(
        b.has(sympy.Pow) for b in brackets
    )


def _by_denominator(product: sympy.Expr) -> sympy.Expr:
    """The same fraction as a sum, with one factored term for each denominator."""
    top, bottom = sympy.fraction(product)
    terms = [term / bottom for term in sympy.Add.make_args(sympy.expand(top))]
    groups = sympy.sift(terms, lambda term: sympy.denom(term.as_coeff_Mul()[1]))
    if len(groups) == 1:
        return product
    return sympy.Add(*(factored(sympy.Add(*group)) for group in groups.values()))


def _readable(atom: sympy.Expr, names: list[sympy.Expr]) -> sympy.Expr:
    if isinstance(atom, Expectation):
        closed = [name for name in names if not name.has(Expectation)]
        return Expectation(_shortest(atom.inner, closed), atom.keys)
    if not isinstance(atom, Summed):
        return atom
    atom = over_sample(atom)
    labels = {expand_totals(name): name for name in reversed(names)}
    inner = {total: name for total, name in labels.items() if isinstance(total, Total)}
    return atom.func(atom.summand.xreplace(inner), atom.over)


def over_sample(total: Summed) -> Any:
    """Write a total of indicators times a summand as a total over their sample."""
    factors = set(sympy.Mul.make_args(total.summand))
    samples = [factor.sample for factor in factors if isinstance(factor, Indicator)]
    for sample in sorted(samples, key=lambda s: (-len(s.indicator.args), s.name)):
        inside = sample.indicator
        if isinstance(total, PairTotal):
            inside *= Partner(inside)
        if (
            total.over == sample._population
            and set(sympy.Mul.make_args(inside)) <= factors
        ):
            return total.func(total.summand / inside, sample)
    return total


def _one_sum_per_set(expr: sympy.Expr) -> sympy.Expr:
    """Merge totals that are only added up, as a textbook would."""
    if expr.is_Mul:
        return sympy.Mul(*map(_one_sum_per_set, expr.args))

    def home(term: sympy.Expr) -> Any:
        rest = term.as_coeff_Mul()[1]
        return (rest.func, rest.over) if isinstance(rest, Summed) else None

    groups = sympy.sift(sympy.Add.make_args(expr), home)
    merged = groups.pop(None, [])
    for (kind, over), terms in groups.items():
        summands = [k * total.summand for k, total in (t.as_coeff_Mul() for t in terms)]
        (hidden,), unmask = masked(sympy.Add(*summands))
        number, body = absorb_sign(factored(hidden).xreplace(unmask))
        joined = number * kind(sympy.Mul(*body), over)
        merged.append(joined if len(terms) > 1 else terms[0])
    return sympy.Add(*merged)
