"""Errors that hold when the model does not: this project's own, not the paper's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement

import numpy as np

from ._between import Between
from ._bias import Offset, ZeroScale
from ._cells import Cells, State
from ._columns import Floats
from ._fit import correlation
from ._groups import Groups
from ._link import Link
from ._method import Method
from ._sandwich import Sandwich
from ._strata import Tree
from ._sweep import Exposure
from ._term import Squared, Term
from ._tilt import Tilt


class Robust(Method):
    """The robust method, prepared for one chain.

    Under the model the links' errors are uncorrelated; in real data they are not. So
    the links' coefficients are stacked in one vector, with one sandwich for them all.
    """

    coherent = joint = True

    def __init__(self, state: State, chain: Sequence[Link]) -> None:
        self._state, tree = state, state.tree
        sandwiches = [Sandwich(link, tree) for link in chain]
        self._sandwiches = {each.link.model.y: each for each in sandwiches}
        self._between = Between(tree, sandwiches)
        self._offset = {
            y: Offset(state, each, self._between.in_residuals[y])
            for y, each in self._sandwiches.items()
        }
        self._zero_scale = {
            link.model.y: ZeroScale(state, link)
            for link in chain
            if len(link.zero_scale)
        }
        self._tilt = {y: Tilt(tree, each) for y, each in self._sandwiches.items()}
        self._owner = [link.model.y for link in chain for _ in link.model._design]
        self._joint_meat = _products(tree, chain, [each.score for each in sandwiches])
        self._df = np.min([each.df for each in sandwiches], axis=0)

        errors = [(np.sqrt(s.link.sample.w) * s.error)[:, None] for s in sandwiches]
        coarsest = np.min([link.fits.donor for link in chain], axis=0)
        self._correlation = correlation(_products(tree, chain, errors)[coarsest])
        # c is unchecked, and never used, where y was observed.
        with np.errstate(invalid="ignore", divide="ignore"):
            self._c = {link.model.y: self._expected_c(link) for link in chain}

    def slope(self, link: Link) -> Floats:
        return link.fits.slope * np.sqrt(self._sandwich(link).shrinkage)[:, None]

    def noise(
        self, cells: Cells, domains: Groups, exposures: Sequence[Exposure]
    ) -> Iterator[Term]:
        cell = np.concatenate([part.cell for part in exposures])
        node = np.concatenate([part.donor for part in exposures])
        load, row = np.zeros((len(self._owner), len(cell))), 0
        for part in exposures:
            lever, first = part.lever.T, self._owner.index(part.link.model.y)
            load[first : first + len(lever), row : row + len(part.cell)] = lever
            row += len(part.cell)
        scatter = self._scatter(cells, exposures)
        tree, meat = self._state.tree, self._joint_meat
        yield Term(tree, domains, cell, node, load.T, meat, self._df, scatter=scatter)

    def bias(
        self, cells: Cells, domains: Groups, exposures: Sequence[Exposure]
    ) -> Iterator[Term | Squared]:
        yield from self._between.terms(cells, domains, exposures)
        visible, tilted = np.zeros((2, len(cells.leaf)))
        for part in exposures:
            y = part.link.model.y
            visible[part.cell] += self._offset[y].bias(cells, part)
            tilted[part.cell] += self._tilt[y].bias(cells, part)
            if y in self._zero_scale:
                visible[part.cell] += self._zero_scale[y].bias(cells, part)
                yield self._zero_scale[y].scatter(cells, domains, part)
        yield Squared(domains.sum(visible))
        yield Squared(domains.sum(tilted))

    def _scatter(self, cells: Cells, exposures: Sequence[Exposure]) -> Floats:
        """The variance of the unseen units' own errors, a row per link and cell."""
        order = list(self._sandwiches)
        targets = [part.link.model.y for part in exposures]
        sd, scatter = np.zeros((len(exposures), len(cells.leaf))), []
        for row, y, part in zip(sd, targets, exposures, strict=True):
            sigma = np.sqrt(self._sandwiches[y].sigma2)
            row[part.cell] = own = part.a * sigma.take(part.donor)
            scatter.append(own**2 * cells.sum(self._c[y]).take(part.cell))
        for (i, one), (j, other) in combinations(enumerate(targets), 2):
            cell, leaf = exposures[i].cell, exposures[i].leaf
            c = cells.sum_of_roots(self._c[one], self._c[other])[cell]
            rho = self._correlation[:, order.index(one), order.index(other)][leaf]
            both = (sd[i] * sd[j])[cell]
            scatter[i] += 2 * rho * both * np.where(both == 0, 0, c)
        return np.concatenate(scatter)

    def _expected_c(self, link: Link) -> Floats:
        """E c where the scale is imputed: for c = x², x̂² leaves out var x."""
        name, power = link.model._scale, link.model.power
        if name is None or name not in self._state.links or power <= 1:
            return link.c
        source = self._state.links[name]
        expected = self._by_unit(source, self._sandwich(source).shrinkage)
        expected *= source.values
        expected *= source.values
        expected += self._variance(source)
        if power != 2:  # exact at powers 1 and 2, and bounded near x̂ = 0 at any other
            exponent = min(power - 1, power / 2)
            expected **= exponent
            expected *= np.abs(source.values) ** (power - 2 * exponent)
        known = np.flatnonzero(~source.imputed)
        expected[known] = link.c[known]
        return expected

    def _variance(self, link: Link) -> Floats:
        """Each unit's variance of y, given what was observed for it."""
        variance = self._by_unit(link, self._sandwich(link).sigma2)
        variance *= self._expected_c(link)
        for name, slope in zip(link.model._design, self.slope(link).T, strict=True):
            if name is not None and name in self._state.links:
                earlier = self._variance(self._state.links[name])
                variance += self._by_unit(link, slope**2) * earlier
        variance[~link.imputed] = 0
        return variance

    def _by_unit(self, link: Link, by_node: Floats) -> Floats:
        return by_node[link.fits.donor].take(self._state.tree.leaf)

    def _sandwich(self, link: Link) -> Sandwich:
        # A scale's own model need not be part of the chain.
        return self._sandwiches.get(link.model.y) or Sandwich(link, self._state.tree)


def _products(tree: Tree, chain: Sequence[Link], values: Sequence[Floats]) -> Floats:
    """Node sums of products of the links' columns, which are 0 off their samples."""
    rows, leaf = chain[0].sample.rows, chain[0].sample.leaf
    if all(np.array_equal(rows, link.sample.rows) for link in chain):
        columns = [column for each in values for column in each.T]
    else:
        in_any = np.zeros(len(tree.leaf), dtype=bool)
        in_any[np.concatenate([link.sample.rows for link in chain])] = True
        rows = np.flatnonzero(in_any)
        leaf, columns = tree.leaf.take(rows), []
        for link, each in zip(chain, values, strict=True):
            padded = np.zeros((each.shape[1], len(rows)))
            padded[:, np.searchsorted(rows, link.sample.rows)] = each.T
            columns.extend(padded)
    sums = np.empty((tree.n_nodes, len(columns), len(columns)))
    for i, j in combinations_with_replacement(range(len(columns)), 2):
        sums[:, i, j] = sums[:, j, i] = tree.sum(leaf, columns[i] * columns[j])
    return sums
