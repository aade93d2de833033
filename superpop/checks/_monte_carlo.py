"""Seeded Monte Carlo runs in batches of bounded size."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import sympy
from tqdm import tqdm

from ._errors import ERRORS

_CELLS_PER_BATCH = 500_000
_KEPT = 50_000


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate and its standard error."""

    value: float
    se: float


class _Moments:
    """Running sums of the first four powers, about the first batch's mean."""

    def __init__(self, centre: float) -> None:
        self.centre, self.sums, self.kept = centre, np.zeros(5), np.empty(0)

    def add(self, values: np.ndarray) -> None:
        self.sums += np.vander(values - self.centre, 5, increasing=True).sum(axis=0)
        self.kept = np.concatenate([self.kept, values[: _KEPT - len(self.kept)]])

    def mean(self) -> Estimate:
        _, m1, m2, _, _ = self.sums / self.sums[0]
        return self._estimate(self.centre + m1, m2 - m1**2)

    def square_about(self, point: float) -> Estimate:
        _, m1, m2, m3, m4 = self.sums / self.sums[0]
        d = self.centre - point
        spread = m4 - m2**2 + 4 * d * (m3 - m1 * m2) + 4 * d**2 * (m2 - m1**2)
        return self._estimate(m2 + 2 * d * m1 + d**2, spread)

    def _estimate(self, value: float, spread: float) -> Estimate:
        return Estimate(
            float(value), float(np.sqrt(max(spread, 0) / (self.sums[0] - 1)))
        )


class Run:
    """The outcome of `simulate`. Name a statistic where the draw gave several."""

    def __init__(self, moments: dict[str | None, _Moments]) -> None:
        self._moments = moments

    def _of(self, name: str | None) -> _Moments:
        if name not in self._moments:
            raise ValueError(f"The run has {list(self._moments)}, but no {name!r}.")
        return self._moments[name]

    def mean(self, name: str | None = None) -> Estimate:
        """The statistic's mean."""
        return self._of(name).mean()

    def mean_square(self, name: str | None = None) -> Estimate:
        """The mean of its square: the MSE, where the statistic is an error."""
        return self._of(name).square_about(0.0)

    def variance(self, name: str | None = None) -> Estimate:
        """Its variance."""
        moments = self._of(name)
        about_mean, count = moments.square_about(moments.mean().value), moments.sums[0]
        return Estimate(float(about_mean.value * count / (count - 1)), about_mean.se)

    def values(self, name: str | None = None) -> np.ndarray:
        """Its first 50,000 values, for a figure."""
        return self._of(name).kept.copy()


class Runs(dict[str, Run]):
    """One `Run` for each shape of error. Each method gives a dict of estimates."""

    def mean(self, name: str | None = None) -> dict[str, Estimate]:
        return {shape: run.mean(name) for shape, run in self.items()}

    def mean_square(self, name: str | None = None) -> dict[str, Estimate]:
        return {shape: run.mean_square(name) for shape, run in self.items()}

    def variance(self, name: str | None = None) -> dict[str, Estimate]:
        return {shape: run.variance(name) for shape, run in self.items()}


def simulate(
    draw: Callable[..., Any], replicates: int, *, seed: Any, units: int = 100
) -> Run:
    """Run a Monte Carlo experiment, in batches, with progress on a terminal.

    Parameters
    ----------
    draw
        ``draw(rng, size)`` returns an array of ``size`` replicates of a statistic,
        or a dict of such arrays.
    replicates
        How many in all. An MSE needs 20,000 or more for a standard error of 1%.
    seed
        Anything that `numpy.random.default_rng` takes.
    units
        About how many numbers one replicate holds in memory. It sets the size of a
        batch, and so is part of what makes a run repeatable.

    Examples
    --------
    >>> run = simulate(lambda rng, size: rng.random(size), 100_000, seed=1)
    >>> round(run.mean().value, 2), round(12 * run.variance().value, 1)
    (0.5, 1.0)
    """
    _require_function(draw)
    if replicates < 2 or units < 1:
        raise ValueError("A run needs at least 2 replicates of at least 1 unit.")
    replicates = int(replicates)  # 1e5 is a float
    rng, batch = np.random.default_rng(seed), max(1, _CELLS_PER_BATCH // units)
    moments: dict[str | None, _Moments] = {}
    with tqdm(total=replicates, unit=" replicates", disable=None, leave=False) as bar:
        for start in range(0, replicates, batch):
            size = min(batch, replicates - start)
            drawn = draw(rng, size)
            for name, values in (
                drawn if isinstance(drawn, Mapping) else {None: drawn}
            ).items():
                values = _checked(name, values, size)
                moments.setdefault(name, _Moments(values.mean())).add(values)
            bar.update(size)
    return Run(moments)


def simulate_shapes(
    draw: Callable[..., Any], replicates: int, *, seed: Any, units: int = 100
) -> Runs:
    """Run `simulate` once for each shape in `ERRORS`, on independent streams.

    The draw is called as ``draw(rng, size, errors=shape)``.
    """
    _require_function(draw)
    streams = np.random.default_rng(seed).spawn(len(ERRORS))
    return Runs(
        (name, simulate(partial(draw, errors=shape), replicates, seed=rng, units=units))
        for (name, shape), rng in zip(ERRORS.items(), streams, strict=True)
    )


def _require_function(draw: Any) -> None:
    if isinstance(draw, sympy.Expr) or not callable(draw):
        raise ValueError(f"A run needs a function: try sampler({draw}, laws, data).")


def _checked(name: str | None, drawn: Any, size: int) -> np.ndarray:
    values, what = np.asarray(drawn, dtype=float), repr(name) if name else "The draw"
    if values.shape != (size,):
        raise ValueError(f"{what} has shape {values.shape}; expected ({size},).")
    if bad := np.count_nonzero(~np.isfinite(values)):
        raise ValueError(
            f"{what} is missing or infinite in {bad} of {size} replicates."
        )
    return values


def stack(register: pd.DataFrame, **drawn: np.ndarray) -> pd.DataFrame:
    """Repeat a register once per replicate, so that one call imputes them all.

    Each keyword is a column, as an array of shape (replicates, units). The result
    has a column ``replicate``: use it as the coarsest stratum and as the domain.
    Each replicate must have enough respondents for a fit of its own.

    Examples
    --------
    >>> stack(pd.DataFrame({"x": [1, 2]}), y=np.array([[3, 4], [5, 6]]))
       x  replicate  y
    0  1          0  3
    1  2          0  4
    2  1          1  5
    3  2          1  6
    """
    shapes = {np.shape(values) for values in drawn.values()}
    if len(shapes) != 1 or next(iter(shapes))[1:] != (len(register),):
        raise ValueError(
            f"Every column needs the same shape, (replicates, {len(register)}); "
            f"got {sorted(shapes)}."
        )
    replicates, units = shapes.pop()
    long = register.take(np.tile(np.arange(units), replicates)).reset_index(drop=True)
    columns = {name: np.ravel(values) for name, values in drawn.items()}
    return long.assign(replicate=np.repeat(np.arange(replicates), units), **columns)
