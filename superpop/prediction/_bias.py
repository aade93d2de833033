"""Bias that shows as residuals which do not add up to 0.

They always do in a ratio fit, but not with another power, nor among the strata that
borrow a fit, nor among the units with c = 0, which no fit sees.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ._cells import Cells, State
from ._columns import Floats
from ._fit import dot, quotient, times
from ._groups import Groups, sum_by
from ._sandwich import Sandwich
from ._sweep import Exposure
from ._term import Term


class Bias:
    """The mean error of one link's imputed units, as its respondents show it."""

    def __init__(self, state: State, sandwich: Sandwich, from_strata: Floats) -> None:
        tree, link = state.tree, sandwich.link
        # The bias is shared out in proportion to the units' size.
        self._size, sampled = link.c, link.sample.c
        if link.model._scale is not None and link.model.power != 1:
            self._size = np.abs(state.values[link.model._scale])
            sampled = self._size.take(link.sample.rows)
        self._offset = _offset(sandwich, sampled, from_strata)
        rows = link.zero_scale
        leaf = tree.leaf[rows]
        x = np.array([state.values[name][rows] for name in link.model._design]).T
        residual = link.values[rows] - dot(x, link.fits.slope[link.fits.donor[leaf]])
        n, total, squares = (tree.sum(leaf, residual**power) for power in (0, 1, 2))
        self._zero = link.c == 0 if len(rows) else None
        self._zero_node, self._zero_df = tree.nearest(n > 1), np.maximum(n - 1, 1)
        self._zero_mean, self._zero_square = quotient(total, n), quotient(squares, n)

    def by_cell(self, cells: Cells, part: Exposure) -> Floats:
        """The bias of each exposed cell, with its sign."""
        bias = np.zeros(len(part.cell))
        if self._offset.any():
            bias += self._offset.take(part.donor) * cells.sum(self._size).take(
                part.cell
            )
        if self._zero is not None:
            mean = self._zero_mean[self._zero_node[part.donor]]
            bias += mean * cells.sum(self._zero)[part.cell]
        return part.a * bias

    def scatter(self, cells: Cells, domains: Groups, part: Exposure) -> Iterator[Term]:
        """Units with c = 0 scatter as much as the respondents with c = 0 do."""
        if self._zero is not None:
            node, tree = self._zero_node[part.donor], cells.state.tree
            variance = self._zero_square[node] * cells.sum(self._zero)[part.cell]
            nothing = np.zeros((tree.n_nodes, 1, 1))
            rows = part.cell, node, np.zeros((len(node), 1))
            scatter = part.a**2 * variance
            yield Term(tree, domains, *rows, nothing, self._zero_df, scatter=scatter)


def _offset(sandwich: Sandwich, size: Floats, from_strata: Floats) -> Floats:
    """For each fit, Σ w r / Σ w size over the strata that use it, shrunk towards 0.

    The factor is James and Stein's, 1 - var/estimate², so that chance costs little.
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
    variance = squares + dot(d, times(sandwich.meat, d) - 2 * overlap) + from_strata
    kept = np.clip(1 - quotient(variance, total**2), 0, 1)
    kept[total**2 <= 1e-16 * squares] = 0  # 0 by construction, but for rounding
    return kept * quotient(total, over_users(sample.w * size))
