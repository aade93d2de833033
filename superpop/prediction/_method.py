"""The paper's own errors (NK 6, 11, 23, 27, 43), which other methods vary."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ._cells import Cells
from ._columns import Floats
from ._fit import cross_products
from ._groups import Groups
from ._link import Link
from ._strata import Tree
from ._sweep import Exposure
from ._term import Squared, Term


class Method:
    """Turns the links' exposures into terms of the mean square error."""

    # Whether the covariance matrix is positive semi-definite by construction.
    coherent = False
    # Whether it has terms for bias and for correlation between links.
    joint = False

    def slope(self, link: Link) -> Floats:
        """(nodes, p): what carries an error in x over to y."""
        return link.fits.slope

    def noise(
        self, cells: Cells, domains: Groups, exposures: Sequence[Exposure]
    ) -> Iterator[Term]:
        """The errors of the slopes, with the unseen units' own as their scatter."""
        tree = cells.state.tree
        for part in exposures:
            fits, donor = part.link.fits, part.donor
            meat = self._meat(part.link, tree)
            c = cells.sum(part.link.c).take(part.cell)
            scatter = part.a**2 * c * fits.sigma2.take(donor)
            rows = part.cell, donor, part.lever
            yield Term(tree, domains, *rows, meat, fits.df, scatter=scatter)

    def bias(
        self, cells: Cells, domains: Groups, exposures: Sequence[Exposure]
    ) -> Iterator[Term | Squared]:
        """What a wrong model adds. The paper takes the model to be right."""
        yield from ()

    def _meat(self, link: Link, tree: Tree) -> Floats:
        """The variance of Σ w x e/c in each node."""
        return link.fits.A * link.fits.sigma2[:, None, None]


class OneSigma(Method):
    """As the paper, but a respondent has the same σ² in every fit that it enters.

    NK 27 gives it one σ̂² in its stratum's fit and another in an ancestor's, and that
    is how a mean square error can come out negative.
    """

    coherent = True

    def _meat(self, link: Link, tree: Tree) -> Floats:
        sample = link.sample
        sigma2 = link.fits.sigma2[link.fits.donor][sample.leaf]
        return cross_products(tree, sample, sample.w**2 * sigma2 / sample.c)
