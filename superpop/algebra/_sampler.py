"""Simulate the very expression that was derived, with no second implementation."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from ._evaluate import Data, Evaluator, Values, evaluate
from ._input import exact
from ._laws import Errors, Law
from ._order import Laws, ordered, refuse_mismatch
from ._sampling import _SamplingLaw
from ._sets import Indicator, Sample, Set


def sampler(
    exprs: Any, laws: Laws, data: Data, values: Values | None = None
) -> Callable[..., Any]:
    """Turn expressions and their laws into a function that draws them.

    Parameters
    ----------
    exprs
        An expression, or a dict of them by name.
    laws
        As for `E`. A plain `Law` fixes the mean and the variance of the draws; their
        shape, and so their higher moments, come from ``errors``.
    data, values
        The fixed per-unit symbols and the constants, as for `evaluate`.

    Returns
    -------
    callable
        ``draw(rng, size, errors=normal)``, as `superpop.checks.simulate` takes it.
        It returns ``size`` values of each expression.

    Examples
    --------
    >>> from superpop.algebra import Total, units
    >>> y, sam = units("y"), Set("sam", 3)
    >>> draw = sampler(Total(y, sam), Law(y, mean=2, variance=1), {sam: {}})
    >>> round(draw(np.random.default_rng(1), 10_000).mean())
    6
    """
    order, values = ordered(laws)[::-1], dict(values or {})
    values = Evaluator(data, values).values
    listed = exprs.values() if isinstance(exprs, Mapping) else [exprs]
    refuse_mismatch([exact(expr) for expr in listed], laws)
    for law in order:
        if isinstance(law, _SamplingLaw):
            _require_frame(law._sample, data)
    for one, other in combinations(data, 2):
        if not set(one._leaves).isdisjoint(other._leaves):
            raise ValueError(
                f"{one} and {other} share units: give data for each unit once."
            )

    def draw(
        rng: np.random.Generator,
        size: int,
        errors: Errors = np.random.Generator.standard_normal,
    ) -> Any:
        drawn = {
            over: {key: frame[key] for key in frame} for over, frame in data.items()
        }
        for law in order:
            _draw_symbol(law, Evaluator(drawn, values), rng, size, errors)

        def result(expr: Any) -> np.ndarray:
            return np.broadcast_to(evaluate(expr, drawn, values), size)

        if isinstance(exprs, Mapping):
            return {name: result(expr) for name, expr in exprs.items()}
        return result(exprs)

    return draw


def _require_frame(sample: Sample, data: Data) -> None:
    """A sample can be drawn only from a list of all the units that it may take."""
    covered = {leaf for over in data for leaf in over._leaves}
    drawn = [s for s in data if isinstance(s, Sample)]
    if not covered >= set(sample._leaves) or any(
        s.indicator.has(Indicator(sample)) for s in drawn
    ):
        raise ValueError(
            f"{sample} is drawn afresh in each replicate: give data for the whole of "
            f"{sample._of}."
        )


def _draw_symbol(
    law: Law, numbers: Evaluator, rng: np.random.Generator, size: int, errors: Errors
) -> None:
    """Add one random symbol's column to the frames that its law covers."""
    scope = law._sample._population if isinstance(law, _SamplingLaw) else law._on
    sets: list[Set] = []
    for over in numbers.data:
        if scope is None or set(over._leaves) <= set(scope._leaves):
            sets.append(over)
        elif not set(over._leaves).isdisjoint(scope._leaves):
            raise ValueError(f"A law holds in part of {over}: give data for its parts.")
    if not sets:
        raise ValueError(f"There is no data for the units of {law._symbol}.")

    def value(expr: Any) -> np.ndarray:
        columns = [numbers.value(sympy.sympify(expr), over)[..., 0] for over in sets]
        shapes = [(size, numbers.rows(over)) for over in sets]
        return np.hstack(list(map(np.broadcast_to, columns, shapes)))

    ends = np.cumsum([numbers.rows(over) for over in sets])[:-1]
    for over, column in zip(
        sets, np.hsplit(law._draw(value, rng, errors), ends), strict=True
    ):
        numbers.data[over][law._symbol] = column
