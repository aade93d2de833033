"""How much the slopes of the strata under a fit differ, estimated by moments.

With z = x'd, a unit has t = w z r/c and b = w z²/c, and t ≈ b δ + noise. Two parts of
a stratum share its δ and nothing finer, so the product of their t estimates var δ
with no model for the noise, and one outlier cannot pass for a difference of strata.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._columns import Floats, Ints
from ._fit import dot, quotient
from ._groups import sum_by
from ._sandwich import Sandwich
from ._strata import Tree


@dataclass(frozen=True)
class Spread:
    """The strata of one level, under the fits of a higher one."""

    stratum: Ints  # (strata,) nodes k
    fit: Ints  # (strata,) the node h above each
    variance: Floats  # (strata,) the expected δ_k²
    share: Floats  # (strata,) f_k
    deviation: Floats  # (strata,) the sample's δ_k, scaled to equal noise
    df: Floats  # (nodes,) for each fit
    in_residuals: Floats  # (nodes,) what δ adds to var Σ w r over a fit's users


def spreads(tree: Tree, sandwich: Sandwich, top: int) -> list[Spread]:
    """The spread at each level below the fits of the level `top`, coarse to fine."""
    sums = _Sums(tree, sandwich, top)
    levels = [np.flatnonzero(tree.level == j) for j in range(top + 1, len(tree.path))]
    t, b, share, users, size = sums.t, sums.b, sums.share, sums.users, tree.n_nodes

    # Downwards: the variance that each level adds to what it inherits from above.
    added, inherited, dfs = np.zeros(size), np.zeros(size), []
    for k, children in zip(levels, [*levels[1:], None], strict=True):
        from_above = inherited[tree.parent[k]]
        added[k], df = sums.added_variance(k, children, from_above)
        inherited[k] = from_above + added[k] * sums.centred(k)
        dfs.append(df)

    # Upwards: a stratum's own respondents say something about its own δ.
    found, from_below = [], sums.noise * b
    for k, df in zip(levels[::-1], dfs[::-1], strict=True):
        h, signal = sums.fit[k], added[k] * b[k] ** 2
        everything = signal + from_below[k] + inherited[tree.parent[k]] * b[k] ** 2
        trust = quotient(signal, everything)
        variance = (trust * quotient(t[k], b[k])) ** 2 + (1 - trust) * added[k]
        in_residuals = sum_by(h, variance * (users[k] - share[k] * users[h]) ** 2, size)
        deviation = quotient(t[k], np.sqrt(b[k]))
        found.append(Spread(k, h, variance, share[k], deviation, df, in_residuals))
        from_below = sum_by(tree.parent[k], signal + from_below[k], size)
    return found[::-1]


class _Sums:
    """Each node's sums of t and b, from the fit above it at the level `top`."""

    def __init__(self, tree: Tree, sandwich: Sandwich, top: int) -> None:
        sample, fits = sandwich.link.sample, sandwich.link.fits
        node = tree.path[top].take(sample.leaf)
        z = dot(sample.x, sandwich.direction.take(node, axis=0))
        wz = sample.w * z
        weight = wz / sample.c
        t, b = weight * sample.residuals(fits.slope, node), weight * z
        self.t, self.b = tree.sum(sample.leaf, t), tree.sum(sample.leaf, b)
        # Σ w z over the respondents whose stratum uses that fit.
        self.users = tree.sum(sample.leaf, wz * (sandwich.donor == node))
        self.fit = np.zeros(tree.n_nodes, dtype=np.intp)
        self.fit[tree.path[top:]] = tree.path[top]
        self.share = quotient(self.b, self.b[self.fit])
        self._tree, self._n = tree, fits.n
        self._of_units = [tree.sum(sample.leaf, each) for each in _squares(t, b)]
        self.noise = quotient(self._of_units[0], self.b)[self.fit]

    def centred(self, k: Ints) -> Floats:
        """var(δ_k - Σ f δ) / var δ: residuals measure δ_k from the fit's average."""
        squares = self._by_fit(k, self.share[k] ** 2)[self.fit[k]]
        return 1 - 2 * self.share[k] + squares

    def added_variance(
        self, k: Ints, children: Ints | None, inherited: Floats
    ) -> tuple[Floats, Floats]:
        """var δ for the strata k of one level, and each fit's degrees of freedom."""
        t, b, h = self.t[k], self.b[k], self.fit[k]
        tt, bb, btt, n_parts = (each[k] for each in self._of_parts(children))
        paired = n_parts > 1
        pairs = paired * (b**2 - bb)
        # Fitting β makes residuals negatively correlated: put that back.
        noise = quotient(self._by_fit(k, tt), self.b)[h]
        fitted = quotient(2 * (b * tt - btt) - pairs * noise, self.b[h])
        products = paired * (t**2 - tt + fitted) - pairs * inherited
        seen = self._by_fit(k, quotient(products, b))
        per_variance = self._by_fit(k, quotient(pairs * self.centred(k), b))
        df = self._by_fit(k, paired.astype(float)) - 1
        variance = np.maximum(quotient(seen, per_variance) * (df > 0), 0)
        return variance[h], np.maximum(df, 1)

    def _of_parts(self, children: Ints | None) -> list[Floats]:
        """Σ t², Σ b², Σ b t² and a count, over a node's children or else its units."""
        if children is None:
            return [*self._of_units, self._n]
        parent, sampled = self._tree.parent[children], np.sign(self._n[children])
        parts = *_squares(self.t[children], self.b[children]), sampled
        return [sum_by(parent, each, self._tree.n_nodes) for each in parts]

    def _by_fit(self, k: Ints, values: Floats) -> Floats:
        return sum_by(self.fit[k], values, self._tree.n_nodes)


def _squares(t: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    tt = t**2
    return tt, b**2, b * tt
