"""Figures: one style for Matplotlib, and curves with sliders for the browser."""

from superpop.plots._sliders import Range, sliders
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
    "sliders",
    "use_style",
]
