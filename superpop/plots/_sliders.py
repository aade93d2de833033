"""Curves with sliders, drawn by JavaScript that is generated from SymPy."""

from __future__ import annotations

import hashlib
import html
import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import sympy

from superpop.plots._range import Range, axis_values, slider_settings
from superpop.plots._style import COLOURS


@dataclass(frozen=True, repr=False)
class _Figure:
    """HTML for Jupyter to show, and its description for everything else."""

    _html: str
    _alt: str

    def _repr_html_(self) -> str:
        return self._html

    def __repr__(self) -> str:
        return f"<Figure with sliders: {self._alt}>"


def sliders(
    curves: Mapping[str, Any],
    x: Range,
    controls: Sequence[Range],
    *,
    ylabel: str,
    alt: str,
    ylim: tuple[float, float] | None = None,
    ylog: bool = False,
    dashed: Collection[str] = (),
) -> _Figure:
    """Draw SymPy expressions as curves that move with sliders.

    The figure is self-contained HTML: it needs no server, kernel or network.

    Parameters
    ----------
    curves : mapping of str to sympy.Expr
        Up to five curves by name, in the symbols of `x` and `controls`.
    x : Range
        The horizontal axis.
    controls : sequence of Range
        One slider each.
    ylabel : str
        The vertical axis's label, in plain text.
    alt : str
        What the figure shows, for a reader who cannot see it.
    ylim : (float, float), optional
        A fixed vertical range. By default it holds the starting curves, the
        present ones and, on a linear axis, zero.
    ylog : bool, default False
        Whether the vertical axis is logarithmic.
    dashed : collection of str, optional
        The names of the curves to draw dashed.

    Returns
    -------
    object
        A figure that Jupyter shows when it is the last value of a cell.

    Examples
    --------
    >>> import sympy
    >>> n, S = sympy.symbols("n S")
    >>> sliders(
    ...     {"Simple random sample": S / sympy.sqrt(n)},
    ...     Range(n, 5, 100, "Sample size n"),
    ...     [Range(S, 1, 5, "Spread S", step=0.5, start=2)],
    ...     ylabel="Standard error",
    ...     alt="The error falls as n grows.",
    ... )
    <Figure with sliders: The error falls as n grows.>
    """
    if not 1 <= len(curves) <= len(COLOURS):
        raise ValueError(f"Give 1 to {len(COLOURS)} curves, not {len(curves)}.")
    if unknown := sorted(set(dashed) - set(curves)):
        raise ValueError(f"dashed names {unknown}, but the curves are {list(curves)}.")
    if ylim and not (0 if ylog else -math.inf) < ylim[0] < ylim[1] < math.inf:
        raise ValueError("ylim must be finite and rising, and above 0 with ylog.")
    # The symbols' own names may be LaTeX, or words that JavaScript reserves.
    names = {r.symbol: sympy.Symbol(f"v{i}") for i, r in enumerate([x, *controls])}
    if len(names) <= len(controls):
        raise ValueError("x and each control need a symbol of their own.")
    formulas = {name: _rename(name, curve, names) for name, curve in curves.items()}
    arguments = list(names.values())
    functions = ",".join(_javascript(n, f, arguments) for n, f in formulas.items())

    grid = axis_values(x)
    inputs = [slider_settings(control) for control in controls]
    spec = {
        "x": {"values": grid, "label": x.label, "log": x.log, "step": bool(x.step)},
        "y": {"label": ylabel, "log": ylog, "limits": ylim},
        "curves": [
            {"name": name, "colour": colour, "dashed": name in dashed}
            for name, colour in zip(curves, COLOURS, strict=False)
        ],
        "controls": inputs,
        "alt": alt,
        "probes": _probes(formulas, arguments, grid, inputs),
    }
    return _Figure(_page(json.dumps(spec, default=float), functions, alt), alt)


def _rename(name: str, curve: Any, names: dict[Any, Any]) -> sympy.Expr:
    formula = sympy.sympify(curve, strict=True).xreplace(names)
    if loose := sorted(map(str, formula.free_symbols - set(names.values()))):
        raise ValueError(
            f"The curve {name!r} depends on {', '.join(loose)}: "
            "substitute a number for each, or give it a control."
        )
    return formula


def _javascript(name: str, formula: sympy.Expr, arguments: list[Any]) -> str:
    try:
        code = sympy.jscode(formula, strict=True)
    except NotImplementedError as error:
        raise ValueError(
            f"JavaScript cannot compute the curve {name!r}: write it in closed "
            f"form, with elementary functions. {str(error).splitlines()[0]}"
        ) from None
    return f"({', '.join(map(str, arguments))}) => ({code})"


def _probes(
    formulas: dict[str, sympy.Expr],
    arguments: list[Any],
    grid: list[float],
    inputs: list[dict[str, Any]],
) -> list[dict[str, Any]]:
    """Python's values at a few settings, against which a test holds the browser's."""
    start = [slider["start"] for slider in inputs]
    settings = [start] + [
        [*start[:i], slider[end], *start[i + 1 :]]
        for i, slider in enumerate(inputs)
        for end in ("min", "max")
    ]
    points = sorted({(len(grid) - 1) * quarter // 4 for quarter in range(5)})
    functions = [sympy.lambdify(arguments, f, "math") for f in formulas.values()]
    return [
        {
            "controls": setting,
            "points": points,
            "values": [
                [_value(f, grid[i], *setting) for i in points] for f in functions
            ],
        }
        for setting in settings
    ]


def _value(function: Any, *arguments: float) -> float | None:
    """Return a finite real value, or None where the curve has a gap."""
    try:
        value = float(function(*arguments))
    except (ArithmeticError, TypeError, ValueError):
        return None
    return value if math.isfinite(value) else None


def _page(spec: str, functions: str, alt: str) -> str:
    # Named by its content, so that two builds write the same page.
    key = hashlib.sha256((spec + functions).encode()).hexdigest()[:12]
    style, script = (
        (files(__package__) / name).read_text(encoding="utf-8")
        for name in ("sliders.css", "sliders.js")
    )
    return (
        f'<div class="superpop-sliders" data-key="{key}" '
        f'data-spec="{html.escape(spec)}">'
        f"<p>{html.escape(alt)} (Run this cell, or allow JavaScript, "
        "to see the figure.)</p></div>"
        f"<style>{style}</style>"
        f'<script>(() => {{\n{script}\nmountAll("{key}", [{functions}]);\n}})();'
        "</script>"
    )
