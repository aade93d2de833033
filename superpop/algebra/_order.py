"""Put laws in order, and check that they fit the expression."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import Any

import sympy

from ._input import refuse_namesakes
from ._laws import Law
from ._sets import Indicator, Sample, Set
from ._terms import Unit

Laws = Law | Sequence[Law]


def ordered(laws: Laws, given: Any = ()) -> list[Law]:
    """The laws to average over, each before those that it is conditional on."""
    listed = list(laws) if isinstance(laws, Sequence) else [laws]
    if not listed or not all(isinstance(law, Law) for law in listed):
        raise ValueError(f"Expected a Law or a list of laws; got {laws!r}.")
    for one, other in combinations(listed, 2):
        if one._symbol == other._symbol and (
            other._on is None or one._covers(other._on)
        ):
            raise ValueError(
                f"{one._symbol} has two laws for the same units. Give each its own "
                "set, with on=."
            )
    needs = {law: [o for o in listed if law._is_conditional_on(o)] for law in listed}
    try:
        order = list(TopologicalSorter(needs).static_order())[::-1]
    except CycleError as cycle:
        names = " -> ".join(str(law._symbol) for law in cycle.args[1])
        raise ValueError(f"The laws are conditional in a circle: {names}.") from None
    fixed = _symbols(given)
    for law in order:
        loose = [other._symbol for other in needs[law] if other._symbol not in fixed]
        if law._symbol in fixed and loose:
            raise ValueError(
                f"The law of {law._symbol} depends on {loose[0]}, so knowing it says "
                f"something about {loose[0]}. Put both in given=, or neither."
            )
    return [law for law in order if law._symbol not in fixed]


def refuse_mismatch(
    exprs: list[sympy.Expr], laws: Laws, given: Any = (), unit_in: Set | None = None
) -> None:
    """Refuse laws that would miss what they were plainly meant to make random."""
    if not isinstance(unit_in, Set | None):
        raise ValueError(f"unit_in takes a Set, not {unit_in!r}.")
    whole, listed = sympy.Tuple(*exprs), ordered(laws)
    homes = [] if unit_in is None else [unit_in]
    refuse_namesakes([whole, *homes, *_symbols(given), *(law._key for law in listed)])
    random = {law._symbol for law in listed}
    constants = {s.name for s in whole.free_symbols if type(s) is sympy.Symbol}
    for symbol in random:
        if symbol.is_Symbol and symbol.name in constants and not whole.has(symbol):
            raise ValueError(
                f"The expression's {symbol} is a constant, but the law's {symbol} "
                f"has a value for each unit. Make both with units('{symbol}')."
            )
    averaged = random - _symbols(given)
    for sample in whole.atoms(Sample):
        lawless = sample.size is not None and Indicator(sample) not in random
        if lawless and sample.indicator.has(*averaged):
            raise ValueError(
                f"{sample} is drawn from a random sample, so it needs a law too."
            )


def _symbols(given: Any) -> set[sympy.Expr]:
    found = set()
    for item in given if isinstance(given, Sequence) else [given]:
        symbol = item.indicator if isinstance(item, Sample) else item
        factors = sympy.Mul.make_args(sympy.sympify(symbol))
        if not all(isinstance(factor, Unit | Indicator) for factor in factors):
            raise ValueError(f"given= takes per-unit symbols or samples, not {item}.")
        found.update(factors)
    return found
