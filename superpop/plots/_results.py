"""Pictures of a result: a fit, and its residuals."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from superpop.plots._axes import TEXT, axes
from superpop.plots._style import BLUE, GREY, INK, ORANGE
from superpop.prediction import Result
from superpop.prediction._cells import State
from superpop.prediction._columns import Flags, Floats, Ints
from superpop.prediction._diagnostics import respondents
from superpop.prediction._fit import dot, times
from superpop.prediction._groups import has_label
from superpop.prediction._link import Link

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fit(
    result: Result,
    y: str,
    stratum: Hashable = None,
    *,
    cutoff: float = 3.0,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the respondents, their fit, and the band that should hold 95% of units.

    One fit with one x is drawn as a line against x. With several fits, several x or a
    separate scale, y is drawn against its fitted value, with a bar for each unit. The
    band allows for the error of the slopes, and takes the errors to be normal.

    Parameters
    ----------
    result : Result
        What `superpop.impute` returned.
    y : str
        The variable whose model is drawn.
    stratum : label or tuple of labels, optional
        Draw only this stratum. Its labels run from coarse to fine, and may stop early.
    cutoff : float, default 3
        Outliers are marked as in `superpop.Result.diagnostics`.
    log : bool, default False
        Whether both axes are logarithmic. Zero and negative values stay in view.
    ax : Axes, optional
        Where to draw. By default a new figure is made. The axes are returned.

    Examples
    --------
    >>> import pandas as pd
    >>> import superpop as sp
    >>> from matplotlib.figure import Figure
    >>> register = pd.DataFrame({"x": [1, 2, 3, 4, 5], "y": [2, 5, 6, 7, None]})
    >>> result = sp.impute(register, sp.Model("y", "x"))
    >>> fit(result, "y", ax=Figure().subplots()).get_xlabel()
    'x'
    """
    state = _state_of(result)
    link, inside = state.link(y), _inside(state, stratum)
    sample = respondents(state, link)
    shown = inside[sample.rows]
    table = result.diagnostics(y, cutoff=cutoff)[shown]
    rows, donors = sample.rows[shown], link.fits.donor[state.tree.leaf]
    model, used = link.model, np.unique(donors[inside])
    ax = axes(ax)
    band: dict[str, Any] = {"color": GREY, "label": "95% band", "zorder": 1}
    named = [term for term in model._design if term is not None]
    if len(named) == len(used) == 1 and model._scale in (None, named[0]):
        name = named[0]
        across, known = state.values[name][rows], state.values[name][inside]
        grid = np.unique(np.nanquantile(known, np.linspace(0, 1, 200)))
        grid = np.union1d(grid, np.linspace(grid[0], grid[-1], 200))
        x = np.column_stack(
            [grid**0 if term is None else grid for term in model._design]
        )
        with np.errstate(all="ignore"):
            c = grid**model.power
        line, margin = _band(link, x, c, np.repeat(used, len(grid)))
        ax.fill_between(grid, line - margin, line + margin, alpha=0.25, lw=0, **band)
    else:
        name, across = f"Fitted {y}", table["fitted"].to_numpy()
        line, margin = _band(link, sample.x[shown], sample.c[shown], donors[rows])
        ax.vlines(line, line - margin, line + margin, alpha=0.35, lw=1, **band)
        grid = line = np.sort(line)
    ax.plot(grid, line, color=INK, linewidth=1.2, label="fit")
    observed = table["observed"].to_numpy()
    if log:
        _log_scale(ax, "x", across)
        _log_scale(ax, "y", observed)
    _points(ax, across, observed, table["outlier"].to_numpy(), sample.w[shown] > 0)
    ax.set_xlabel(str(name), **TEXT)
    ax.set_ylabel(str(y), **TEXT)
    return ax


