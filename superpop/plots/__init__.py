"""Figures: one style, pictures of a result, and curves with sliders."""

from superpop.plots._intervals import intervals
from superpop.plots._range import Range
from superpop.plots._results import fit, residuals
from superpop.plots._sliders import sliders
from superpop.plots._style import (
    BLUE,
    COLOURS,
    GOLD,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    use_style,
)

__all__ = [
    "BLUE",
    "COLOURS",
    "GOLD",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PURPLE",
    "Range",
    "fit",
    "intervals",
    "residuals",
    "sliders",
    "use_style",
]
