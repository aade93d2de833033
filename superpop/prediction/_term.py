"""One source of error, summed over the tree without visiting all pairs of nodes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ._columns import Floats, Ints
from ._fit import dot, times
from ._groups import Groups, group, sum_by
from ._strata import Tree


class Term:
    """The errors Σ load'ξ of the domains, where ξ is a random vector in each node.

    Only nested nodes are correlated, so each node looks only at its ancestors. A
    *pair* is a domain and a node that it loads on; only pairs that occur are formed.

    Parameters
    ----------
    cell, node, load
        Rows that say how much of a node's ξ is in a cell's error; load is (rows, p).
    own, df
        (nodes, p, p) var ξ_g, and (nodes,) its degrees of freedom.
    upward
        (nodes, p, p) cov(ξ_g, ξ_h) for every ancestor h, if that is not `own`.
    scatter
        (rows,) variance that a row shares with no other, but with the same df.
    pool
        Whether nested nodes rest on one estimate, whose df are the ancestor's.
    """

    def __init__(
        self,
        tree: Tree,
        domains: Groups,
        cell: Ints,
        node: Ints,
        load: Floats,
        own: Floats,
        df: Floats,
        *,
        upward: Floats | None = None,
        scatter: Floats | None = None,
        pool: bool = False,
    ) -> None:
        domain = domains.code.take(cell)
        pairs = group(len(cell), [(domain, len(domains)), (node, tree.n_nodes)])
        self._tree, self._n_domains = tree, len(domains)
        self._domain, self._node = domain.take(pairs.member), node.take(pairs.member)
        self._load = pairs.sum(load)
        self._own = self._upward = self._pull(own)
        if upward is not None:
            self._upward = self._pull(upward)
        self._df, self._pool = df.take(self._node), pool
        self._scatter = np.zeros(len(pairs)) if scatter is None else pairs.sum(scatter)

    def mse(self) -> tuple[Floats, Floats]:
        """The term's part of each MSE, and Σ part²/df for Satterthwaite's rule."""
        part = dot(self._own, self._load) + self._scatter
        start = self._domain * self._tree.n_nodes
        key = start + self._node  # ascending, and an ancestor's key is the smaller
        for pair, ancestor in self._ancestors():
            wanted = start.take(pair) + ancestor
            found = np.searchsorted(key, wanted)
            hit = key.take(found) == wanted
            below, above = pair[hit], found[hit]
            part[below] += 2 * dot(
                self._upward.take(below, axis=0), self._load.take(above, axis=0)
            )
            if self._pool:
                part += sum_by(above, part[below], len(part))
                part[below] = 0
        return self._by_domain(part), self._by_domain(part**2 / self._df)

    def scatter(self) -> Floats:
        return self._by_domain(self._scatter)

    def covariance(self) -> sparse.csr_array:
        """The term's part of the covariance matrix of the domains' errors."""
        load = self._matrix(self._domain, self._node, self._load).T
        matrix = self._matrix(self._domain, self._node, self._own) @ load
        for pair, ancestor in self._ancestors():
            nested = (
                self._matrix(self._domain[pair], ancestor, self._upward[pair]) @ load
            )
            matrix = matrix + nested + nested.T
        return matrix + sparse.dia_array(([self.scatter()], [0]), shape=matrix.shape)

    def _pull(self, matrices: Floats) -> Floats:
        """load' M for each pair."""
        return times(matrices.transpose(0, 2, 1).take(self._node, axis=0), self._load)

    def _ancestors(self) -> Iterator[tuple[Ints, Ints]]:
        """Pairs, and the ancestors of their nodes: parents, then grandparents, ..."""
        pair, node = np.arange(len(self._node)), self._node
        loaded = np.bincount(node, minlength=self._tree.n_nodes) > 0
        while len(below_root := np.flatnonzero(node)):
            pair, node = pair[below_root], self._tree.parent[node[below_root]]
            matters = loaded[node]
            yield pair[matters], node[matters]

    def _by_domain(self, by_pair: Floats) -> Floats:
        return sum_by(self._domain, by_pair, self._n_domains)

    def _matrix(self, domain: Ints, node: Ints, entries: Floats) -> sparse.csr_array:
        p = entries.shape[1]
        where = np.repeat(domain, p), (node[:, None] * p + np.arange(p)).ravel()
        shape = self._n_domains, self._tree.n_nodes * p
        return sparse.csr_array((entries.ravel(), where), shape=shape)


class Squared:
    """A bias for each domain, as a term: its square, with endless degrees of freedom.

    Biases add up over domains, so their products form a valid covariance matrix.
    """

    def __init__(self, bias: Floats) -> None:
        self._bias = bias

    def mse(self) -> tuple[Floats, Floats]:
        return self._bias**2, np.zeros_like(self._bias)

    def covariance(self) -> sparse.csr_array:
        column = sparse.csr_array(self._bias[:, None])
        return column @ column.T