def residuals(
    result: Result,
    y: str,
    stratum: Hashable = None,
    *,
    cutoff: float = 3.0,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw studentised residuals against the scale, or else against the first x.

    With the right c, they form a level band. A funnel that opens to the right calls
    for a higher power, and one that closes for a lower. Dashed lines mark the cutoff.
    The arguments are those of `fit`, but `log` applies to the horizontal axis only.
    """
    state = _state_of(result)
    link = state.link(y)
    sample = respondents(state, link)
    shown = _inside(state, stratum)[sample.rows]
    table = result.diagnostics(y, cutoff=cutoff)[shown]
    name = link.model._size
    rows, ax = sample.rows[shown], axes(ax)
    across = rows.astype(float) if name is None else state.values[name][rows]
    ax.axhline(0, color=INK, linewidth=1)
    for side in (-cutoff, cutoff):
        ax.axhline(side, color=INK, linewidth=0.8, linestyle="--")
    if log:
        _log_scale(ax, "x", across)
    heights, outlier = table["studentised"].to_numpy(), table["outlier"].to_numpy()
    _points(ax, across, heights, outlier, sample.w[shown] > 0)
    ax.set_xlabel("Row of the register" if name is None else str(name), **TEXT)
    ax.set_ylabel("Studentised residual")
    return ax


def _state_of(result: Result) -> State:
    if not isinstance(result, Result):
        raise ValueError(f"Give what impute() returned, not a {type(result).__name__}.")
    return result._state


def _inside(state: State, stratum: Hashable) -> Flags:
    """The units of a stratum."""
    inside, columns = np.ones(len(state.register), dtype=bool), state.tree.columns
    if stratum is None:
        return inside
    labels = stratum if isinstance(stratum, tuple | list) else (stratum,)
    for name, label in zip(columns, labels, strict=False):
        inside &= has_label(state.register[name], label)
    if len(labels) > len(columns) or not inside.any():
        raise ValueError(
            f"There is no stratum {stratum!r}. Give labels of the columns "
            f"{list(columns)}, in that order; result.fits lists them."
        )
    return inside


def _band(link: Link, x: Floats, c: Floats, node: Ints) -> tuple[Floats, Floats]:
    """Predictions, and how far a new unit lies from them 19 times in 20."""
    fits = link.fits
    lever = times(fits.inverse[node], x)
    slopes = dot(lever, times(fits.A[node], lever))
    variance = np.where(c >= 0, c + slopes, np.nan) * fits.sigma2[node]
    margin = special.stdtrit(fits.df[node], 0.975) * np.sqrt(variance)
    return dot(x, fits.slope[node]), margin


def _points(ax: Axes, x: Floats, y: Floats, outlier: Flags, fitted: Flags) -> None:
    kinds = [
        ("respondent", ~outlier & fitted, "o", BLUE, BLUE),
        ("not in the fit", ~outlier & ~fitted, "o", BLUE, "none"),
        ("outlier", outlier & fitted, "D", ORANGE, ORANGE),
        ("outlier, not in the fit", outlier & ~fitted, "D", ORANGE, "none"),
    ]
    for label, which, marker, edge, face in kinds:
        if which.any():
            ax.plot(x[which], y[which], marker, mec=edge, mfc=face, ms=3.5, label=label)
    if ax.get_legend_handles_labels()[1][1:]:
        ax.legend()


def _log_scale(ax: Axes, axis: str, values: Floats) -> None:
    """A log axis, with a linear stretch around 0 if a value would fall off it."""
    set_scale = ax.set_xscale if axis == "x" else ax.set_yscale
    values = values[np.isfinite(values)]
    if not values.any():
        return
    if (values > 0).all():
        set_scale("log")
        if axis == "y":  # a band that reaches 0 would stretch the axis without end
            ax.set_ylim(values.min() / 2, values.max() * 2)
    else:
        least = np.abs(values[values != 0]).min()
        set_scale("symlog", linthresh=10 ** np.floor(np.log10(least)))
