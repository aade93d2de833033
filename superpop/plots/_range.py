"""The values that a symbol takes, along an axis or on a slider."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

_POINTS = 161
_MOST_POINTS = 2000
_SLIDER_STEPS = 100


@dataclass(frozen=True)
class Range:
    """A symbol and the values that it takes, along the x axis or on a slider.

    Parameters
    ----------
    symbol : sympy.Symbol
        The symbol, as it appears in the curves.
    low, high : float
        The ends of the range.
    label : str
        Plain text, shown under the axis or beside the slider.
    step : float, optional
        The gap between values. By default an axis is continuous and a slider has
        a hundred steps.
    start : float, optional
        Where a slider starts: `low` plus a whole number of steps. The default is `low`.
    log : bool, default False
        Whether the x axis is logarithmic. Sliders are always linear.
    """

    symbol: sympy.Symbol
    low: float
    high: float
    label: str
    step: float | None = field(default=None, kw_only=True)
    start: float | None = field(default=None, kw_only=True)
    log: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        name = f"The range of {self.symbol}"
        if not getattr(self.symbol, "is_symbol", False):
            raise ValueError(f"{name} needs a SymPy symbol: substitute one for it.")
        if not -math.inf < self.low < self.high < math.inf:
            raise ValueError(f"{name} needs finite ends with low < high.")
        if self.step is not None and not 0 < self.step <= self.high - self.low:
            raise ValueError(f"{name} needs a step above 0 and at most high - low.")
        if self.start is not None and not self.low <= self.start <= self.high:
            raise ValueError(f"{name} needs a start between low and high.")
        if self.log and self.low <= 0:
            raise ValueError(f"{name} is logarithmic, so low must be above 0.")


def axis_values(x: Range) -> list[float]:
    """Return the points at which the curves are evaluated."""
    low, high = float(x.low), float(x.high)
    if x.step is None:
        values = (np.geomspace if x.log else np.linspace)(low, high, _POINTS)
    elif (steps := int((high - low) / x.step + 1e-9)) < _MOST_POINTS:
        values = low + float(x.step) * np.arange(steps + 1)
    else:
        raise ValueError(f"The x axis has {steps} steps: widen step, or leave it out.")
    return [_tidy(value) for value in values]


def slider_settings(control: Range) -> dict[str, Any]:
    """Return what an HTML range input needs."""
    if control.log:
        raise ValueError(f"Sliders are linear: write {control.symbol} as 10**t.")
    low, width = float(control.low), float(control.high - control.low)
    step = _tidy(control.step or width / _SLIDER_STEPS)
    start = low if control.start is None else float(control.start)
    position = (start - low) / step
    if abs(position - round(position)) > 1e-6:
        raise ValueError(
            f"The slider for {control.symbol} cannot stop at {start:g}: "
            f"start must be {low:g} plus a whole number of steps of {step:g}."
        )
    high = _tidy(low + step * int(width / step + 1e-9))
    return {
        "label": control.label,
        "min": low,
        "max": high,
        "step": step,
        "start": _tidy(start),
    }


def _tidy(value: Any) -> float:
    """Drop the rounding noise of sums such as 0.1 + 0.2."""
    return float(f"{float(value):.12g}")
