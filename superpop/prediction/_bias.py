"""Bias that shows as residuals which do not add up to 0.

They always do in a ratio fit, but not with another power, nor among the strata that
borrow a fit, nor among the units with c = 0, which no fit sees.
"""

from __future__ import annotations

import numpy as np

from ._cells import Cells, State
from ._columns import Floats
from ._fit import dot, quotient, shrinkage, times
from ._groups import Groups, sum_by
from ._link import Link, design_matrix
from ._sandwich import Sandwich
from ._sweep import Exposure
from ._term import Term


class Offset:
    """The mean error of the strata that use a fit, shared out by the units' size."""

    def __init__(self, state: State, sandwich: Sandwich, from_strata: Floats) -> None:
        link = sandwich.link
        self._size, sampled = link.c, link.sample.c
        if link.model._scale is not None and link.model.power != 1:
            self._size = np.abs(state.values[link.model._scale])
            sampled = self._size.take(link.sample.rows)
        self._per_size = _offset(sandwich, sampled, from_strata)

    def bias(self, cells: Cells, part: Exposure) -> Floats:
        """Of each exposed cell, with its sign."""
        if not self._per_size.any():
            return np.zeros(len(part.cell))
        size = cells.sum(self._size).take(part.cell)
        return part.a * self._per_size.take(part.donor) * size


class ZeroScale:
    """Imputed units with c = 0 are taken to err as the respondents with c = 0 do."""

    def __init__(self, state: State, link: Link) -> None:
        tree, rows = state.tree, link.zero_scale
        leaf, x = tree.leaf[rows], design_matrix(link.model, state.values, rows)
        residual = link.values[rows] - dot(x, link.fits.slope[link.fits.donor[leaf]])
        n, total, squares = (tree.sum(leaf, residual**power) for power in (0, 1, 2))
        self._zero = link.c == 0
        self._node, self._df = tree.nearest(n > 1), np.maximum(n - 1, 1)
        self._mean, self._square = quotient(total, n), quotient(squares, n)

    def bias(self, cells: Cells, part: Exposure) -> Floats:
        """Of each exposed cell, with its sign."""
        mean = self._mean[self._node[part.donor]]
        return part.a * mean * cells.sum(self._zero)[part.cell]

    def scatter(self, cells: Cells, domains: Groups, part: Exposure) -> Term:
        node, tree = self._node[part.donor], cells.state.tree
        scatter = part.a**2 * self._square[node] * cells.sum(self._zero)[part.cell]
        rows = part.cell, node, np.zeros((len(node), 1))
        nothing = np.zeros((tree.n_nodes, 1, 1))
        return Term(tree, domains, *rows, nothing, self._df, scatter=scatter)


def _offset(sandwich: Sandwich, size: Floats, from_strata: Floats) -> Floats:
    """For each fit, Σ w r / Σ w size over the strata that use it, shrunk towards 0.

    `from_strata` is the variance that differing slopes, already charged, explain.
    """
    sample, fits = sandwich.link.sample, sandwich.link.fits

    def over_users(values: Floats) -> Floats:
        return sum_by(sandwich.donor, values, len(fits.n))

    total = over_users(sample.w * sandwich.residual)
    # Σ w r = Σ w e over the users, less d' Σ w x e/c over the whole fit.
    d = times(fits.inverse, over_users(sample.w[:, None] * sample.x))
    error = sample.w * sandwich.error
    squares = over_users(error**2)
    overlap = over_users(error[:, None] * sandwich.score)
    variance = sandwich.variance_net_of_fit(squares, overlap, d) + from_strata
    kept = shrinkage(variance, total**2)
    kept[total**2 <= 1e-16 * squares] = 0  # 0 by construction, but for rounding
    return kept * quotient(total, over_users(sample.w * size))
