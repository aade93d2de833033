"""The bias that a missing intercept gives a domain of small units, or of large ones.

A line forced through the origin is tilted: too low at one end of x and too high at the
other. Over a whole stratum the two nearly cancel, and the sandwich covers what is left.
Over part of a stratum they do not, if its mean x differs from the stratum's.
"""

from __future__ import annotations

import numpy as np

from ._cells import Cells
from ._columns import Floats
from ._fit import dot, quotient, shrinkage, times
from ._groups import sum_by
from ._sandwich import Sandwich
from ._strata import Tree
from ._sweep import Exposure


def tilt(tree: Tree, sandwich: Sandwich) -> Floats:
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


def imbalance(cells: Cells, part: Exposure) -> Floats:
    """(cells, p): Σ a (x - x̄), with x̄ the mean of the stratum's imputed units."""
    n_leaves, size = cells.state.tree.n_leaves, cells.size.take(part.cell)
    share = size / sum_by(part.leaf, size, n_leaves).take(part.leaf)
    in_stratum = sum_by(part.leaf, part.x, n_leaves).take(part.leaf, axis=0)
    return part.a[:, None] * (part.x - share[:, None] * in_stratum)
