"""Print expressions as a textbook does."""

from __future__ import annotations

import sys
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from ._sets import Indicator, Sample
from ._terms import Expectation, Named, Partner, Summed, indices, reads_as_sum


class _Textbook(LatexPrinter):
    brackets_sums = True

    def __init__(self, whole: sympy.Basic) -> None:
        super().__init__()
        samples = whole.atoms(Sample)
        phases = sympy.Tuple(*(s.indicator for s in samples)).atoms(Indicator)
        self.lookalikes = {i for i in phases if any(map(i._looks_like, phases))}

    def _print_Add(self, expr: sympy.Expr, order: Any = None) -> str:
        def place(term: sympy.Expr) -> tuple[Any, ...]:
            negative = term.as_coeff_Mul()[0].is_negative
            return (
                negative,
                term.is_number,
                _size(term),
                str(term).replace("sam", " "),
            )

        return self.joined(sorted(expr.args, key=place))

    def joined(self, terms: Any) -> str:
        first, *rest = map(self._print, terms)
        signed = ("- " + t[1:].lstrip() if t[0] == "-" else "+ " + t for t in rest)
        return " ".join([first, *signed])

    def _print_Mul(self, expr: sympy.Expr) -> str:
        number, factors = absorb_sign(expr)
        above, below = sympy.fraction(abs(number))
        top, bottom = [above], [below]
        for factor in sorted(factors, key=_factor_place):
            if factor.is_Pow and _is_negative(factor.exp):
                bottom.append(1 / factor)
            else:
                top.append(factor)
        top, bottom = ([f for f in side if f != 1] for side in (top, bottom))
        sign = "- " if number.is_negative else ""
        if not bottom:
            return sign + self._side_by_side(top, alone=not sign)
        after = []
        if not any(map(_is_sum, bottom)):
            after, top = sympy.sift(top, _is_tall, binary=True)
        fraction = (
            rf"\frac{{{self._side_by_side(top)}}}{{{self._side_by_side(bottom)}}}"
        )
        sums = " " + self._side_by_side(after, alone=False) if after else ""
        return sign + fraction + sums

    def _side_by_side(self, factors: list[sympy.Expr], alone: bool = True) -> str:
        texts = []
        for position, factor in enumerate(factors, start=1):
            open_ended = isinstance(factor, Summed) and position < len(factors)
            crowded = len(factors) > 1 or not alone
            wrap = open_ended or (crowded and reads_as_sum(factor))
            texts.append(_bracket(self._print(factor)) if wrap else self._print(factor))
        return r"\,".join(texts) or "1"

    def _print_Pow(self, expr: sympy.Expr) -> str:
        if _is_negative(expr.exp):
            return rf"\frac{{1}}{{{self._print(1 / expr)}}}"
        base, exponent = self._print(expr.base), self._print(expr.exp)
        if expr.exp == sympy.S.Half:
            return rf"\sqrt{{{base}}}"
        letter = expr.base.is_Symbol or isinstance(
            expr.base, Named | Partner | Indicator
        )
        marked = any(mark in base for mark in ("^", "'", "/", "frac", "operatorname"))
        plain = letter and not marked and not reads_as_sum(expr.base)
        return f"{base if plain else _bracket(base)}^{{{exponent}}}"


def _bracket(text: str) -> str:
    return rf"\left({text}\right)"


def _is_negative(expr: sympy.Expr) -> bool:
    return bool(expr.as_coeff_Mul()[0].is_negative)


def absorb_sign(product: sympy.Expr) -> tuple[sympy.Expr, list[sympy.Expr]]:
    """A product's number and factors, with -(p - 1) turned into (1 - p)."""
    number, rest = product.as_coeff_Mul()
    factors = list(sympy.Mul.make_args(rest))
    for position, factor in enumerate(factors):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer and _is_count(-base):
            factors[position], number = (-base) ** power, number * (-1) ** power
    differences = [
        f
        for f in factors
        if f.is_Add
        and any(map(_is_negative, f.args))
        and not (_is_count(f) or 1 in f.args)
    ]
    if number.is_negative and differences:
        turned = min(differences, key=_size)
        factors[factors.index(turned)], number = -turned, -number
    for position, total in enumerate(factors):
        if number.is_negative and isinstance(total, Summed) and total.summand.is_Mul:
            sign, inside = absorb_sign(-total.summand)
            if sign == 1:
                factors[position] = total.func(sympy.Mul(*inside), total.over)
                number = -number
    return number, factors


