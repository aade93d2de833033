"""One look for every figure, on a light page and on a dark one."""

import sys
from typing import Any

import matplotlib as mpl
import matplotlib.style
from cycler import cycler

# Hues from Okabe and Ito's palette for colour-blind readers. Backgrounds are
# transparent, so every colour is a mid-tone that shows on white and on black.
BLUE = "#1f78b8"
ORANGE = "#d55e00"
GREEN = "#009e73"
PURPLE = "#c873a3"
GOLD = "#e0a800"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GOLD)
GREY = "#8e949b"
INK = "#6e757d"

_STYLE: dict[Any, Any] = {
    "figure.figsize": (6.6, 3.4),
    "figure.dpi": 100,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "none",
    "figure.edgecolor": "none",
    "font.size": 10.5,
    "text.color": INK,
    "axes.facecolor": "none",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": GREY,
    "grid.alpha": 0.18,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "patch.edgecolor": INK,
    "hatch.color": INK,
    "boxplot.boxprops.color": INK,
    "boxplot.capprops.color": INK,
    "boxplot.whiskerprops.color": INK,
    "boxplot.flierprops.markeredgecolor": GREY,
    "svg.hashsalt": "superpop",
}


def use_style() -> None:
    """Give all later Matplotlib figures the book's style.

    The background is transparent and the ink is grey, so that one picture serves
    light and dark pages. In Jupyter, figures are drawn at double resolution.

    Examples
    --------
    >>> import matplotlib as mpl
    >>> with mpl.rc_context():
    ...     use_style()
    ...     mpl.rcParams["text.color"] == INK
    True
    """
    if "ipykernel" in sys.modules:
        _sharpen_inline_figures()
    mpl.style.use(_STYLE)


def _sharpen_inline_figures() -> None:
    from matplotlib_inline.config import InlineBackend

    InlineBackend.instance().figure_formats = {"retina"}
