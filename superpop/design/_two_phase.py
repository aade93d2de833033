"""The total of a variable that is measured only on a subsample of a sample."""

import numpy as np
import pandas as pd

from superpop.design import _table
from superpop.design._inputs import reject
from superpop.design._table import Columns


def two_phase_total(
    sample: pd.DataFrame,
    y: str,
    *,
    size: str | float,
    strata: Columns = None,
    x: str | None = None,
    in_scope: str | None = None,
    coverage: str | float = 1.0,
    by: Columns = None,
) -> pd.DataFrame:
    """Estimate a total, and its variance, from a stratified sample in two phases.

    In each stratum, n of N units are drawn at random. Of these, n1 turn out to be
    in scope, and y is measured on m of the n1, again drawn at random. The
    stratum's estimate is ``coverage * N * (n1 / n)`` times the subsample's mean.

    Parameters
    ----------
    sample : pandas.DataFrame
        One row per unit of the first phase. It is not changed.
    y : str
        The variable to total: NaN outside the subsample.
    size : str or float
        N, known or estimated: a column that is constant in each stratum, or one
        number for every stratum.
    strata : str or list of str, optional
        The columns that define the strata.
    x : str, optional
        A variable, not negative, known for every sampled unit in scope. It gives
        the ratio form: the mean of y is multiplied by x's mean in the sample over
        that in the subsample.
    in_scope : str, optional
        A column that is false for units that have left the population. They
        count as zeros, whatever their y.
    coverage : str or float, default 1
        A factor for the units that the frame misses, given as `size` is.
    by : str or list of str, optional
        Some of `strata`, to get a row for each of their combinations.

    Returns
    -------
    pandas.DataFrame
        Indexed by `by`, with the columns ``total``, ``variance``, ``se``,
        ``first_phase`` and ``second_phase`` (the two parts of the variance),
        ``n_sample`` (n) and ``n_subsample`` (m).

    Notes
    -----
    Michaud's estimators differ only in what they pass:

    ======  ==========================  ================================  ===========
    name    rows                        `size`                            `coverage`
    ======  ==========================  ================================  ===========
    Y1      list sample, with in_scope  the list's stratum, known         estimated
    Y2      list sample, in scope only  sum of the list weights           estimated
    Y3      cross-sectional sample      sum of its weights                1
    Y4      both samples, pooled        sum of the dual-frame weights     1
    ======  ==========================  ================================  ===========

    With `x`, Y2 to Y4 become YQ2 to YQ4. The variance treats `size` and
    `coverage` as known, so it is too small when they are estimated. Where they
    are known it is exactly unbiased without `x`, and a large-sample
    approximation with it. It corrects the printed V(Y1) and V(YQ4).

    References
    ----------
    Michaud (1986), appendix.

    Examples
    --------
    Six of 60 businesses are sampled. One has closed, and three report repairs.

    >>> import pandas as pd
    >>> from superpop import design as sd
    >>> sample = pd.DataFrame({
    ...     "alive": [True, True, True, True, True, False],
    ...     "repairs": [4, 6, 8, None, None, None],
    ... })
    >>> result = sd.two_phase_total(sample, "repairs", size=60, in_scope="alive")
    >>> result[["total", "se"]].round(1)
         total    se
    all  300.0  79.1
    """
    names = _table.column_names(sample, strata)
    domains = _table.column_names(sample, by)
    if not set(domains) <= set(names):
        raise ValueError(
            f"by={domains} must be among strata={names}. For a domain that cuts "
            "across strata, total a copy of y that is 0 outside the domain."
        )
    if sample.empty:
        raise ValueError("The sample has no rows. Pass the units of the first phase.")
    cells = _Strata(sample, names)
    alive = np.ones(len(sample), dtype=bool)
    if in_scope is not None:
        alive = _table.flags(sample, in_scope)
    values = _table.numbers(sample, y)
    measured = alive & ~np.isnan(values)
    values = np.where(measured, values, 0.0)

    N = cells.constant(size, "size")
    n, n1, m = cells.sum(None), cells.sum(alive), cells.sum(measured)
    _check_counts(cells, y, N, n, n1, m)

    mean = _quotient(cells.sum(values), m)
    s2 = cells.variance(values - mean[cells.codes], measured, m)
    adjusted, s2_residual = mean, s2
    if x is not None:
        auxiliary = np.where(alive, _table.numbers(sample, x), 0.0)
        fault = f"{x!r} is missing"
        reject(np.isnan(auxiliary), fault, "Fill it in, or omit x.", sample.index)
        reject(auxiliary < 0, f"{x!r} is negative", "Omit x.", sample.index)
        x_subsample = cells.sum(auxiliary * measured)
        cells.refuse(
            (x_subsample == 0) & (m < n1),
            f"{x!r} adds up to 0 over the subsample",
            "Merge strata, or omit x.",
        )
        slope = _quotient(mean * m, x_subsample)
        adjusted = np.where(m < n1, slope * _quotient(cells.sum(auxiliary), n1), mean)
        s2_residual = cells.variance(
            values - slope[cells.codes] * auxiliary, measured, m
        )

    share = n1 / n
    thinning = _quotient(n1 - m, n1 * m)  # 1/m - 1/n1
    # Unbiased for the variance of y over all n units, zeros included. A squared mean
    # is too large by the mean's own variance, which is taken off.
    s2_sample = _quotient(
        (n1 - 1) * s2 + n1 * (1 - share) * (mean**2 - thinning * s2), n - 1
    )
    factor = cells.constant(coverage, "coverage")
    parts = {
        "total": factor * N * share * adjusted,
        "first_phase": factor**2 * N * np.maximum(N - n, 0) / n * s2_sample,
        "second_phase": (factor * N * share) ** 2 * thinning * s2_residual,
        "n_sample": n,
        "n_subsample": m,
    }
    domain, labels = _table.groups(sample[domains].iloc[cells.member], domains)
    result = pd.DataFrame(
        {name: np.bincount(domain, part) for name, part in parts.items()}, labels
    )
    result.insert(1, "variance", result["first_phase"] + result["second_phase"])
    result.insert(2, "se", np.sqrt(result["variance"]))
    return result.astype({"n_sample": "int64", "n_subsample": "int64"})


