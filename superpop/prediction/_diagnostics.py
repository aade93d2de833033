"""What would change without each respondent, found without refitting.

Leaving a unit out of a fit takes one term off B, so its residual grows from r to
r/(1 - h), and the slopes move by B⁺ x (w/c) r/(1 - h). All else follows from that.
"""

from __future__ import annotations

from numbers import Real

import numpy as np
import pandas as pd

from .._wording import warn
from ._cells import Cells, State
from ._columns import Floats, Ints, rows
from ._fit import (
    Fits,
    Sample,
    dot,
    leverages,
    pseudo_inverse,
    residual_squares,
    times,
    trace,
)
from ._groups import sum_by
from ._link import Link, design_matrix, with_observed_x
from ._sweep import sweep

_ROUNDING = 1e-9


def respondents(state: State, link: Link) -> Sample:
    """All units with y and x observed. Those outside the fits get weight 0.

    With c = 0, any residual but 0 would be infinitely surprising. Such a unit is held
    to the smallest c in its fit instead.
    """
    tree, fitted, observed = state.tree, link.sample, np.flatnonzero(~link.imputed)
    kept = with_observed_x(link.model, state.values, state.links, observed)
    w = np.zeros(len(link.values))
    w[fitted.rows] = fitted.w
    leaf, c = tree.leaf.take(kept), link.c.take(kept)
    if (unusable := ~(np.isfinite(c) & (c > 0))).any():
        smallest = np.full(tree.n_nodes, np.inf)
        for nodes in tree.path:
            np.minimum.at(smallest, nodes.take(fitted.leaf), fitted.c)
        c[unusable] = smallest[link.fits.donor[leaf[unusable]]]
    x = design_matrix(link.model, state.values, kept)
    return Sample(kept, leaf, x, link.values.take(kept), c, w.take(kept))


class Deletion:
    """Each unit left out in turn from the fit in the node given for it."""

    def __init__(self, sample: Sample, fits: Fits, node: Ints) -> None:
        self.node = node
        self.residual = sample.residuals(fits.slope, node)
        self.leverage, kept = leverages(sample, fits, node)
        # A unit with a coefficient to itself leaves nothing to compare it with.
        free = np.where(self.leverage < 1 - _ROUNDING, 1 - self.leverage, np.nan)
        self.miss = self.residual / free
        self.variance = sample.c * kept / free**2  # of the miss, over σ²
        self.pull = sample.w / sample.c * self.miss
        self.lever = times(fits.inverse.take(node, axis=0), sample.x)
        self.lost_squares = self.pull * self.residual
        self.lost_divisor = sample.w * kept / free


def diagnose(state: State, y: str, total: str | None, cutoff: float) -> pd.DataFrame:
    """The table of `Result.diagnostics`."""
    link = state.link(y)
    if not isinstance(cutoff, Real) or not cutoff > 0:
        raise ValueError(f"cutoff must be a positive number, like 3: {cutoff!r}.")
    sample, fits = respondents(state, link), link.fits
    own = Deletion(sample, fits, fits.donor.take(sample.leaf))
    sigma2 = _sigma2_without(state, link, own)
    studentised = _in_units_of(own.miss, own.variance * sigma2)
    on_total = _on_total(state, link, sample, y if total is None else total)

    # The change of the slopes, squared in the metric of their variance B⁺AB⁺σ².
    metric = pseudo_inverse(fits.A, fits.n)[0].take(own.node, axis=0)
    distance = own.pull**2 * dot(sample.x, times(metric, sample.x))
    influential = ~(distance <= sigma2 * fits.rank.take(own.node))
    influential &= (sample.w > 0) & (fits.rank.take(own.node) > 0)

    index = state.register.index
    if (alone := np.isnan(studentised) | np.isnan(on_total)).any():
        warn(
            f"In the model for {y!r}, {rows(index, sample.rows[alone])} cannot be "
            "judged: without such a unit, its fit cannot give every coefficient and "
            "sigma². It counts as influential, and has NaN for what is undefined. "
            "Raise min_sample, or simplify the model."
        )
    outlier = np.abs(studentised) > cutoff
    terms = link.model._terms
    slopes = [f"on_slope_{term}" for term in terms] if terms[1:] else ["on_slope"]
    weight = state.values[link.model.weights].take(sample.rows)
    columns = {
        "observed": sample.y,
        "fitted": dot(sample.x, fits.slope.take(own.node, axis=0)),
        "residual": own.residual,
        "leverage": own.leverage,
        "studentised": studentised,
        **dict(zip(slopes, own.lever.T * own.pull + 0.0, strict=True)),
        "on_total": on_total,
        "outlier": outlier,
        "influential": influential | alone,
        "weight": np.where(outlier, 0.0, weight),
    }
    return pd.DataFrame(columns, index=index[sample.rows])


def _sigma2_without(state: State, link: Link, own: Deletion) -> Floats:
    """The unbiased σ̂², Σ w r²/c over Σ w - tr(B⁺A), from the fit's other units."""
    tree, sample, fits = state.tree, link.sample, link.fits
    squares = residual_squares(tree, sample, fits.slope, sample.w / sample.c)
    weight = tree.sum(sample.leaf, sample.w)
    divisor = weight - trace(fits.inverse, fits.A)
    # Where the others lie on the line, what is left is rounding error, not scatter.
    size = tree.sum(sample.leaf, sample.w / sample.c * sample.y**2)
    floor = (1e-14 * squares + 1e-22 * size).take(own.node)
    left = np.maximum(squares.take(own.node) - own.lost_squares, floor)
    free = divisor.take(own.node) - own.lost_divisor
    return left / np.where(free > _ROUNDING * divisor.take(own.node), free, np.nan)


def _in_units_of(miss: Floats, variance: Floats) -> Floats:
    """miss / √variance, which is 0 for no miss even where nothing varies."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((miss == 0) & (variance == 0), 0.0, miss / np.sqrt(variance))


def _on_total(state: State, link: Link, sample: Sample, total: str) -> Floats:
    """The total is linear in one link's slopes, so the sweep gives the exact change."""
    tree, y = state.tree, link.model.y
    state.link(total)
    cells = Cells(state, [total], ())
    a = {total: np.ones(len(cells.member))}
    exposures = sweep(cells, a, lambda each: each.fits.slope)
    part = next((part for part in exposures if part.link is link), None)
    if part is None:
        raise ValueError(
            f"{total!r} is not imputed from {y!r}, so the fit for {y!r} cannot move "
            f"its total. As `total`, name {y!r} or a variable imputed from it."
        )
    served = sum_by(part.donor, part.ax, tree.n_nodes)
    change = np.zeros(len(sample.y))
    # A unit also enters its ancestors' fits, which other strata may borrow.
    for level in np.unique(tree.level[part.donor]):
        node = tree.path[level].take(sample.leaf)
        deletion = Deletion(sample, link.fits, node)
        reach = dot(served.take(node, axis=0), deletion.lever)
        change += np.where(reach == 0, 0, reach * deletion.pull)
    return change
