"""One link's variances from its residuals alone, without trusting c."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ._columns import Floats
from ._fit import cross_products, dot, leverages, quotient, shrinkage, times, trace
from ._groups import sum_by
from ._link import Link
from ._strata import Tree


class Sandwich:
    """Leverage-adjusted residuals, and what they say in each node."""

    def __init__(self, link: Link, tree: Tree) -> None:
        sample, fits = link.sample, link.fits
        self.link, self._tree = link, tree
        self.donor = fits.donor.take(sample.leaf)
        self.residual = sample.residuals(fits.slope, self.donor)
        self.error = self._adjusted()
        factor = sample.w / sample.c * self.error
        self.score: Floats = factor[:, None] * sample.x
        self.meat = cross_products(tree, sample, factor**2)

        # A ratio of sums: the mean of e²/c would be right for Σ c only if c were.
        self._squares = tree.sum(sample.leaf, sample.w * self.error**2)
        self.sigma2 = quotient(
            self._squares, tree.sum(sample.leaf, sample.w * sample.c)
        )

        # The square of a slope overstates β² by the slope's variance.
        noise = trace(fits.inverse, self.meat)
        signal = dot(fits.slope, times(fits.B, fits.slope))
        self.shrinkage = shrinkage(noise, signal)

    @cached_property
    def direction(self) -> Floats:
        """In each node, the combination z = x'd of the terms that matters to a total.

        With d = B⁺ Σ w x, z is c wherever c is among the terms: 1, for least squares
        with an intercept. Only its direction counts, so with one term it is x.
        """
        sample, inverse = self.link.sample, self.link.fits.inverse
        if sample.x.shape[1] == 1:
            return np.sqrt(inverse[:, 0])
        return times(inverse, self._tree.sum(sample.leaf, sample.w[:, None] * sample.x))

    @property
    def df(self) -> Floats:
        """Satterthwaite's (Σ m)²/Σ m², each squared residual being one estimate m.

        It is the lesser for sigma2 and for the slope, and small if a few units rule.
        """
        tree, sample, fits = self._tree, self.link.sample, self.link.fits
        fourth = tree.sum(sample.leaf, (sample.w * self.error**2) ** 2)
        df = np.minimum(fits.df, quotient(self._squares**2, fourth))
        slope = dot(self.direction, times(self.meat, self.direction))
        for level in np.unique(tree.level[fits.donor]):
            node = tree.path[level].take(sample.leaf)
            terms = dot(self.score, self.direction.take(node, axis=0)) ** 2
            fourth = sum_by(node, terms**2, tree.n_nodes)
            df = np.where(fourth > 0, np.minimum(df, quotient(slope**2, fourth)), df)
        return np.where(fits.able & (self._squares > 0), np.maximum(df, 1), np.inf)

    def variance_net_of_fit(
        self, squares: Floats, overlap: Floats, d: Floats
    ) -> Floats:
        """In each node, var(Σ u - d' Σ w x e/c): a sum of errors u, once β is fitted.

        `squares` is Σ u², and `overlap` is the sum of u times the `score`.
        """
        return squares + dot(d, times(self.meat, d) - 2 * overlap)

    def _adjusted(self) -> Floats:
        """Residuals from each unit's own fit, scaled to the model's variance c σ²."""
        sample, fits = self.link.sample, self.link.fits
        _, kept = leverages(sample, fits, self.donor)
        # A unit that has a coefficient to itself leaves no residual to go by.
        exact = np.flatnonzero(kept < 1e-9)
        kept[exact] = 1
        error = self.residual / np.sqrt(kept)
        error[exact] = np.sqrt(sample.c[exact] * fits.sigma2[self.donor[exact]])
        return error
