"""What every picture of a result needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A user's "US$ or CA$" is text. Matplotlib would read it as a formula, or fail on it.
TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def axes(ax: Axes | None, height: float | None = None) -> Axes:
    """The user's axes, or those of a new figure."""
    if ax is not None:
        if not hasattr(ax, "plot"):
            raise ValueError(f"ax takes one Axes, not a {type(ax).__name__}.")
        return ax
    import matplotlib.pyplot as plt  # slow to load, and needless with the user's axes

    width, usual = plt.rcParams["figure.figsize"]
    return plt.subplots(figsize=(width, height or usual), layout="constrained")[1]
