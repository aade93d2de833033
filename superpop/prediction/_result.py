"""What `impute` returns."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from . import _figures
from ._cells import State
from ._columns import Names, choice
from ._link import Link
from ._noise import Noise, model_noise
from ._report import Summary, fits_table


class Result:
    """A completed register, from which any total can be had with its error.

    `superpop.impute` makes it, and nothing changes it afterwards. In every method,
    `by` is none, a column or a list of columns of the register; domains may cut across
    strata, and a missing label is a domain of its own.
    """

    __slots__ = ("_state",)

    def __init__(self, state: State) -> None:
        self._state = state

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the register with its gaps filled, and flags ``<y>_imputed``."""
        data = self._state.register.copy()
        for y, link in self._state.links.items():
            if link.imputed.any():
                data[y] = link.values.copy()
            data[f"{y}_imputed"] = link.imputed.copy()
        return data

    @property
    def fits(self) -> pd.DataFrame:
        """The fits, indexed by variable and stratum, with a row for each `term`.

        `fit` names the stratum whose fit is used, and `borrowed` says whether that is
        an ancestor. `n`, `slope`, `se` and `sigma` describe that fit. `n_own` counts
        the stratum's own units that enter fits, and `n_imputed` its imputed ones.
        """
        return fits_table(self._state)

    def totals(
        self, y: str, by: Names = None, *, level: float = 0.95, method: str = "model"
    ) -> pd.DataFrame:
        """Predict the total of y in each domain.

        Parameters
        ----------
        y : str
            An imputed variable, or one that is known for every unit.
        by : str or list of str, optional
            The columns that define the domains.
        level : float, default 0.95
            The level of the intervals, which use Student's t with each domain's own
            effective degrees of freedom.
        method : {"model", "robust"}, default "model"
            Novák and Kosina's formulas, or errors that allow for a wrong variance
            scale and for borrowed slopes that differ. The totals are the same.

        Returns
        -------
        DataFrame
            A row for each domain: `total`, `mse`, `se`, `cv` (se / |total|), `lower`,
            `upper`, `n_observed` and `n_imputed`.
        """
        return _figures.totals(self._state, y, by).table(self._noise(method), level)

    def covariance(
        self, y: str, by: Names = None, *, method: str = "model"
    ) -> pd.DataFrame:
        """The domain-by-domain covariance matrix of the errors of `totals`.

        Its diagonal holds the domains' mean square errors, and its sum is that of the
        grand total.
        """
        return _figures.totals(self._state, y, by).covariance(self._noise(method))

    def breakdown(
        self, y: str, by: Names = None, *, method: str = "model"
    ) -> pd.DataFrame:
        """Split each domain's mean square error into parts that add up to it.

        The columns are (link, source), for y and each imputed variable behind it.
        `slopes` is the error of the slopes, stratum by stratum; `covariance` is what
        strata add by sharing respondents; `units` is the unseen units' own scatter.
        """
        return _figures.totals(self._state, y, by).breakdown(self._noise(method))

    def _noise(self, method: str) -> Callable[[Link], Noise]:
        choice("method", method, ["model"])
        return model_noise

    def __repr__(self) -> str:
        return Summary(self._state, self.totals).text()

    def _repr_html_(self) -> str:
        return Summary(self._state, self.totals).html()
