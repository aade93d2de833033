"""Complete a sample file with the values of similar units."""

import numpy as np
import pandas as pd

from superpop._wording import count, first_few, warn
from superpop.design import _table
from superpop.design._donor_result import DonorImputation
from superpop.design._inputs import flag, reject
from superpop.design._neighbours import NO_DONOR, nearest_donors, stable_order
from superpop.design._table import Columns


def impute_donors(
    sample: pd.DataFrame,
    y: Columns,
    x: str,
    *,
    classes: Columns = None,
    ratio: bool = False,
    weight: str | None = None,
) -> DonorImputation:
    """Fill each unit's gaps from its nearest neighbour in its class.

    A donor is a row with x and every y observed. A recipient is a row with some y
    missing. It takes all its missing values from the one donor nearest in x, and
    keeps those that were observed.

    Parameters
    ----------
    sample : pandas.DataFrame
        One row per unit, with a unique index. It is not changed.
    y : str or list of str
        The numeric variables to complete.
    x : str
        The variable on which units are matched.
    classes : str or list of str, optional
        Columns, coarse to fine, within which donors are sought. A recipient whose
        class has no donor looks in the parent class (drop the last column, and
        again), and at last in the whole file, with a warning.
    ratio : bool, default False
        Whether to multiply the donor's values by the recipient's x over the
        donor's. Then x must not be negative, and a donor with x = 0 serves only
        recipients with x = 0, who take its values as they are.
    weight : str, optional
        The one weight of each row in totals. By default 1, as in a census. A row
        of weight 0, such as a death, is never a donor.

    Returns
    -------
    DonorImputation
        The rectangular file, each recipient's donor, and the totals.

    Notes
    -----
    Of two values of x that are equally near, the smaller wins. Donors that share
    one x take turns, so that none is used twice before all are used once. Their
    order is shuffled by a hash of their values, which favours neither small nor
    large ones. Recipients come in order of x, weight, the values that they keep,
    and index label.

    So no result depends on the order of rows or columns. Labels decide only
    between recipients that are alike in all the rest. Index the file by its unit
    identifier to keep those matches too, and with them the totals of domains,
    when the rows are renumbered.

    References
    ----------
    Michaud (1986), section 3.

    Examples
    --------
    >>> import pandas as pd
    >>> from superpop import design as sd
    >>> sample = pd.DataFrame(
    ...     {"income": [100, 120, 300, 400], "repairs": [5, None, None, 12], "W": 10},
    ...     index=["a", "b", "c", "d"],
    ... )
    >>> result = sd.impute_donors(sample, "repairs", "income", ratio=True, weight="W")
    >>> result.donors
      donor  factor  borrowed
    b     a    1.20     False
    c     d    0.75     False
    >>> result.totals("repairs")
         total  n_observed  n_imputed
    all  320.0           2          2
    """
    targets = _table.column_names(sample, y)
    class_names = _table.column_names(sample, classes)
    _check_layout(sample, targets, ratio)
    values = np.array([_table.numbers(sample, name) for name in targets])
    size = _table.numbers(sample, x)
    weights = np.ones(len(sample))
    if weight is not None:
        weights = _table.numbers(sample, weight, complete=True)
        reject(weights < 0, f"{weight!r} is negative", "Correct it.", sample.index)
    gaps = np.isnan(values)
    needy = gaps.any(axis=0)
    reject(
        needy & np.isnan(size), f"{x!r} is missing", "Fill it in first.", sample.index
    )
    if ratio:
        reject(size < 0, f"{x!r} is negative", "Use ratio=False.", sample.index)

    by_name = np.argsort([str(name) for name in targets])
    kept = [np.where(needy, v, np.nan) for v in values[by_name] if len(targets) > 1]
    rows = _sorted_rows(sample.index, size, [weights, *kept])
    rows = rows[(needy | (weights > 0))[rows]]
    donor, borrowed = _match(
        sample, class_names, size, needy, rows, values[by_name], ratio
    )
    recipients = np.flatnonzero(needy)
    donor = donor[recipients]
    factor = np.ones(len(recipients))
    if ratio:
        np.divide(size[recipients], size[donor], out=factor, where=size[donor] > 0)

    data = sample.copy()
    for name, variable, gap in zip(targets, values, gaps, strict=True):
        variable[gap] = (factor * variable[donor])[gap[recipients]]
        data[name] = variable
        data[f"{name}_imputed"] = gap
    return DonorImputation(
        data, targets, weights.copy(), recipients, donor, factor, borrowed[recipients]
    )


def _check_layout(sample: pd.DataFrame, targets: list[str], ratio: bool) -> None:
    if not targets:
        raise ValueError("y is empty. Name at least one variable to impute.")
    flag(ratio, "ratio")
    if not sample.index.is_unique:
        remedy = "Donors are named by label, so call reset_index() first."
        reject(
            sample.index.duplicated(), "The index repeats a label", remedy, sample.index
        )
    for mark in (f"{name}_imputed" for name in targets):
        if mark in sample.columns:
            raise ValueError(f"The flag {mark!r} would overwrite a column. Rename it.")


def _sorted_rows(index: pd.Index, x: np.ndarray, keys: list[np.ndarray]) -> np.ndarray:
    """The positions of the rows that have an x, by x, then `keys`, then label."""
    known = np.sort(x[~np.isnan(x)])
    if np.diff(known).all():  # no ties to break
        return np.argsort(x)[: len(known)]  # NaN sorts last
    try:
        rows = index.argsort()
    except TypeError:  # labels of mixed types
        rows = index.map(repr).argsort()
    rows = rows[~np.isnan(x)[rows]]
    for key in reversed([x, *keys]):
        ranks, distinct = pd.factorize(key[rows], sort=True, use_na_sentinel=False)
        if len(distinct) > 1:
            rows = rows[stable_order(ranks)]
    return rows


def _match(
    sample: pd.DataFrame,
    class_names: list[str],
    x: np.ndarray,
    needy: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    ratio: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's donor, and whether it came from outside the row's own class."""
    donor = np.full(len(sample), NO_DONOR)
    for depth in range(len(class_names), -1, -1):
        codes, labels = _table.groups(sample, class_names[:depth])
        takers, found = nearest_donors(codes, x, ~needy, rows, values, ratio)
        donor[takers] = found
        waiting = needy & (donor == NO_DONOR)
        if depth == len(class_names):
            borrowed, lacking = waiting, labels[np.unique(codes[waiting])]
        if not waiting.any():
            break
        rows = rows[(waiting | ~needy)[rows]]
    needed = "x and every y observed, and a weight" + (" and x" if ratio else "")
    reject(
        waiting, "No donor can fill the gaps", f"One needs {needed} > 0.", sample.index
    )
    if borrowed.any():
        warn(
            f"There is no usable donor in class {first_few(lacking)}, so a wider class "
            f"serves {count(borrowed.sum(), 'recipient')}. See donors['borrowed']."
        )
    return donor, borrowed
