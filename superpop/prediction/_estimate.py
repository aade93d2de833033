"""From the links' errors to the tables that users read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from .._wording import warn
from ._cells import Cells
from ._columns import Flags, Floats, name_domains, upper_tail
from ._groups import Groups, group, sum_by
from ._method import Method, OneSigma
from ._sweep import Exposure, sweep
from ._term import Squared, Term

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

    def table(self, method: Method, level: float) -> pd.DataFrame:
        tail = upper_tail(level)
        mse, df = self._mse(method)
        if (negative := mse < 0).any():
            other = self._mse(OneSigma())
            mse[negative] = other[0][negative]
            df[negative] = other[1][negative]
            warn(
                f"The mean square error came out negative in {self._name(negative)}. "
                f"{_MIXED} There, each respondent was given its own stratum's sigma² "
                "in every fit instead; method='robust' avoids the problem."
            )
        se = np.sqrt(mse)
        margin = special.stdtrit(df, tail) * se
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

    def covariance(self, method: Method) -> pd.DataFrame:
        matrix = np.zeros((len(self.index), len(self.index)))
        for term in self._terms(method, self._exposures(method)):
            matrix += term.covariance().toarray()
        matrix = (matrix + matrix.T) / 2
        if not method.coherent and (impossible := _impossible(matrix)).any():
            warn(
                "The covariance matrix has a correlation beyond 1 or a negative "
                f"variance in {self._name(impossible)}. {_MIXED} "
                "method='robust' always gives a valid matrix."
            )
        return pd.DataFrame(matrix, index=self.index, columns=self.index, copy=False)

    def breakdown(self, method: Method) -> pd.DataFrame:
        exposures = self._exposures(method)
        parts = {
            (part.link.model.y, source): values
            for part in exposures
            for source, values in self._sources(method, part).items()
        }
        if method.joint and len(exposures) > 1:
            parts["all", "between links"] = self._mse(method)[0] - sum(parts.values())
        table = pd.DataFrame(parts, index=self.index)
        table.columns = pd.MultiIndex.from_tuples(list(parts), names=["link", "source"])
        if (negative := table.to_numpy().sum(axis=1) < 0).any():
            warn(f"The parts have a negative sum in {self._name(negative)}. {_MIXED}")
        return table

    def _sources(self, method: Method, part: Exposure) -> dict[str, Floats]:
        """One link's MSE, split as in NK 28."""
        cells, domains = self.cells, self.domains
        keys = [(domains.code, len(domains)), (cells.leaf, cells.state.tree.n_leaves)]
        strata = group(len(cells.leaf), keys)
        (apart,) = method.noise(cells, strata, [part])
        (together,) = method.noise(cells, domains, [part])
        alone = sum_by(domains.code[strata.member], apart.mse()[0], len(domains))
        units = together.scatter()
        sources = {
            "slopes": alone - units,
            "covariance": together.mse()[0] - alone,
            "units": units,
        }
        if method.joint:
            biases = (term.mse()[0] for term in method.bias(cells, domains, [part]))
            sources["bias"] = sum(biases, np.zeros(len(domains)))
        return sources

    def _exposures(self, method: Method) -> list[Exposure]:
        return sweep(self.cells, self.coefficients, method.slope)

    def _terms(
        self, method: Method, exposures: Sequence[Exposure]
    ) -> Iterator[Term | Squared]:
        yield from method.noise(self.cells, self.domains, exposures)
        yield from method.bias(self.cells, self.domains, exposures)

    def _mse(self, method: Method) -> tuple[Floats, Floats]:
        """Each domain's MSE and its degrees of freedom, by Satterthwaite's rule."""
        mse, spread = np.zeros((2, len(self.index)))
        for term in self._terms(method, self._exposures(method)):
            part, part_spread = term.mse()
            mse += part
            spread += part_spread
        if method.coherent:
            mse = np.maximum(mse, 0)  # only rounding can take it below
        # Degrees of freedom need the square of an MSE, which a float must hold.
        if (wild := (mse != 0) & ~((abs(mse) > 1e-150) & (abs(mse) < 1e150))).any():
            raise ValueError(
                f"The error in {self._name(wild)} is too large or too small to "
                "compute. Change the columns' units, or use a power nearer to 1."
            )
        df = np.divide(mse**2, spread, out=np.full_like(mse, np.inf), where=spread > 0)
        return mse, np.maximum(df, 1)

    def _cv(self, se: Floats) -> Floats:
        if (zero := (self.value == 0) & (se > 0)).any():
            warn(f"The {self.name} is 0 in {self._name(zero)}, so its cv is infinite.")
        with np.errstate(divide="ignore"):
            return np.divide(se, abs(self.value), out=np.zeros_like(se), where=se > 0)

    def _name(self, which: Flags) -> str:
        return name_domains(self.index, which)


def _impossible(matrix: Floats) -> Flags:
    """The domains with a negative variance or a correlation beyond 1."""
    variance = np.diag(matrix)
    se = np.sqrt(np.abs(variance)) * (1 + 1e-9)
    return (variance < 0) | (np.abs(matrix) > np.outer(se, se)).any(axis=1)
