"""A file completed from donors, with its totals and their imputation error."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from superpop.design import _table
from superpop.design._inputs import reject
from superpop.design._table import Columns


@dataclass(frozen=True, eq=False, repr=False)
class DonorImputation:
    """What :func:`impute_donors` returns. It is not built directly."""

    _data: pd.DataFrame
    _targets: list[str]
    _weights: np.ndarray
    _recipients: np.ndarray  # positions; the fields below have one entry for each
    _donors: np.ndarray
    _factors: np.ndarray
    _borrowed: np.ndarray

    def __repr__(self) -> str:
        return (
            f"<DonorImputation of {self._targets}: {len(self._recipients)} of "
            f"{len(self._data)} rows filled from {len(np.unique(self._donors))} donors>"
        )

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the rectangular file, with a flag ``<y>_imputed`` for each y."""
        return self._data.copy()

    @property
    def donors(self) -> pd.DataFrame:
        """One row per recipient, under its index label.

        ``donor`` is the donor's label, ``factor`` multiplied the donor's values,
        and ``borrowed`` is true if the donor came from a wider class.
        """
        index = self._data.index
        columns = {
            "donor": index.to_flat_index()[self._donors],
            "factor": self._factors,
            "borrowed": self._borrowed,
        }
        return pd.DataFrame(columns, index[self._recipients])

    def totals(self, y: str, by: Columns = None) -> pd.DataFrame:
        """Add up observed and imputed values under the one weight.

        Parameters
        ----------
        y : str
            One of the imputed variables.
        by : str or list of str, optional
            The columns that define domains.

        Returns
        -------
        pandas.DataFrame
            One row per domain: ``total``, ``n_observed`` and ``n_imputed``.
        """
        imputed = self._imputed(y)
        domain, labels = self._domains(by)
        weighted = self._weights * self._data[y].to_numpy()
        columns = {
            "total": np.bincount(domain, weighted, len(labels)),
            "n_observed": np.bincount(domain[~imputed], minlength=len(labels)),
            "n_imputed": np.bincount(domain[imputed], minlength=len(labels)),
        }
        return pd.DataFrame(columns, labels)

    def imputation_mse(
        self, y: str, by: Columns = None, *, mean: ArrayLike, variance: ArrayLike
    ) -> pd.Series:
        """Give the mean square error that imputation adds to totals, under a model.

        The error is the imputed total less the total that the same rows would give
        if all were observed. In a census that is the whole error. In a sample, the
        first phase's sampling variance comes on top.

        Parameters
        ----------
        y : str
            One of the imputed variables.
        by : str or list of str, optional
            The columns that define domains.
        mean, variance : array_like, shape (n,), or float
            The model's mean and variance of y in each row, such as ``beta * x`` and
            ``sigma**2 * x``. A Series is matched by label, an array by position.
            Rows are taken to be independent.

        Returns
        -------
        pandas.Series
            One value per domain. The donors are held fixed.

        Examples
        --------
        One donor serves three recipients: its error counts three times over
        (3 squared), and theirs are missed (3).

        >>> import pandas as pd
        >>> from superpop import design as sd
        >>> census = pd.DataFrame({"x": [1, 2, 3, 4], "y": [7, None, None, None]})
        >>> result = sd.impute_donors(census, "y", "x")
        >>> result.imputation_mse("y", mean=5, variance=1).item()
        12.0
        """
        filled = self._imputed(y)[self._recipients]
        taker, giver = self._recipients[filled], self._donors[filled]
        involved = np.zeros(len(self._data), dtype=bool)
        involved[taker] = involved[giver] = True
        means = self._per_row(mean, "mean", involved)
        variances = self._per_row(variance, "variance", involved)
        negative = involved & (variances < 0)
        reject(negative, "variance is negative", "Correct it.", self._data.index)
        domain, labels = self._domains(by)
        domain, n_domains = domain[taker], len(labels)
        weight = self._weights[taker]
        lent = weight * self._factors[filled]

        gap = lent * means[giver] - weight * means[taker]
        bias = np.bincount(domain, gap, n_domains)
        missed = np.bincount(domain, weight**2 * variances[taker], n_domains)
        # A donor's uses add up before they are squared, in each domain that it serves.
        pair_of, pairs = pd.factorize(giver * n_domains + domain)
        donor, served = np.divmod(pairs, max(n_domains, 1))
        load = np.bincount(pair_of, lent)
        copied = np.bincount(served, load**2 * variances[donor], n_domains)
        return pd.Series(bias**2 + copied + missed, labels, dtype=float, name="mse")

    def _imputed(self, y: str) -> np.ndarray:
        if y not in self._targets:
            raise ValueError(f"{y!r} was not imputed. Choose among {self._targets}.")
        return self._data[f"{y}_imputed"].to_numpy()

    def _domains(self, by: Columns) -> tuple[np.ndarray, pd.Index]:
        return _table.groups(self._data, _table.column_names(self._data, by))

    def _per_row(self, given: ArrayLike, name: str, needed: np.ndarray) -> np.ndarray:
        if isinstance(given, pd.Series):
            given = given.reindex(self._data.index)
        try:
            values = np.broadcast_to(np.asarray(given, dtype=float), len(self._data))
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} must be one number, or one for each of {len(self._data)} rows."
            ) from None
        reject(
            needed & ~np.isfinite(values),
            f"{name} is missing or infinite",
            "Give it for every recipient and donor.",
            self._data.index,
        )
        return values
