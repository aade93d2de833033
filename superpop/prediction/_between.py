"""The error of a borrowed slope: strata differ, by the variances of `_spread`.

Under a fit h, stratum k has the slope β + δ_k d with δ_k random, where d is the
sandwich's direction. The fit estimates β + Σ f_k δ_k d, with f_k the stratum's share
of B. So a sum with U_k = Σ a x'd in stratum k, and U in all, is out by
Σ_k (U_k - f_k U) δ_k. Each level of the tree below h has a δ of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._wording import warn
from ._cells import Cells
from ._columns import Floats, Ints
from ._fit import correlation, dot
from ._groups import Groups, sum_by
from ._sandwich import Sandwich
from ._spread import Spread, spreads
from ._strata import Tree
from ._sweep import Exposure
from ._term import Term


class Between:
    """The variances of δ for the links of a chain, and their correlations."""

    def __init__(self, tree: Tree, sandwiches: Sequence[Sandwich]) -> None:
        self._tree = tree
        self._sandwiches = {each.link.model.y: each for each in sandwiches}
        self._host = {y: _hosts(tree, each) for y, each in self._sandwiches.items()}
        self.in_residuals = {y: np.zeros(tree.n_nodes) for y in self._sandwiches}
        self._layers = []
        hosts = np.concatenate(list(self._host.values()))
        for top in np.unique(tree.level[hosts[hosts >= 0]]):
            by_link = [spreads(tree, each, top) for each in sandwiches]
            for level, layer in enumerate(zip(*by_link, strict=True), start=top + 1):
                self._layers.append((top, level, *_joint(tree, layer)))
                for y, spread in zip(self._sandwiches, layer, strict=True):
                    self.in_residuals[y] += spread.in_residuals

    def terms(
        self, cells: Cells, domains: Groups, exposures: Sequence[Exposure]
    ) -> Iterator[Term]:
        tree, order = self._tree, list(self._sandwiches)
        load = np.zeros((len(order), len(cells.leaf)))
        host_level = np.full(load.shape, -1)
        for part in exposures:
            y, fits = part.link.model.y, part.link.fits
            host, row = self._host[y], order.index(y)
            direction = self._sandwiches[y].direction[host].take(part.leaf, axis=0)
            load[row, part.cell] = dot(part.ax, direction)
            levels = np.where(host < 0, -1, tree.level[host])
            host_level[row, part.cell] = levels.take(part.leaf)
            unknown = (host < 0) & (fits.n[fits.donor] > fits.n[tree.path[-1]])
            if unknown.take(part.leaf).any():
                warn(
                    f"Fewer than two strata have two respondents for {y!r}, so nothing "
                    "shows how slopes differ, and the robust error leaves that out. "
                    "Use coarser strata."
                )
        for top, level, own, upward, df in self._layers:
            here = host_level == top
            cell = np.flatnonzero(here.any(axis=0))
            loads = load.take(cell, axis=1) * here.take(cell, axis=1)
            node = tree.path[[level, top]].take(cells.leaf.take(cell), axis=1).ravel()
            rows = np.tile(cell, 2), node, np.tile(loads, 2).T
            yield Term(tree, domains, *rows, own, df, upward=upward, pool=True)


def _hosts(tree: Tree, sandwich: Sandwich) -> Ints:
    """For each leaf that borrows, the fit whose strata tell its δ; -1 for the rest.

    That is its donor, or the nearest ancestor with two strata to compare.
    """
    fits, leaves = sandwich.link.fits, tree.path[-1]
    comparable = tree.sum(np.arange(tree.n_leaves), 1.0 * (fits.n[leaves] > 1)) > 1
    host = tree.nearest(fits.able & comparable)[fits.donor]
    return np.where(comparable[0] & (fits.donor != leaves), host, -1)


def _joint(tree: Tree, layer: Sequence[Spread]) -> tuple[Floats, Floats, Floats]:
    """A term's own, upward and df, for ξ = δ_k in a stratum and -Σ f δ in its fit."""
    k, h = layer[0].stratum, layer[0].fit
    sd = np.sqrt([spread.variance for spread in layer]).T
    share = np.array([spread.share for spread in layer]).T
    deviation = np.array([spread.deviation for spread in layer]).T
    together = sum_by(h, deviation[:, :, None] * deviation[:, None, :], h.max() + 1)
    covariance = sd[:, :, None] * correlation(together)[h] * sd[:, None, :]
    shared = covariance * share[:, None, :]
    own = sum_by(h, share[:, :, None] * shared, tree.n_nodes)
    upward = np.zeros_like(own)
    own[k], upward[k] = covariance, -shared
    return own, upward, np.max([spread.df for spread in layer], axis=0)
