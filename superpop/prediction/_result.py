"""What `impute` returns."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from .._wording import warn
from . import _figures
from ._cells import State
from ._columns import Names, choice
from ._diagnostics import diagnose
from ._estimate import Estimate
from ._method import Method
from ._power import estimate_power
from ._report import Summary, fits_table
from ._robust import Robust


class Result:
    """A completed register, from which any total can be had with its error.

    `superpop.impute` makes it, and nothing changes it afterwards. In every method,
    `by` is none, a column or a list of columns of the register; domains may cut across
    strata, and a missing label is a domain of its own.
    """

    __slots__ = ("_robust", "_state")

    def __init__(self, state: State) -> None:
        self._state = state
        self._robust: dict[tuple[str, ...], Robust] = {}  # prepared once for a chain

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the register with its gaps filled, and flags ``<y>_imputed``.

        A column that had gaps comes back as 64-bit floats.
        """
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
            scale, borrowed slopes that differ and a missing intercept. The totals are
            the same.

        Returns
        -------
        DataFrame
            A row for each domain: `total`, `mse`, `se`, `cv` (``se / abs(total)``),
            `lower`, `upper`, `n_observed` and `n_imputed`.
        """
        figure = _figures.totals(self._state, y, by)
        return figure.table(self._method(method, figure), level)

    def covariance(
        self, y: str, by: Names = None, *, method: str = "model"
    ) -> pd.DataFrame:
        """The domain-by-domain covariance matrix of the errors of `totals`.

        Its diagonal holds the domains' mean square errors, and its sum is that of the
        grand total.
        """
        figure = _figures.totals(self._state, y, by)
        return figure.covariance(self._method(method, figure))

    def breakdown(
        self, y: str, by: Names = None, *, method: str = "model"
    ) -> pd.DataFrame:
        """Split each domain's mean square error into parts that add up to it.

        The columns are (link, source), for y and each imputed variable behind it.
        `slopes` is the error of the slopes, stratum by stratum; `covariance` is what
        strata add by sharing respondents; `units` is the unseen units' own scatter.
        The robust method adds `bias` to each link, and to a chain the column
        ``("all", "between links")``, for the correlation of the links' errors.
        """
        figure = _figures.totals(self._state, y, by)
        return figure.breakdown(self._method(method, figure))

    def means(
        self, y: str, by: Names = None, *, level: float = 0.95, method: str = "model"
    ) -> pd.DataFrame:
        """The mean of y per unit in each domain: as `totals`, with a column `mean`."""
        figure = _figures.means(self._state, y, by)
        return figure.table(self._method(method, figure), level)

    def ratios(
        self,
        y: str,
        per: str,
        by: Names = None,
        *,
        level: float = 0.95,
        method: str = "model",
    ) -> pd.DataFrame:
        """The total of y over the total of `per`: as `totals`, with a column `ratio`.

        The error is linearised, so it needs a denominator with a small cv. It includes
        the correlation that arises where one variable was imputed from the other. A
        unit counts as imputed if either of its two values was.
        """
        figure = _figures.ratios(self._state, y, per, by)
        separate = max(len(self._state.chain([name])) for name in (y, per))
        if method == "model" and len(figure.cells.chain) > separate:
            warn(
                f"Neither of {y!r} and {per!r} was imputed from the other, so the "
                "model takes their residuals to be uncorrelated. method='robust' "
                "estimates their correlation."
            )
        return figure.table(self._method(method, figure), level)

    def differences(
        self,
        y: str,
        between: str,
        first: Hashable,
        second: Hashable,
        *,
        by: Names = None,
        means: bool = False,
        level: float = 0.95,
        method: str = "model",
    ) -> pd.DataFrame:
        """One domain's total less another's: as `totals`, with a column `difference`.

        The two domains are those where the column `between` has the labels `first` and
        `second`. With `by`, they are compared within each of its domains. With
        ``means=True``, their means are compared and not their totals.
        """
        pair = first, second
        figure = _figures.differences(self._state, y, between, pair, by, means)
        return figure.table(self._method(method, figure), level)

    def diagnostics(
        self, y: str, *, total: str | None = None, cutoff: float = 3.0
    ) -> pd.DataFrame:
        """What would change without each respondent, in closed form.

        Each figure equals that of a refit with this one unit at weight 0, in which
        every stratum uses the same fit as now and no c changes.

        Parameters
        ----------
        y : str
            The variable whose model is examined.
        total : str, optional
            The variable whose grand total is watched: y, or one imputed from it.
        cutoff : float, default 3
            The size of studentised residual beyond which a unit is an outlier.

        Returns
        -------
        DataFrame
            A row for each unit with y and x observed, under the register's index.
            `observed`, `fitted`, `residual` and `leverage` refer to the fit that its
            stratum uses. `studentised` is its distance from the other units' fit, in
            standard errors; a unit with c = 0 is held to the fit's smallest c.
            `on_slope` (with several terms, ``on_slope_<term>``) and `on_total` are the
            figure with the unit less that without it. `influential` marks a move of
            the slopes by over one standard error. `weight` is the unit's weight, or 0
            for an `outlier`: assign it to the register, and name it in the model.

        Examples
        --------
        >>> import pandas as pd
        >>> import superpop as sp
        >>> register = pd.DataFrame({
        ...     "x": [10, 20, 30, 40, 50, 60], "y": [11, 19, 90, 42, 48, None]
        ... })
        >>> found = sp.impute(register, sp.Model("y", "x")).diagnostics("y")
        >>> found.loc[found["outlier"], ["leverage", "on_slope", "on_total"]]
           leverage  on_slope  on_total
        2       0.2       0.4      24.0
        >>> register["w"] = found["weight"]
        >>> refitted = sp.impute(register, sp.Model("y", "x", weights="w"))
        >>> refitted.data["y"].round().tolist()
        [11.0, 19.0, 90.0, 42.0, 48.0, 60.0]
        """
        return diagnose(self._state, y, total, cutoff)

    def estimate_power(
        self, y: str, by: Names = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Estimate the `power` of the model for y from its residuals.

        A row for each domain has `power`, `se`, `lower`, `upper` and `n`, the number
        of respondents behind it. They are pooled by the fit that they use, and each
        pool gets its own slopes and σ². Units of weight 0 or scale 0 are left out, and
        the others count equally. The pools are refitted until the estimate settles, so
        the model's present power does not matter. The interval is approximate: chapter
        16 of the book measures its coverage.
        """
        return estimate_power(self._state, y, by, level)

    def _method(self, method: str, figure: Estimate) -> Method:
        choice("method", method, ["model", "robust"])
        chain = figure.cells.chain
        if method == "model" or not chain:
            return Method()
        key = tuple(link.model.y for link in chain)
        if key not in self._robust:
            self._robust[key] = Robust(self._state, chain)
        return self._robust[key]

    def __repr__(self) -> str:
        return Summary(self._state, self.totals).text()

    def _repr_html_(self) -> str:
        return Summary(self._state, self.totals).html()
