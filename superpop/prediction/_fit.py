"""Weighted least squares in every node of the tree at once (NK 3, 6, 12-13, 42)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._columns import Flags, Floats, Ints
from ._groups import sum_by
from ._strata import Tree

SIGMA_ESTIMATORS = ("residual", "weighted", "unbiased")


@dataclass(frozen=True)
class Sample:
    """The n units that enter a model's fits."""

    rows: Ints  # positions in the register
    leaf: Ints
    x: Floats  # (n, p)
    y: Floats
    c: Floats
    w: Floats

    def residuals(self, slope: Floats, node: Ints) -> Floats:
        """Each unit's residual from the fit in the node given for it."""
        return self.y - dot(self.x, slope.take(node, axis=0))


@dataclass(frozen=True)
class Fits:
    """One fit for each node. Nodes that cannot be fitted hold zeros, never used."""

    n: Floats
    rank: Ints
    B: Floats  # (nodes, p, p) sum of w x x'/c
    A: Floats  # (nodes, p, p) sum of w² x x'/c
    inverse: Floats  # (nodes, p, p) B⁺
    slope: Floats  # (nodes, p)
    sigma2: Floats
    able: Flags  # whether the node has a fit of its own
    donor: Ints  # (leaves,) the node whose fit each leaf uses

    @property
    def df(self) -> Floats:
        return np.maximum(self.n - self.rank, 1)


def dot(left: Floats, right: Floats) -> Floats:
    """Row by row inner products of two (n, p) arrays."""
    if left.shape[1] == 1:  # the usual case, and much quicker without einsum
        return left[:, 0] * right[:, 0]
    return np.einsum("ij,ij->i", left, right)


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Row by row products of (n, p, p) matrices and (n, p) vectors."""
    if vectors.shape[1] == 1:
        return matrices[:, 0] * vectors
    return np.einsum("ijk,ik->ij", matrices, vectors)


def quotient(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and 0 where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros_like(bottom), where=bottom > 0)


def shrinkage(variance: Floats, square: Floats) -> Floats:
    """James and Stein's factor, 1 - variance/estimate², so that chance costs little."""
    return np.clip(1 - quotient(variance, square), 0, 1)


def trace(left: Floats, right: Floats) -> Floats:
    """Row by row traces of the products of (n, p, p) matrices."""
    return np.einsum("ijk,ikj->i", left, right)


def correlation(products: Floats) -> Floats:
    """Scale (n, p, p) sums of products to a unit diagonal."""
    length = np.sqrt(np.einsum("ijj->ij", products))
    scaled = quotient(products, length[:, :, None] * length[:, None, :])
    return np.where(np.eye(products.shape[1], dtype=bool), 1.0, scaled)


def cross_products(tree: Tree, sample: Sample, factor: Floats) -> Floats:
    """The sum of factor x x' in every node, with no (n, p, p) array on the way."""
    p = sample.x.shape[1]
    sums = np.empty((tree.n_nodes, p, p))
    for j in range(p):
        products = (factor * sample.x[:, j])[:, None] * sample.x[:, j:]
        sums[:, j, j:] = sums[:, j:, j] = tree.sum(sample.leaf, products)
    return sums


def residual_squares(
    tree: Tree, sample: Sample, slope: Floats, factor: Floats
) -> Floats:
    """The sum of factor r² in every node, each with its own slopes."""
    # Residuals are formed unit by unit: Σy² - β'Bβ cancels badly in a close fit.
    squares = np.zeros(tree.n_nodes)
    for nodes in tree.path:
        node = nodes.take(sample.leaf)
        residual = sample.residuals(slope, node)
        squares += sum_by(node, factor * residual**2, tree.n_nodes)
    return squares


def leverages(sample: Sample, fits: Fits, node: Ints) -> tuple[Floats, Floats]:
    """Each unit's leverage h in the node given for it, and var r / (c σ²) there."""
    lever = times(fits.inverse.take(node, axis=0), sample.x)
    leverage = sample.w * dot(sample.x, lever) / sample.c
    kept = 1 - leverage
    if (sample.w != 1).any():
        # B⁺AB⁺ itself would lose twice the digits where the x are nearly collinear.
        fitted = dot(lever, times(fits.A.take(node, axis=0), lever)) / sample.c
        kept += fitted - leverage
    return leverage, kept


def pseudo_inverse(B: Floats, n: Floats) -> tuple[Floats, Ints]:
    """Moore-Penrose inverses and ranks, with each x scaled to length 1.

    Unscaled, a column in euros would make one in millions look like rounding error.
    """
    length = np.sqrt(np.einsum("ijj->ij", B))
    unit = np.divide(1, length, out=np.zeros_like(length), where=length > 0)
    rescale = unit[:, :, None] * unit[:, None, :]
    if B.shape[1] == 1:
        return rescale, (length[:, 0] > 0).astype(np.intp)
    values, vectors = np.linalg.eigh(B * rescale)
    rounding = np.maximum(n * np.finfo(float).eps, 1e-13)
    kept = values > rounding[:, None] * values[:, -1:]
    reciprocal = np.divide(1, values, out=np.zeros_like(values), where=kept)
    inverse = (vectors * reciprocal[:, None, :]) @ vectors.transpose(0, 2, 1)
    return inverse * rescale, kept.sum(axis=1)


def fit(tree: Tree, sample: Sample, min_sample: int, sigma: str) -> Fits:
    """Fit every node that has enough units, and find each leaf's donor."""
    n = tree.sum(sample.leaf, np.ones(len(sample.y)))
    precision = sample.w / sample.c
    B = cross_products(tree, sample, precision)
    unweighted = (sample.w == 1).all()
    A = B if unweighted else cross_products(tree, sample, sample.w * precision)

    large = (n >= min_sample) | (tree.level == 0)
    inverse, rank = np.zeros_like(B), np.zeros(tree.n_nodes, dtype=np.intp)
    inverse[large], rank[large] = pseudo_inverse(B[large], n[large])
    xy = tree.sum(sample.leaf, (precision * sample.y)[:, None] * sample.x)
    slope = times(inverse, xy)

    if sigma == "residual":
        factor, divisor = 1 / sample.c, n - rank
    else:
        factor, weight = precision, tree.sum(sample.leaf, sample.w)
        if sigma == "weighted":
            divisor = weight * (1 - rank / np.maximum(n, 1))
        else:
            divisor = weight - trace(inverse, A)
    able = large & (n > np.maximum(rank, 1)) & (divisor > 0)

    squares = residual_squares(tree, sample, slope, factor)
    sigma2 = np.divide(squares, divisor, out=np.zeros_like(squares), where=able)
    donor = tree.nearest(able)[tree.path[-1]]
    return Fits(n, rank, B, A, inverse, slope, sigma2, able, donor)
