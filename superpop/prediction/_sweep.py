"""The error of any sum Σ a y, by one backward sweep over the links (NK 11-35, 43)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ._cells import Cells
from ._columns import Floats, Ints
from ._fit import dot, times
from ._groups import Groups, group, sum_by
from ._link import Link
from ._noise import Noise
from ._strata import Tree


@dataclass(frozen=True)
class LinkError:
    """What one link adds to the error of each domain.

    The arrays have a row for each cell in which the link imputed its y. A *pair* is a
    domain and a fit that serves it; only pairs that occur are ever formed.
    """

    link: Link
    noise: Noise
    tree: Tree
    n_domains: int
    domain: Ints
    leaf: Ints
    ax: Floats  # (cells, p) sum of a x
    aac: Floats  # (cells,) sum of a² c

    @cached_property
    def _pairs(self) -> tuple[Groups, Ints, Ints]:
        donor = self.link.fits.donor.take(self.leaf)
        keys = [(self.domain, self.n_domains), (donor, self.tree.n_nodes)]
        pairs = group(len(donor), keys)
        return pairs, self.domain.take(pairs.member), donor.take(pairs.member)

    @cached_property
    def _lever(self) -> Floats:
        """B⁺ T for each pair: how the domain's total moves with the fit's Σ w x y/c."""
        pairs, _, node = self._pairs
        return times(self.link.fits.inverse.take(node, axis=0), pairs.sum(self.ax))

    @cached_property
    def _pull(self) -> Floats:
        return times(self.noise.meat.take(self._pairs[2], axis=0), self._lever)

    def _ancestors(self) -> Iterator[tuple[Ints, Ints]]:
        """Pairs, and the ancestors of their fits: parents, then grandparents, ..."""
        node = self._pairs[2]
        pair = np.arange(len(node))
        while len(below_root := np.flatnonzero(node)):
            pair, node = pair[below_root], self.tree.parent[node[below_root]]
            yield pair, node

    @cached_property
    def _slopes(self) -> Floats:
        """Each pair's own variance, and twice its covariance with the pairs above."""
        _, domain, node = self._pairs
        start = domain * self.tree.n_nodes
        key = start + node  # ascending, and an ancestor's key is the smaller
        reach = self._lever.copy()
        for pair, ancestor in self._ancestors():
            wanted = start[pair] + ancestor
            found = np.searchsorted(key, wanted)
            hit = key[found] == wanted
            reach[pair[hit]] += 2 * self._lever[found[hit]]
        return dot(self._pull, reach)

    @cached_property
    def _units(self) -> Floats:
        pairs, _, node = self._pairs
        return pairs.sum(self.aac) * self.noise.sigma2.take(node)

    def _by_domain(self, by_pair: Floats) -> Floats:
        return sum_by(self._pairs[1], by_pair, self.n_domains)

    def mse(self) -> tuple[Floats, Floats]:
        """The link's part of each MSE, and Σ part²/df for Satterthwaite's rule."""
        part = self._slopes + self._units
        df = self.noise.df.take(self._pairs[2])
        return self._by_domain(part), self._by_domain(part**2 / df)

    def sources(self) -> dict[str, Floats]:
        """The same MSE, split as in NK 28."""
        keys = [(self.domain, self.n_domains), (self.leaf, self.tree.n_leaves)]
        strata = group(len(self.leaf), keys)
        node = self.link.fits.donor[self.leaf[strata.member]]
        lever = times(self.link.fits.inverse[node], strata.sum(self.ax))
        alone = dot(lever, times(self.noise.meat[node], lever))
        slopes = sum_by(self.domain[strata.member], alone, self.n_domains)
        return {
            "slopes": slopes,
            "covariance": self._by_domain(self._slopes) - slopes,
            "units": self._by_domain(self._units),
        }

    def covariance(self) -> sparse.csr_array:
        """The link's part of the covariance matrix of the domains' errors."""
        _, domain, node = self._pairs
        lever = self._matrix(domain, node, self._lever)
        matrix = self._matrix(domain, node, self._pull) @ lever.T
        for pair, ancestor in self._ancestors():
            nested = self._matrix(domain[pair], ancestor, self._pull[pair]) @ lever.T
            matrix = matrix + nested + nested.T
        return matrix + sparse.diags_array(self._by_domain(self._units))

    def _matrix(self, domain: Ints, node: Ints, entries: Floats) -> sparse.csr_array:
        p = entries.shape[1]
        where = np.repeat(domain, p), (node[:, None] * p + np.arange(p)).ravel()
        shape = self.n_domains, self.tree.n_nodes * p
        return sparse.csr_array((entries.ravel(), where), shape=shape)


def sweep(
    cells: Cells,
    domains: Groups,
    coefficients: Mapping[str, Floats],
    noise_of: Callable[[Link], Noise],
) -> Iterator[LinkError]:
    """The links' errors for the sums Σ a y, given each variable's a in every cell."""
    state = cells.state
    a = dict(coefficients)
    for link in cells.chain:
        noise, design = noise_of(link), link.model._design
        imputed = np.flatnonzero(link.imputed.take(cells.member))
        own, leaf = a[link.model.y].take(imputed), cells.leaf.take(imputed)
        x = np.array([cells.sum(state.values[name]).take(imputed) for name in design])
        aac = own**2 * cells.sum(noise.c).take(imputed)
        domain = domains.code.take(imputed)
        yield LinkError(
            link, noise, state.tree, len(domains), domain, leaf, (own * x).T, aac
        )
        # Where y was imputed, an error in x reaches it through the slope (NK 21).
        for name, slope in zip(design, noise.slope[link.fits.donor].T, strict=True):
            if name in state.links:
                passed = np.zeros(len(cells.member))
                passed[imputed] = own * slope.take(leaf)
                a[name] = a.get(name, 0.0) + passed
