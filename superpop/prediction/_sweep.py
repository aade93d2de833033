"""The backward sweep: how much of each link's error is in a sum Σ a y (NK 21, 33)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ._cells import Cells
from ._columns import Floats, Ints
from ._fit import times
from ._link import Link


@dataclass(frozen=True)
class Exposure:
    """The cells in which a link imputed its y, and their weight in the sum."""

    link: Link
    cell: Ints
    leaf: Ints
    a: Floats
    x: Floats  # (cells, p) sums of x

    @property
    def ax(self) -> Floats:
        return self.a[:, None] * self.x

    @property
    def donor(self) -> Ints:
        return self.link.fits.donor.take(self.leaf)

    @property
    def lever(self) -> Floats:
        """B⁺ Σ a x: how the sum moves with the donor's Σ w x e/c."""
        return times(self.link.fits.inverse.take(self.donor, axis=0), self.ax)


def sweep(
    cells: Cells, coefficients: Mapping[str, Floats], slope_of: Callable[[Link], Floats]
) -> list[Exposure]:
    """Each link's exposure, last link first, given the targets' a in every cell."""
    state, a, exposures = cells.state, dict(coefficients), []
    for link in cells.chain:
        design = link.model._design
        cell = np.flatnonzero(link.imputed.take(cells.member))
        own, leaf = a[link.model.y].take(cell), cells.leaf.take(cell)
        x = np.array([cells.sum(state.values[name]).take(cell) for name in design])
        exposures.append(Exposure(link, cell, leaf, own, x.T))
        # Where y was imputed, an error in x reaches it through the slope.
        for name, slope in zip(design, slope_of(link)[link.fits.donor].T, strict=True):
            if name is not None and name in state.links:
                passed = np.zeros(len(cells.member))
                passed[cell] = own * slope.take(leaf)
                a[name] = a.get(name, 0.0) + passed
    return exposures