class _Strata:
    """Sums over the strata of a sample."""

    def __init__(self, sample: pd.DataFrame, names: list[str]) -> None:
        self.sample = sample
        self.codes, self.labels = _table.groups(sample, names)
        self.member = np.empty(len(self.labels), dtype=np.intp)  # any row of each
        self.member[self.codes] = np.arange(len(sample))

    def sum(self, values: np.ndarray | None) -> np.ndarray:
        return np.bincount(self.codes, values).astype(float)

    def variance(
        self, deviations: np.ndarray, measured: np.ndarray, m: np.ndarray
    ) -> np.ndarray:
        return _quotient(self.sum(deviations**2 * measured), np.maximum(m - 1, 0))

    def constant(self, given: str | float, role: str) -> np.ndarray:
        if isinstance(given, str):
            values = _table.numbers(self.sample, given, complete=True)
            result = values[self.member]
            gap = np.abs(values - result[self.codes]) > 1e-9 * np.abs(values)
            remedy = "Give every unit its stratum's figure."
            self.refuse(self.sum(gap) > 0, f"{role} {given!r} varies", remedy)
        elif isinstance(given, int | float | np.number) and np.isfinite(given):
            result = np.full(len(self.labels), float(given))
        else:
            raise ValueError(f"{role} must be a column's name or one finite number.")
        self.refuse(result <= 0, f"{role} is not positive", "Correct it.")
        return result

    def refuse(self, bad: np.ndarray, fault: str, remedy: str) -> None:
        reject(bad, fault, remedy, self.labels, "stratum")


def _check_counts(
    cells: _Strata, y: str, N: np.ndarray, n: np.ndarray, n1: np.ndarray, m: np.ndarray
) -> None:
    merge = "Merge it with a similar stratum."
    cells.refuse(
        n > N * (1 + 1e-9),
        "The sample is larger than size",
        "Give as size the number of units in the population's stratum.",
    )
    cells.refuse((m == 0) & (n1 > 0), f"{y!r} is never observed", merge)
    # A lone value is enough only if nothing rests on its spread.
    lone = ((m == 1) & (n1 > 1)) | ((n == 1) & (N > 1 + 1e-9))
    cells.refuse(lone, f"A variance needs two values of {y!r}, but lacks them", merge)


def _quotient(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Divide, with 0 where the divisor is: the checks leave only unused terms so."""
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom != 0)
