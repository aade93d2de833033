"""Put numbers into an expression."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from ._input import refuse_namesakes
from ._sets import Indicator, Sample, Set
from ._terms import Expectation, Named, Pair, PairTotal, Partner, Summed, Total, Unit

Data = Mapping[Set, Any]
Values = Mapping[Any, Any]


def evaluate(expr: Any, data: Data, values: Values | None = None) -> Any:
    """The value of an expression on data.

    Parameters
    ----------
    expr
        Any expression in totals.
    data
        For each set, a DataFrame with a column for each per-unit symbol. A union
        needs only its parts. A `Sample` needs its own frame, or a column in the
        population's that is named like its indicator. A dict of arrays serves as a
        frame, and arrays of shape (replicates, units) give one value per replicate.
    values
        For a constant, its number. For a per-unit symbol, its column's name, where
        that is not the symbol's own, or one number for all units. For a `Pair`, its
        square matrix. The sets' sizes are counted from the data.

    Examples
    --------
    >>> import pandas as pd
    >>> from superpop.algebra import units
    >>> x, n = units("x"), sympy.Symbol("n")
    >>> sam, firms = Set("sam", n), pd.DataFrame({"staff": [1, 2, 6]})
    >>> evaluate(Total(x, sam) / n, {sam: firms}, {x: "staff"})
    3.0
    """
    with np.errstate(all="ignore"):
        result = Evaluator(data, values or {}).value(sympy.sympify(expr))[..., 0, 0]
    if not np.isfinite(result).all():
        raise ValueError(
            f"{expr} is not finite on this data: it divides by zero, or a value "
            "that it sums is missing."
        )
    return result if result.ndim else float(result)


class Evaluator:
    """Computes with arrays whose last two axes are the units i and j."""

    def __init__(self, data: Data, values: Values) -> None:
        if strays := [key for key in data if not isinstance(key, Set)]:
            raise ValueError(
                f"The keys of data must be Sets, as in {{U: frame}}; got {strays[0]!r}."
            )
        if texts := [key for key in values if isinstance(key, str)]:
            raise ValueError(
                f"The keys of values must be symbols: write {texts[0]} without quotes."
            )
        self.data, self.values = data, dict(values)
        self._known: dict[tuple[sympy.Expr, Set | None], np.ndarray] = {}
        self._read_by_letter: set[Indicator] = set()
        self._count_sizes()

    def _count_sizes(self) -> None:
        counted = {s: self.rows(s) for s in self.data if s.size is not None}
        given = {k: v for k, v in self.values.items() if np.isscalar(v)}
        numbers = {k: v for k, v in given.items() if not isinstance(k, Unit)}
        equations = [s.size.xreplace(numbers) - rows for s, rows in counted.items()]
        if not (equations := [sympy.sympify(e) for e in equations if e != 0]):
            return
        solutions = sympy.solve(equations, dict=True)
        if not solutions or any(e.is_number and not e.is_zero for e in equations):
            found = ", ".join(
                f"{s} (size {s.size}) has {k}" for s, k in counted.items()
            )
            raise ValueError(f"The rows do not match the sizes of the sets: {found}.")
        self.values |= {k: float(v) for k, v in solutions[0].items() if v.is_number}

    def rows(self, over: Set) -> int:
        frame = self.data[over]
        if isinstance(frame, Mapping) and frame:
            return np.shape(next(iter(frame.values())))[-1]
        return (
            int(over.size.xreplace(self.values))
            if isinstance(frame, Mapping)
            else len(frame)
        )

    def value(self, expr: sympy.Expr, over: Set | None = None) -> np.ndarray:
        if isinstance(expr, Summed):
            over = None
        if (expr, over) not in self._known:
            self._known[expr, over] = self._computed(expr, over)
        return self._known[expr, over]

    def _computed(self, expr: sympy.Expr, over: Set | None) -> np.ndarray:
        if isinstance(expr, Expectation):
            raise ValueError(
                f"{expr} has no closed form. Estimate it by simulating what is inside."
            )
        if isinstance(expr, Summed):
            return self._sum(expr)
        if isinstance(expr, Named):
            return self.value(expr.definition, over)
        if isinstance(expr, Partner) and over is not None:
            return self.value(expr.args[0], over).swapaxes(-1, -2)
        if isinstance(expr, Unit | Indicator) and over is not None:
            return self._per_unit(expr, over)
        if expr.is_Symbol or isinstance(expr, Indicator | Partner):
            return self._constant(expr)
        if expr.is_number:
            return np.full((1, 1), float(expr))
        parts = [self.value(arg, over) for arg in expr.args]
        if expr.is_Add or expr.is_Mul:
            return np.asarray(sum(parts) if expr.is_Add else math.prod(parts))
        if expr.is_Pow:
            return parts[0] ** (float(expr.exp) if expr.exp.is_number else parts[1])
        slots = sympy.symbols(f"slot:{len(parts)}")
        return np.asarray(sympy.lambdify(slots, expr.func(*slots), "numpy")(*parts))

    def _constant(self, symbol: sympy.Expr) -> np.ndarray:
        if isinstance(self.values.get(symbol, ""), str):
            self._refuse_namesake(symbol, self.values)
            outside = "" if type(symbol) is sympy.Symbol else ", outside all totals,"
            raise ValueError(f"{symbol}{outside} has no value: put a number in values.")
        return np.asarray(self.values[symbol], dtype=float)[..., None, None]

    def _per_unit(self, symbol: sympy.Expr, over: Set) -> np.ndarray:
        if isinstance(symbol, Pair):
            matrix, rows = (
                np.asarray(self.values.get(symbol, ()), float),
                self.rows(over),
            )
            if matrix.shape[-2:] != (rows, rows):
                raise ValueError(f"{symbol} needs a {rows} by {rows} matrix in values.")
            return matrix
        frame, name = self.data[over], self.values.get(symbol, str(symbol))
        if isinstance(frame, Mapping) and symbol in frame:
            name = symbol
        elif isinstance(over, Sample) and over.indicator.has(symbol):
            return np.ones((1, 1))
        elif not isinstance(name, str):
            if np.ndim(name):
                raise ValueError(f"Put the values of {symbol} in data, as a column.")
            return self._constant(symbol)
        elif name not in frame:
            self._refuse_namesake(symbol, self.values)
            what = symbol.sample if isinstance(symbol, Indicator) else symbol
            raise ValueError(
                f"The data for {over} has no column {name!r}. Name the column of "
                f"{symbol} in values, or give {what} a law."
            )
        elif isinstance(symbol, Indicator) and symbol not in self.values:
            for other in filter(symbol._looks_like, self._read_by_letter):
                raise ValueError(
                    f"{symbol.sample} and {other.sample} would both be read from the "
                    f"column {name!r}. Give each Sample a letter= of its own."
                )
            self._read_by_letter.add(symbol)
        try:
            return np.asarray(frame[name], dtype=float)[..., None]
        except (TypeError, ValueError):
            raise ValueError(f"The column {name!r} must hold only numbers.") from None

    @staticmethod
    def _refuse_namesake(missing: sympy.Basic, offered: Mapping[Any, Any]) -> None:
        refuse_namesakes([missing, *(k for k in offered if str(k) == str(missing))])

    def _sum(self, total: Summed) -> np.ndarray:
        over, keep = total.over, np.ones((1, 1), dtype=bool)
        if over not in self.data:
            if not over._parts:
                self._refuse_namesake(over, self.data)
                raise ValueError(f"There is no data for the set {over}.")
            if not isinstance(over, Sample):
                return np.asarray(
                    sum(self.value(Total(total.summand, p)) for p in over._parts)
                )
            return self._sum_by_indicator(total, over)
        return self._reduce(total, over, keep)

    def _sum_by_indicator(self, total: Summed, sample: Sample) -> np.ndarray:
        inside, home = sympy.S.One, sample
        while isinstance(home, Sample) and home not in self.data:
            inside, home = inside * Indicator(home), home._of
        homes = [home] if home in self.data else home._leaves
        if absent := [over for over in homes if over not in self.data]:
            raise ValueError(f"There is no data for {sample}, or for {absent[0]}.")
        sums = [self._reduce(total, h, self.value(inside, h) > 0) for h in homes]
        return np.asarray(sum(sums))

    def _reduce(self, total: Summed, over: Set, keep: np.ndarray) -> np.ndarray:
        keep = keep & np.ones((self.rows(over), 1), dtype=bool)
        if isinstance(total, PairTotal):
            keep = keep & keep.swapaxes(-1, -2) & ~np.eye(self.rows(over), dtype=bool)
        terms = np.where(keep, self.value(total.summand, over), 0.0)
        return terms.sum(axis=(-2, -1), keepdims=True)
