"""A picture of the domains' estimates with their intervals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from superpop._wording import first_few
from superpop.plots._axes import TEXT, axes
from superpop.plots._style import BLUE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOMAINS = 200


def intervals(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw each domain's estimate with its interval, from top to bottom.

    Parameters
    ----------
    table : DataFrame
        From `superpop.Result.totals`, or another method that gives the estimate as
        its first column, with `lower` and `upper`. Sort or cut it as you like.
    ax : Axes, optional
        Where to draw. By default a new figure is made. The axes are returned.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> table = pd.DataFrame({"total": [5], "lower": [4], "upper": [6]}, ["north"])
    >>> intervals(table, ax=Figure().subplots()).get_yticklabels()[0].get_text()
    'north'
    """
    columns = list(table.columns) if isinstance(table, pd.DataFrame) else []
    if not {"lower", "upper"} <= set(columns[1:]):
        raise ValueError(
            "Give a table with the estimate as its first column, then 'lower' and "
            f"'upper', as from result.totals(); got the columns "
            f"{first_few(columns, 8)}."
        )
    if not 0 < len(table) <= _MOST_DOMAINS:
        raise ValueError(
            f"The table has {len(table):,} rows, and a figure can show 1 to "
            f"{_MOST_DOMAINS}. Choose some, as with table.head(30)."
        )
    estimate = table.iloc[:, 0]
    if (
        not pd.api.types.is_numeric_dtype(estimate)
        or ((estimate < table["lower"]) | (estimate > table["upper"])).any()
    ):
        raise ValueError(
            f"The first column, {columns[0]!r}, is not an estimate between 'lower' and "
            "'upper'. If it names the domains, move it to the index with set_index."
        )
    ax = axes(ax, height=1 + 0.24 * max(len(table), 3))
    places = np.arange(len(table))
    ax.hlines(places, table["lower"], table["upper"], color=BLUE)
    ax.plot(estimate, places, "o", color=BLUE, markersize=3.5)
    ax.set_yticks(places, [_label(label) for label in table.index], **TEXT)
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.set_xlabel(str(columns[0]), **TEXT)
    named = (str(name) for name in table.index.names if name is not None)
    ax.set_ylabel(", ".join(named), **TEXT)
    return ax


def _label(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return ", ".join("(missing)" if pd.isna(part) else str(part) for part in parts)
