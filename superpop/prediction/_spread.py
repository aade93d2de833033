"""How much the slopes of the strata under a fit differ, estimated by moments.

With z = x'd, a unit has t = w z r/c and b = w z²/c, and t ≈ b δ + noise. Two parts of
a stratum share its δ and nothing finer, so the product of their t estimates var δ
with no model for the noise, and one outlier cannot pass for a difference of strata.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._columns import Floats, Ints
from ._fit import dot, quotient
from ._groups import sum_by
from ._sandwich import Sandwich
from ._strata import Tree


@dataclass(frozen=True)
class Spread:
    """The strata of one level, under the fits of a higher one."""

    stratum: Ints  # (strata,) nodes k
    fit: Ints  # (strata,) the node h above each
    variance: Floats  # (strata,) the expected δ_k²
    share: Floats  # (strata,) f_k
    deviation: Floats  # (strata,) the sample's δ_k, scaled to equal noise
    df: Floats  # (nodes,) for each fit
    in_residuals: Floats  # (nodes,) what δ adds to var Σ w r over a fit's users


def spreads(tree: Tree, sandwich: Sandwich, top: int) -> list[Spread]:
    """The spread at each level below the fits of the level `top`, coarse to fine."""
    sample, fits, size = sandwich.link.sample, sandwich.link.fits, tree.n_nodes
    node = tree.path[top].take(sample.leaf)
    z = dot(sample.x, sandwich.direction.take(node, axis=0))
    wz = sample.w * z
    weight = wz / sample.c
    t_unit, b_unit = weight * sample.residuals(fits.slope, node), weight * z
    t, b, users = (
        tree.sum(sample.leaf, each)
        for each in (t_unit, b_unit, wz * (sandwich.donor == node))
    )
    of_units = [tree.sum(sample.leaf, each) for each in _squares(t_unit, b_unit)]
    above = np.zeros(size, dtype=np.intp)
    above[tree.path[top:]] = tree.path[top]
    share, noise = quotient(b, b[above]), quotient(of_units[0], b)[above]
    levels = [np.flatnonzero(tree.level == j) for j in range(top + 1, len(tree.path))]

    # Downwards: the variance that each level adds to those above it.
    added, inherited, dfs = np.zeros(size), np.zeros(size), []
    for k, children in zip(levels, [*levels[1:], None], strict=True):
        h, parts = above[k], [*of_units, fits.n]
        if children is not None:
            sampled = np.sign(fits.n[children])
            of_children = *_squares(t[children], b[children]), sampled
            parts = [sum_by(tree.parent[children], q, size) for q in of_children]
        tt, bb, btt, n_parts = (each[k] for each in parts)
        pairs = (n_parts > 1) * (b[k] ** 2 - bb)
        # Fitting β makes residuals negatively correlated: put that back.
        fitted = 2 * (b[k] * tt - btt) - pairs * quotient(sum_by(h, tt, size), b)[h]
        seen = (n_parts > 1) * (t[k] ** 2 - tt + quotient(fitted, b[h]))
        seen -= pairs * inherited[tree.parent[k]]
        centred = 1 - 2 * share[k] + sum_by(h, share[k] ** 2, size)[h]
        sums = [sum_by(h, quotient(q, b[k]), size) for q in (seen, pairs * centred)]
        df = sum_by(h, (n_parts > 1).astype(float), size) - 1
        added[k] = np.maximum(quotient(*sums) * (df > 0), 0)[h]
        inherited[k] = inherited[tree.parent[k]] + added[k] * centred
        dfs.append(np.maximum(df, 1))

    # Upwards: a stratum's own respondents say something about its own δ.
    found, from_below = [], noise * b
    for k, df in zip(levels[::-1], dfs[::-1], strict=True):
        h, signal = above[k], added[k] * b[k] ** 2
        everything = signal + from_below[k] + inherited[tree.parent[k]] * b[k] ** 2
        trust = quotient(signal, everything)
        variance = (trust * quotient(t[k], b[k])) ** 2 + (1 - trust) * added[k]
        in_residuals = sum_by(h, variance * (users[k] - share[k] * users[h]) ** 2, size)
        deviation = quotient(t[k], np.sqrt(b[k]))
        found.append(Spread(k, h, variance, share[k], deviation, df, in_residuals))
        from_below = sum_by(tree.parent[k], signal + from_below[k], size)
    return found[::-1]


def _squares(t: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    tt = t**2
    return tt, b**2, b * tt