def _is_count(difference: sympy.Expr) -> bool:
    """Whether it reads like n - 1 or N - n, which must stay that way round."""
    added, taken = sympy.sift(
        difference.args, lambda t: not _is_negative(t), binary=True
    )
    if len(added) != 1 or not added[0].is_Symbol:
        return False
    name = added[0].name
    return name[0] == "N" or (name[0] in "nm" and all(t.is_number for t in taken))


def _is_tall(factor: sympy.Expr) -> bool:
    """Whether it belongs after a fraction, where it need not shrink."""
    terms = factor.as_base_exp()[0].args if factor.as_base_exp()[0].is_Add else ()
    return _is_sum(factor) or any(sympy.denom(term) != 1 for term in terms)


def _is_sum(factor: sympy.Expr) -> bool:
    base = factor.as_base_exp()[0]
    tall = base.is_Add and any(
        _is_sum(f) for t in base.args for f in sympy.Mul.make_args(t)
    )
    return tall or isinstance(base, Summed | Expectation)


def _size(expr: sympy.Expr) -> int:
    return 1 if isinstance(expr, Named) else 1 + sum(map(_size, expr.args))


def _factor_place(factor: sympy.Expr) -> tuple[Any, ...]:
    """Constants, names, per-unit symbols, brackets, the variance, and sums last."""
    base = factor.as_base_exp()[0]
    name = str(base.args[0] if isinstance(base, Partner) else base)
    return (
        isinstance(base, Summed),
        _is_sum(factor),
        "sigma" in name and not base.is_Add,
        base.is_Add,
        bool(indices(base)),
        name in ("e", "r"),
        name.startswith("hat"),
        isinstance(base, Named) and not indices(base),
        len(base.args) if base.is_Add else 0,
        name,
        indices(base),
    )


def latex(expr: Any) -> str:
    r"""An expression as LaTeX, with its factors in a textbook's order.

    A string is taken to be LaTeX already. A list is a sum, printed in its order.

    Examples
    --------
    >>> from superpop.algebra import Set, Total, units
    >>> x, n = units("x"), sympy.Symbol("n")
    >>> print(latex(Total(x, Set("sam", n)) / n))
    \frac{1}{n} \sum_{\mathrm{sam}} x_{i}
    """
    if isinstance(expr, str):
        return expr
    if isinstance(expr, list):
        terms = sympy.Tuple(*expr)
        return _Textbook(terms).joined(terms)
    expr = sympy.sympify(expr)
    return _Textbook(sympy.Tuple(expr)).doprint(expr)


def show(*sides: Any, stacked: bool = False) -> None:
    """Display an equation: its sides, each as `latex` takes it, joined by "=".

    Abbreviations made by `named`, given alone, are shown with their definitions.
    With `stacked`, each further side or definition gets a line of its own.
    """
    if all(isinstance(side, Named) for side in sides):
        rows = [(name, name.definition) for name in sides]
    else:
        rows = [sides[:2], *(("", side) for side in sides[2:])] if stacked else [sides]
    if stacked:
        lines = r" \\[4pt] ".join(" &= ".join(map(latex, row)) for row in rows)
        text = rf"\begin{{aligned}} {lines} \end{{aligned}}"
    else:
        text = r", \qquad ".join(" = ".join(map(latex, row)) for row in rows)
    plain = "\n".join(" = ".join(map(str, row)) for row in rows)
    display({"text/latex": rf"$\displaystyle {text}$", "text/plain": plain})


def display(forms: dict[str, str]) -> None:
    """Show the richest form in a notebook, and the plain one anywhere else."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and ipython.get_ipython() is not None:
        ipython.display.display(forms, raw=True)
    else:
        print(forms["text/plain"])
