"""The error of a borrowed slope: strata differ, by a variance estimated by moments.

Under a fit h, stratum k has the slope β + δ_k d with δ_k random, where d is the
sandwich's direction. The fit estimates β + Σ f_k δ_k d, with f_k the stratum's share
of B. So a sum with U_k = Σ a x'd in stratum k, and U in all, is out by
Σ_k (U_k - f_k U) δ_k. Each level of the tree below h has a δ of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ._cells import Cells
from ._columns import Floats, Ints, warn
from ._fit import correlation, dot, quotient
from ._groups import Groups, sum_by
from ._sandwich import Sandwich
from ._strata import Tree
from ._sweep import Exposure
from ._term import Term


@dataclass(frozen=True)
class _Spread:
    """How the strata of one level differ under the fits of a higher one."""

    variance: Floats  # (strata,) the expected δ_k²
    share: Floats  # (strata,) f_k
    deviation: Floats  # (strata,) the sample's δ_k, scaled to equal noise
    df: Floats  # (nodes,) for each fit
    in_residuals: Floats  # (nodes,) what δ adds to var Σ w r over a fit's users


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
            by_link = [_spreads(tree, each, top) for each in sandwiches]
            for level, spreads in enumerate(zip(*by_link, strict=True), start=top + 1):
                self._layers.append((top, level, *_joint(tree, top, level, spreads)))
                for y, spread in zip(self._sandwiches, spreads, strict=True):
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


def _strata(tree: Tree, top: int, level: int) -> tuple[Ints, Ints]:
    """The nodes of a level, and the node above each at the level `top`."""
    above = np.zeros(tree.n_nodes, dtype=np.intp)
    above[tree.path[level]] = tree.path[top]
    nodes = np.flatnonzero(tree.level == level)
    return nodes, above[nodes]


def _spreads(tree: Tree, sandwich: Sandwich, top: int) -> Iterator[_Spread]:
    """Estimate var δ at each level below `top`, from products of two residuals.

    Two units of a stratum share δ and nothing else, so their product needs no model
    for the variance, and one outlier cannot pass for a difference between strata.
    """
    sample, fits, size = sandwich.link.sample, sandwich.link.fits, tree.n_nodes
    node = tree.path[top].take(sample.leaf)
    z = dot(sample.x, sandwich.direction.take(node, axis=0))
    wz = sample.w * z
    weight = wz / sample.c
    t, b = weight * sample.residuals(fits.slope, node), weight * z  # t ≈ b δ + noise
    tt = t**2
    per_unit = t, tt, b, b**2, b * tt, wz * (sandwich.donor == node)
    sums = np.array([tree.sum(sample.leaf, each) for each in per_unit])
    explained = np.zeros(size)
    for level in range(top + 1, len(tree.path)):
        k, h = _strata(tree, top, level)
        t_k, tt_k, b_k, bb_k, btt_k, users_k = sums.take(k, axis=1)
        _, tt_h, b_h, _, _, users_h = sums.take(h, axis=1)
        share, noise = quotient(b_k, b_h), quotient(tt_h, b_h)
        informs = fits.n[k] > 1
        pairs = informs * (b_k**2 - bb_k)
        # Fitting β makes residuals negatively correlated: put that back.
        fitted = quotient(2 * (b_k * tt_k - btt_k) - pairs * noise, b_h)
        seen = informs * (t_k**2 - tt_k + fitted)
        expected = pairs * (1 - 2 * share + sum_by(h, share**2, size)[h])
        moments = [sum_by(h, quotient(each, b_k), size) for each in (seen, expected)]
        df = sum_by(h, informs.astype(float), size) - 1
        # This level adds what the levels above it have not explained.
        added = np.maximum(quotient(*moments) * (df > 0) - explained, 0)
        explained += added
        # A stratum's own respondents say something about its own δ.
        trust = quotient(added[h] * b_k, explained[h] * b_k + noise)
        variance = (trust * quotient(t_k, b_k)) ** 2 + (1 - trust) * added[h]
        in_residuals = sum_by(h, variance * (users_k - share * users_h) ** 2, size)
        deviation = quotient(t_k, np.sqrt(b_k))
        yield _Spread(variance, share, deviation, np.maximum(df, 1), in_residuals)


def _joint(
    tree: Tree, top: int, level: int, spreads: Sequence[_Spread]
) -> tuple[Floats, Floats, Floats]:
    """A term's own, upward and df, for ξ = δ_k in a stratum and -Σ f δ in its fit."""
    k, h = _strata(tree, top, level)
    sd = np.sqrt([spread.variance for spread in spreads]).T
    share = np.array([spread.share for spread in spreads]).T
    deviation = np.array([spread.deviation for spread in spreads]).T
    together = sum_by(h, deviation[:, :, None] * deviation[:, None, :], h.max() + 1)
    covariance = sd[:, :, None] * correlation(together)[h] * sd[:, None, :]
    shared = covariance * share[:, None, :]
    own = sum_by(h, share[:, :, None] * shared, tree.n_nodes)
    upward = np.zeros_like(own)
    own[k], upward[k] = covariance, -shared
    return own, upward, np.max([spread.df for spread in spreads], axis=0)
