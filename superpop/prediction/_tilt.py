"""The bias that a missing intercept gives units smaller or larger than the sample's.

A line forced through the origin is tilted: too low at one end of x and too high at the
other. The two cancel only if the imputed units have the respondents' mean x. They do
not in a domain of small units, nor anywhere if the sample favours large ones.
"""

from __future__ import annotations

import numpy as np

from ._cells import Cells
from ._columns import Floats
from ._fit import dot, quotient, shrinkage, times
from ._sandwich import Sandwich
from ._strata import Tree
from ._sweep import Exposure


class Tilt:
    """How far each fit is tilted, about the mean x of its respondents."""

    def __init__(self, tree: Tree, sandwich: Sandwich) -> None:
        sample = sandwich.link.sample
        self._excess = _excess(tree, sandwich)
        x = tree.sum(sample.leaf, sample.w[:, None] * sample.x)
        self._at_mean = quotient(dot(self._excess, x), tree.sum(sample.leaf, sample.w))

    def bias(self, cells: Cells, part: Exposure) -> Floats:
        """Of each exposed cell, with its sign: the excess slopes times Σ a (x - x̄)."""
        donor, size = part.donor, cells.size.take(part.cell)
        at_x = dot(self._excess.take(donor, axis=0), part.x)
        return part.a * (at_x - size * self._at_mean.take(donor))


def _excess(tree: Tree, sandwich: Sandwich) -> Floats:
    """(nodes, p): each fit's slopes less those with an intercept, shrunk towards 0.

    Regress the constant 1 on x, with coefficients g and residuals u = 1 - x'g. Then the
    intercept would be Σ w u y/c over Σ w u²/c, and the slopes would fall by g times it.
    """
    sample, fits = sandwich.link.sample, sandwich.link.fits
    if None in sandwich.link.model._design:
        return np.zeros_like(fits.slope)

    def total(values: Floats) -> Floats:
        return tree.sum(sample.leaf, values)

    precision = sample.w / sample.c
    ones, x = total(precision), total(precision[:, None] * sample.x)
    g = times(fits.inverse, x)
    uy = total(precision * sample.y) - dot(fits.slope, x)
    uu = ones - dot(g, x)
    uu[uu < 1e-9 * ones] = 0  # the x already span a constant, as dummies do

    # The sandwich's variance of Σ w u y/c, with the square of u multiplied out.
    error = precision * sandwich.error
    overlap = total(error[:, None] * sandwich.score)
    variance = sandwich.variance_net_of_fit(total(error**2), overlap, g)
    kept = shrinkage(variance, uy**2)
    return g * (kept * quotient(uy, uu))[:, None]
