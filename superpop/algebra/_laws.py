"""Laws for per-unit random symbols that are independent between units."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy.core.symbol import Str
from sympy.utilities.iterables import multiset_partitions

from ._expand import sides
from ._input import exact
from ._sets import Indicator, Sample, Set
from ._terms import Expectation, PairTotal, Partner, Summed, Total, Unit, free_units

Errors = Callable[[np.random.Generator, tuple[int, ...]], np.ndarray]


class UnknownMoment(Unit):
    """Stands for a moment that the law does not give. It may yet cancel."""


def partitions(items: Sequence[Any]) -> Iterator[list[list[Any]]]:
    """Every way to cut the items into blocks, equal items told apart."""
    for blocks in multiset_partitions(len(items)):
        yield [[items[position] for position in block] for block in blocks]


def mobius(count: int) -> sympy.Expr:
    """The signed number of ways to close `count` things into one cycle."""
    return (-1) ** (count - 1) * sympy.factorial(count - 1)


class Law:
    """The moments of a per-unit random symbol, independent between units.

    Symbols with different laws are independent of each other, unless the moments
    of one mention the other: then they are its moments given the other.

    Parameters
    ----------
    symbol
        A symbol made by `units`.
    mean, variance
        Expressions in constants and other per-unit symbols.
    third, fourth
        Central moments. A result that needs one that is absent is refused.
    on
        The set in which the law holds; everywhere by default. Outside the sets of
        its laws, a symbol is a fixed number.
    """

    def __init__(
        self,
        symbol: sympy.Expr,
        mean: Any,
        variance: Any,
        third: Any = None,
        fourth: Any = None,
        *,
        on: Set | None = None,
    ) -> None:
        if type(symbol) not in (Unit, Indicator):
            raise ValueError(
                f"A law belongs to one per-unit symbol, made by units(); got {symbol}."
            )
        if isinstance(on, Sample):
            raise ValueError(
                f"A law cannot hold only in the random sample {on}. State it for "
                f"the population {on._population}."
            )
        if not isinstance(on, Set | None):
            raise ValueError(f"on= takes one Set, not {on!r}. Join sets with union().")
        given = {0: 1, 1: 0, 2: variance, 3: third, 4: fourth}
        self._symbol, self._on, self._mean = symbol, on, exact(mean)
        self._central = {k: exact(m) for k, m in given.items() if m is not None}
        if self._central[2].is_negative:
            raise ValueError(f"The variance of {symbol} is negative: {variance}.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._symbol}, mean={self._mean})"

    @property
    def _parameters(self) -> sympy.Tuple:
        return sympy.Tuple(self._mean, *self._central.values())

    @property
    def _key(self) -> sympy.Tuple:
        """What tells this law from others, inside an unevaluated expectation."""
        place = Str("everywhere") if self._on is None else self._on
        return sympy.Tuple(
            self._symbol, place, Str(type(self).__name__), self._parameters
        )

    def _covers(self, over: Set) -> bool:
        return self._on is None or not set(over._leaves).isdisjoint(self._on._leaves)

    def _is_conditional_on(self, other: Law) -> bool:
        return mentions(self._parameters, other._symbol)

    @lru_cache(maxsize=2**14)  # noqa: B019 - laws are small and never change
    def _moves(self, expr: sympy.Basic) -> bool:
        """Whether a total in this normal form is random under the law."""
        if isinstance(expr, Expectation):
            if any(key[:2] == self._key[:2] for key in expr.keys):
                return False
            return self._moves(expr.inner) or any(
                mentions(key[3], self._symbol) for key in expr.keys
            )
        if (
            isinstance(expr, Summed)
            and self._covers(expr.over)
            and free_units(expr.summand) & {self._symbol, Partner(self._symbol)}
        ):
            return True
        return any(map(self._moves, expr.args))

    def _are_independent(self, left: sympy.Expr, right: sympy.Expr) -> bool:
        return _leaves(left).isdisjoint(_leaves(right))

    def _expect(self, product: sympy.Expr) -> sympy.Expr | None:
        """E of a product of random totals, or None where there is no closed form."""
        if isinstance(product, PairTotal):
            first, second, both = sides(product.summand)
            i, j = self._peel(first), self._peel(second)
            if i is None or j is None or mentions(both, self._symbol):
                return None
            joint = self._pair_moment(i[1], j[1])
            return PairTotal(i[0] * Partner(j[0]) * both * joint, product.over)
        factors = []
        for total, times in product.as_powers_dict().items():
            if not (isinstance(total, Total) and times.is_Integer and times > 0):
                return None
            if (peeled := self._peel(total.summand)) is None:
                return None
            factors += [(*peeled, total.over)] * int(times)
        return self._expect_totals(factors)

    def _peel(self, monomial: sympy.Expr) -> tuple[sympy.Expr, int] | None:
        """A summand as a fixed factor and a whole power of the random symbol."""
        power = sympy.sympify(monomial.as_powers_dict().get(self._symbol, 0))
        if not (power.is_Integer and power >= 0):
            return None
        fixed = monomial / self._symbol**power
        if self._symbol in free_units(fixed) or self._moves(fixed):
            return None
        return fixed, int(power)

    def _expect_totals(self, factors: list[tuple[Any, int, Set]]) -> sympy.Expr | None:
        """Sum, over the partitions of the factors, products of totals of cumulants."""

        def cumulant_total(block: list[tuple[Any, int, Set]]) -> sympy.Expr:
            powers = tuple(sorted(power for _, power, _ in block))
            return on_one_unit(block, self._cumulant(powers))

        return sympy.Add(
            *(sympy.Mul(*map(cumulant_total, cut)) for cut in partitions(factors))
        )

    def _pair_moment(self, at_i: int, at_j: int) -> sympy.Expr:
        return self._moment(at_i) * Partner(self._moment(at_j))

    @lru_cache(maxsize=2**10)  # noqa: B019
    def _cumulant(self, powers: tuple[int, ...]) -> sympy.Expr:
        """The joint cumulant of several powers of one unit's symbol."""
        terms = (
            mobius(len(cut)) * sympy.Mul(*(self._moment(sum(block)) for block in cut))
            for cut in partitions(powers)
        )
        return sympy.expand(sympy.Add(*terms))

    def _moment(self, order: int) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.binomial(order, k)
                * self._mean ** (order - k)
                * self._about_mean(k)
                for k in range(order + 1)
            )
        )

    def _about_mean(self, order: int) -> sympy.Expr:
        unknown = UnknownMoment(f"central moment of order {order} of {self._symbol}")
        return self._central.get(order, unknown)

    def _draw(
        self,
        value: Callable[[Any], np.ndarray],
        rng: np.random.Generator,
        errors: Errors,
    ) -> np.ndarray:
        """Draw the symbol; `value` gives an expression as replicates by units."""
        mean, variance = value(self._mean), value(self._central[2])
        if (variance < 0).any():
            raise ValueError(
                f"The variance of {self._symbol} is negative on this data."
            )
        return mean + np.sqrt(variance) * errors(rng, mean.shape)


