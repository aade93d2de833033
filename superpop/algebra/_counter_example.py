"""Find small numbers on which two expressions differ."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from ._evaluate import evaluate
from ._expand import expand_totals
from ._printing import latex
from ._sets import Indicator, Sample, Set
from ._terms import Expectation, Pair, Summed, Unit, free_units, indices

_TRIES = 40


@dataclass(frozen=True)
class CounterExample:
    """Arguments for `evaluate`, and the two sides' values on them."""

    data: dict[Set, dict[Any, list[float]]]
    values: dict[Any, Any]
    left: float
    right: float

    def _lines(self, write: Any, words: str) -> list[str]:
        constants = [f"{write(k)} = {_numbers(v)}" for k, v in self.values.items()]
        opening = "For example, with " if constants else "For example,"
        lines = [words % opening + ", ".join(constants)]
        for over, columns in self.data.items():
            listed = [f"{write(k)} = {_numbers(v)}" for k, v in columns.items()]
            lines += [words % "in " + f"{write(over)}: " + ", ".join(listed)] * bool(
                listed
            )
        return [
            *lines,
            words % f"left is {self.left:.6g} and right is {self.right:.6g}.",
        ]

    def __str__(self) -> str:
        return "\n".join(self._lines(str, "%s"))

    def latex_lines(self) -> list[str]:
        return self._lines(latex, r"\text{%s}")


def _numbers(value: Any) -> str:
    if np.ndim(value):
        return "(" + ", ".join(map(_numbers, value)) + ")"
    return f"{value:g}"


def counter_example(left: sympy.Expr, right: sympy.Expr) -> CounterExample | None:
    """Try a few small populations. None proves nothing."""
    both = sympy.Tuple(left, right, expand_totals(left), expand_totals(right))
    if both.has(Expectation):
        return None
    rng = np.random.default_rng(0)
    for attempt in range(_TRIES):
        try:
            data, values = _small_case(both, rng)
            if attempt:
                _redraw_samples(data, rng)
            if not _sizes_hold(both, data, values):
                continue
            a, b = (
                evaluate(expand_totals(side), data, values) for side in (left, right)
            )
        except (ValueError, TypeError):
            continue
        if abs(a - b) > 1e-6 * max(abs(a), abs(b), 1e-6):
            return CounterExample(data, values, float(a) + 0.0, float(b) + 0.0)
    return None


def _small_case(exprs: sympy.Tuple, rng: np.random.Generator) -> tuple[Any, Any]:
    def by_name(items: Any) -> list[Any]:
        return sorted(items, key=str)

    sets = exprs.atoms(Set)
    sizes = sympy.Tuple(*(s.size for s in sets if s.size is not None))
    counts = sizes.free_symbols
    values: dict[Any, Any] = {}
    for symbol in by_name(exprs.free_symbols | counts):
        if not isinstance(symbol, Unit):
            # A capital counts a population, which must outnumber its sample.
            low = 5 if symbol.name[0] == "N" or symbol.name.isupper() else 2
            values[symbol] = _sign(symbol) * int(rng.integers(low, low + 2))
    for symbol in by_name(free_units(exprs)):
        values[symbol] = _column(symbol, 1, rng)[0]
    data: dict[Set, dict[Any, list[float]]] = {}
    for total in by_name(exprs.atoms(Summed)):
        if isinstance(total.over, Sample) or total.over._parts:
            continue
        size = int(total.over.size.xreplace(values))
        columns = data.setdefault(total.over, {})
        per_unit = free_units(expand_totals(total.summand))
        for symbol in by_name(s.args[0] if indices(s) == "j" else s for s in per_unit):
            if isinstance(symbol, Pair):
                matrix = rng.integers(1, 3, (size, size))
                values.setdefault(symbol, ((matrix + matrix.T) / 20).tolist())
            elif symbol not in columns:
                columns[symbol] = _column(symbol, size, rng, values)
    return data, values


def _redraw_samples(data: dict[Set, Any], rng: np.random.Generator) -> None:
    """Move the samples about, so that two of them can differ."""
    for columns in data.values():
        for symbol, column in columns.items():
            if isinstance(symbol, Indicator):
                is_sized = symbol.sample.size is not None
                if is_sized and len(symbol.sample._leaves) == 1:
                    columns[symbol] = rng.permutation(column).tolist()
                else:
                    columns[symbol] = rng.integers(0, 2, len(column)).tolist()


def _sizes_hold(exprs: sympy.Tuple, data: dict[Set, Any], values: Any) -> bool:
    """Whether each sample has as many units as it is said to have."""
    for sample in exprs.atoms(Sample):
        if sample.size is None:
            continue
        size, room = sample.size.xreplace(values), sample._of.size
        if room is not None and size > room.xreplace(values):
            return False
        frames = [data.get(leaf, {}) for leaf in sample._leaves]
        phases = sympy.Mul.make_args(sample.indicator)
        seen = [f for f in frames if all(phase in f for phase in phases)]
        count = sum(np.prod([f[p] for p in phases], axis=0).sum() for f in seen)
        if count > size or (len(seen) == len(frames) and count < size):
            return False
    return True


def _sign(symbol: sympy.Expr) -> int:
    return -1 if symbol.is_nonpositive else 1


def _column(
    symbol: sympy.Expr, size: int, rng: np.random.Generator, values: Any = None
) -> list[float]:
    if isinstance(symbol, Indicator):
        fixed = symbol.sample.size
        drawn = (size + 1) // 2 if fixed is None else int(fixed.xreplace(values))
        return [float(position < drawn) for position in range(size)]
    scale = 10 if str(symbol) in ("pi", "p") and not symbol.is_integer else 1
    return (_sign(symbol) * rng.integers(1, 6, size) / scale).tolist()
