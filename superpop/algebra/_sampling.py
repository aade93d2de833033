"""Laws for the inclusion indicators of a random sample."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from ._expand import expand_totals, sides
from ._input import exact
from ._laws import Bernoulli, Errors, Law, mobius, on_one_unit, partitions
from ._sets import Indicator, Sample, Set
from ._terms import Pair, PairTotal, Partner, Total


class _SamplingLaw(Bernoulli):
    def __init__(self, sample: Sample, pi: Any) -> None:
        self._sample = sample
        super().__init__(Indicator(sample), pi)

    def _is_conditional_on(self, other: Law) -> bool:
        later_phase = other is not self and self._sample.indicator.has(other._symbol)
        return later_phase or super()._is_conditional_on(other)


def _checked(sample: Any) -> Sample:
    if not isinstance(sample, Sample):
        raise ValueError(
            f"A sampling law needs a random sample, but {sample} is fixed. "
            f"Make it with Sample('{sample}', of=population)."
        )
    return sample


class PoissonSampling(_SamplingLaw):
    """Each unit enters the sample by itself, with probability `pi`."""

    def __init__(self, sample: Sample, pi: Any) -> None:
        if _checked(sample).size is not None:
            raise ValueError(
                f"A Poisson sample has a random size, but {sample} was given the "
                f"size {sample.size}. Leave the size out."
            )
        super().__init__(sample, pi)


class SimpleRandomSampling(_SamplingLaw):
    """Every subset of the sample's size is equally likely. Exact to any order.

    Examples
    --------
    >>> from superpop.algebra import E, units
    >>> y, (n, N) = units("y"), sympy.symbols("n N")
    >>> sam = Sample("sam", of=Set("U", N), size=n)
    >>> E(Total(y, sam), SimpleRandomSampling(sam))
    n*Total(y, U)/N
    """

    def __init__(self, sample: Sample) -> None:
        if _checked(sample).size is None:
            raise ValueError(f"Simple random sampling needs a size: give {sample} one.")
        self._available = Total(1, sample._of)
        super().__init__(sample, sample.size / self._available)

    def _all_drawn(self, count: int) -> sympy.Expr:
        """The probability that `count` given units are all in the sample."""
        n, available = self._sample.size, self._available
        if available.is_number and count > available:
            return sympy.S.Zero
        return sympy.Mul(*((n - k) / (available - k) for k in range(count)))

    def _are_independent(self, left: sympy.Expr, right: sympy.Expr) -> bool:
        return False

    def _pair_moment(self, at_i: int, at_j: int) -> sympy.Expr:
        return self._all_drawn(at_i + at_j)

    def _expect_totals(self, factors: list[tuple[Any, int, Set]]) -> sympy.Expr:
        # The factors of one block fall on one unit, and different blocks on different
        # units. A sum over different units is a signed sum of products of totals.
        return sympy.Add(
            *(
                self._all_drawn(len(cut))
                * sympy.Mul(*(mobius(len(b)) * on_one_unit(sum(b, [])) for b in merged))
                for cut in partitions(factors)
                for merged in partitions(cut)
            )
        )

    def _draw(
        self,
        value: Callable[[Any], np.ndarray],
        rng: np.random.Generator,
        errors: Errors,
    ) -> np.ndarray:
        parent = self._sample._of
        available = value(parent.indicator if isinstance(parent, Sample) else 1) > 0
        size = value(self._sample.size)
        if (size != np.round(size)).any() or (size[:, 0] > available.sum(axis=1)).any():
            raise ValueError(
                f"The size of {self._sample} must be a whole number, and at most "
                f"the size of {parent}."
            )
        keys = np.where(available, rng.random(available.shape), np.inf)
        return (keys.argsort(axis=1).argsort(axis=1) < size).astype(float)


class Sampling(_SamplingLaw):
    """Any design, known by its inclusion probabilities. Exact to second order.

    Parameters
    ----------
    sample
        If it has a size, the design has that fixed size: see `reduce`.
    pi
        The probability that unit i is drawn.
    pi_ij
        The probability that two different units are both drawn, usually a `Pair`.
    """

    def __init__(self, sample: Sample, pi: Any, pi_ij: Any) -> None:
        if len(_checked(sample)._leaves) > 1:
            raise ValueError(
                f"{sample} is drawn from a union. Give each part a sample of its "
                "own, or treat the population as one Set."
            )
        self._joint = exact(pi_ij)
        super().__init__(sample, pi)

    @property
    def _parameters(self) -> sympy.Tuple:
        return sympy.Tuple(self._mean, self._joint)

    def reduce(self, expr: sympy.Expr) -> sympy.Expr:
        """Apply what a fixed size n implies.

        The pi add up to n, and the pi_ij of unit i add up to (n - 1) pi. Where the
        size is random, this only expands the totals.
        """
        expr, n = expand_totals(exact(expr)), self._sample.size
        if n is None or isinstance(self._sample._of, Sample):
            return expr
        (population,) = self._sample._leaves
        rows = {}
        for total in expr.atoms(PairTotal):
            first, second, both = sides(total.summand)
            is_row_sum = isinstance(both, Pair) and 1 in (first, second)
            if is_row_sum and (both, total.over) == (self._joint, population):
                rows[total] = (n - 1) * Total(self._mean * first * second, population)
        expected_size = expand_totals(Total(self._mean, population))
        expr = expand_totals(expr.xreplace(rows))
        return expr.xreplace(
            {expected_size: n} if isinstance(expected_size, Total) else {}
        )

    def _pair_moment(self, at_i: int, at_j: int) -> sympy.Expr:
        return self._joint if at_i and at_j else super()._pair_moment(at_i, at_j)

    def _expect_totals(self, factors: list[tuple[Any, int, Set]]) -> sympy.Expr | None:
        if len(factors) > 2:
            return None
        fixed, _, (over, *_) = zip(*factors, strict=True)
        same_unit = Total(self._mean * sympy.Mul(*fixed), over)
        if len(factors) == 1:
            return same_unit
        return same_unit + PairTotal(self._joint * fixed[0] * Partner(fixed[1]), over)

    def _draw(
        self,
        value: Callable[[Any], np.ndarray],
        rng: np.random.Generator,
        errors: Errors,
    ) -> np.ndarray:
        raise ValueError(
            "Inclusion probabilities alone do not say how to draw a sample. Draw it "
            "with superpop.design, and pass it to evaluate() as the indicator's column."
        )