class Normal(Law):
    """A normal `Law`, which has moments of every order."""

    def __init__(
        self, symbol: sympy.Expr, mean: Any, variance: Any, *, on: Set | None = None
    ) -> None:
        super().__init__(symbol, mean, variance, on=on)

    def _about_mean(self, order: int) -> sympy.Expr:
        if order % 2:
            return sympy.S.Zero
        return sympy.factorial2(order - 1) * self._central[2] ** (order // 2)

    def _draw(
        self,
        value: Callable[[Any], np.ndarray],
        rng: np.random.Generator,
        errors: Errors,
    ) -> np.ndarray:
        return super()._draw(value, rng, np.random.Generator.standard_normal)


class Bernoulli(Law):
    """The `Law` of a symbol that is 1 with probability `p`, and else 0."""

    def __init__(self, symbol: sympy.Expr, p: Any, *, on: Set | None = None) -> None:
        p = exact(p)
        if p.is_number and not 0 <= p <= 1:
            raise ValueError(f"The probability {p} = {float(p):.3g} is not in [0, 1].")
        super().__init__(symbol, p, p * (1 - p), on=on)

    def _moment(self, order: int) -> sympy.Expr:
        return self._mean if order else sympy.S.One

    def _draw(
        self,
        value: Callable[[Any], np.ndarray],
        rng: np.random.Generator,
        errors: Errors,
    ) -> np.ndarray:
        p = value(self._mean)
        if ((p < 0) | (p > 1)).any():
            raise ValueError(f"The probability {self._mean} is not between 0 and 1.")
        return (rng.random(p.shape) < p).astype(float)


def on_one_unit(factors: list[tuple[Any, int, Set]], weight: Any = 1) -> sympy.Expr:
    """The total of the factors' fixed parts, all read at the same unit."""
    fixed, _, sets = zip(*factors, strict=True)
    if len(set(sets)) > 1:
        return sympy.S.Zero
    return Total(weight * sympy.Mul(*fixed), sets[0])


def mentions(expr: sympy.Basic, symbol: sympy.Expr) -> bool:
    """Whether the symbol appears, if only as the indicator of a sample summed over."""
    return expr.has(symbol) or any(
        sample.indicator.has(symbol) for sample in expr.atoms(Sample)
    )


def _leaves(expr: sympy.Expr) -> set[Set]:
    return {leaf for over in expr.atoms(Set) for leaf in over._leaves}
