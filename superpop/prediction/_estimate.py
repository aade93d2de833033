"""From the links' errors to the tables that users read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
from scipy import special

from ._cells import Cells
from ._columns import Flags, Floats, count, some, warn
from ._groups import Groups
from ._link import Link
from ._noise import Noise, coherent_noise
from ._sweep import sweep

_MIXED = "Nested fits have very different sigma², which the model's formula mixes."


@dataclass(frozen=True)
class Estimate:
    """A figure for each domain, whose error is that of a sum Σ a y."""

    name: str
    value: Floats
    cells: Cells
    domains: Groups  # of the cells
    index: pd.Index
    coefficients: Mapping[str, Floats]  # each variable's a, cell by cell
    counted: Flags | bool = True  # the cells that the figure is about

    def table(self, noise_of: Callable[[Link], Noise], level: float) -> pd.DataFrame:
        if not isinstance(level, Real) or not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, like 0.95: {level!r}.")
        mse, df = self._mse(noise_of)
        if (negative := mse < 0).any():
            tree = self.cells.state.tree
            other = self._mse(lambda link: coherent_noise(link, tree))
            mse[negative] = np.maximum(other[0][negative], 0)
            df[negative] = other[1][negative]
            warn(
                f"The mean square error came out negative in {self._name(negative)}. "
                f"{_MIXED} There, each respondent was given its own stratum's sigma² "
                "in every fit instead."
            )
        se = np.sqrt(mse)
        margin = special.stdtrit(df, (1 + level) / 2) * se
        imputed = self.cells.n_imputed(list(self.coefficients)) * self.counted
        observed = self.cells.size * self.counted - imputed
        columns = {
            self.name: self.value,
            "mse": mse,
            "se": se,
            "cv": self._cv(se),
            "lower": self.value - margin,
            "upper": self.value + margin,
            "n_observed": self.domains.sum(observed).astype(np.int64),
            "n_imputed": self.domains.sum(imputed).astype(np.int64),
        }
        return pd.DataFrame(columns, index=self.index)

    def covariance(self, noise_of: Callable[[Link], Noise]) -> pd.DataFrame:
        matrix = np.zeros((len(self.index), len(self.index)))
        for error in sweep(self.cells, self.domains, self.coefficients, noise_of):
            matrix += error.covariance().toarray()
        matrix = (matrix + matrix.T) / 2
        variance = np.diag(matrix)
        se = np.sqrt(np.abs(variance)) * (1 + 1e-9)
        impossible = (variance < 0) | (np.abs(matrix) > np.outer(se, se)).any(axis=1)
        if impossible.any():
            warn(
                "The covariance matrix has a correlation beyond 1 or a negative "
                f"variance in {self._name(impossible)}. {_MIXED}"
            )
        return pd.DataFrame(matrix, index=self.index, columns=self.index, copy=False)

    def breakdown(self, noise_of: Callable[[Link], Noise]) -> pd.DataFrame:
        parts = {
            (error.link.model.y, source): part
            for error in sweep(self.cells, self.domains, self.coefficients, noise_of)
            for source, part in error.sources().items()
        }
        table = pd.DataFrame(parts, index=self.index)
        table.columns = pd.MultiIndex.from_tuples(list(parts), names=["link", "source"])
        if (negative := table.to_numpy().sum(axis=1) < 0).any():
            warn(f"The parts have a negative sum in {self._name(negative)}. {_MIXED}")
        return table

    def _mse(self, noise_of: Callable[[Link], Noise]) -> tuple[Floats, Floats]:
        """Each domain's MSE and its degrees of freedom, by Satterthwaite's rule."""
        mse, spread = np.zeros((2, len(self.index)))
        for error in sweep(self.cells, self.domains, self.coefficients, noise_of):
            part, part_spread = error.mse()
            mse += part
            spread += part_spread
        df = np.divide(mse**2, spread, out=np.ones_like(mse), where=spread > 0)
        return mse, np.maximum(df, 1)

    def _cv(self, se: Floats) -> Floats:
        if (zero := (self.value == 0) & (se > 0)).any():
            warn(f"The {self.name} is 0 in {self._name(zero)}, so its cv is infinite.")
        with np.errstate(divide="ignore"):
            return np.divide(se, abs(self.value), out=np.zeros_like(se), where=se > 0)

    def _name(self, which: Flags) -> str:
        return name_domains(self.index, which)


def name_domains(index: pd.Index, which: Flags) -> str:
    return f"{count(which.sum(), 'domain')} ({some(index[which][:6].tolist())})"
