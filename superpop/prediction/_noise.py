"""What a method believes about the errors of one link."""

from __future__ import annotations

from dataclasses import dataclass

from ._columns import Floats
from ._fit import cross_products
from ._link import Link
from ._strata import Tree


@dataclass(frozen=True)
class Noise:
    """Variances for the backward sweep, node by node."""

    meat: Floats  # (nodes, p, p): cov(β̂_g, β̂_h) = B_g⁺ meat_g B_h⁺ for g inside h
    sigma2: Floats  # (nodes,): a unit imputed from this fit has variance c sigma2
    c: Floats  # (units,)
    df: Floats  # (nodes,) degrees of freedom of meat and sigma2
    slope: Floats  # (nodes, p) what carries an error in x over to y


def model_noise(link: Link) -> Noise:
    """The paper's own variances (NK 6, 23, 27)."""
    fits = link.fits
    meat = fits.A * fits.sigma2[:, None, None]
    return Noise(meat, fits.sigma2, link.c, fits.df, fits.slope)


def coherent_noise(link: Link, tree: Tree) -> Noise:
    """As the paper's, but a respondent has the same σ² in every fit that it enters.

    NK 27 gives it one σ̂² in its stratum's fit and another in an ancestor's, and that
    is how a mean square error can come out negative. This one cannot.
    """
    fits, sample = link.fits, link.sample
    sigma2 = fits.sigma2[fits.donor][sample.leaf]
    meat = cross_products(tree, sample, sample.w**2 * sigma2 / sample.c)
    return Noise(meat, fits.sigma2, link.c, fits.df, fits.slope)
