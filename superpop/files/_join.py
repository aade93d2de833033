"""Attach a survey's answers to its register."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from superpop._wording import count, first_few, require, warn
from superpop.files._codes import to_codes


def join(
    register: pd.DataFrame,
    answers: pd.DataFrame,
    id: str,
    *,
    measured: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Add the answers of the sampled units to a register.

    Where both tables have a column, the register wins: the model must be fitted
    to the same x, and in the same strata, as it predicts from. The answers fill
    only its gaps. A warning counts the rows of either kind.

    Parameters
    ----------
    register : pandas.DataFrame
        One row per unit of the population.
    answers : pandas.DataFrame
        One row per unit that answered.
    id : str
        The column that identifies a unit in both.
    measured : str or list of str
        The variables that the survey measures. For these a disagreement is an
        error, since letting the register win would throw answers away.

    Returns
    -------
    pandas.DataFrame
        The register's rows, in order and with their index, and the columns of
        both tables; NaN where a unit gave no answer.

    Raises
    ------
    ValueError
        If an id is empty or repeated, or an answer's id is not in the register.

    Examples
    --------
    >>> import pandas as pd
    >>> from superpop import files
    >>> register = pd.DataFrame({"id": ["01", "02"], "turnover": [80, 120]})
    >>> answers = pd.DataFrame({"id": ["02"], "sales": [95]})
    >>> files.join(register, answers, "id")
       id  turnover  sales
    0  01        80    NaN
    1  02       120   95.0
    """
    measured = [measured] if isinstance(measured, str) else measured
    for table, where in ((register, "the register"), (answers, "the answers")):
        require([id], table.columns, where)
        if table.columns.has_duplicates:
            twice = table.columns[table.columns.duplicated()]
            raise ValueError(f"rename the repeated {first_few(twice)} in {where}")
    places = _locate(*_comparable(register[id], answers[id]))
    joined = register.copy()
    for name in answers.columns.drop(id):
        spread = answers[name].set_axis(places).reindex(range(len(register)))
        if name in register:
            own = register[name].reset_index(drop=True)
            spread = _merge(own, spread, places, register[id], name in measured)
        joined[name] = spread.array
    return joined


def _comparable(left: pd.Series, right: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Bring two columns to one type: 7 and "7" are the same code."""
    if left.dtype == right.dtype and not isinstance(left.dtype, pd.CategoricalDtype):
        return left, right
    right = to_codes(right)
    plain = "[1-9][0-9]{0,17}"
    if left.dtype == np.int64 and right.astype(str).str.fullmatch(plain).all():
        return left, right.astype(np.int64)  # spares the long column a conversion
    return to_codes(left), right


def _locate(units: pd.Series, answered: pd.Series) -> np.ndarray:
    """Give the position in the register of each answer."""
    known = _checked_ids(units, "the register")
    places = known.get_indexer(_checked_ids(answered, "the answers"))
    strangers = answered[places < 0]
    if len(strangers):
        remedy = "correct them, or add the units to the register"
        bare = to_codes(units).str.lstrip("0")
        if to_codes(strangers).str.lstrip("0").isin(bare).any():
            remedy = (
                "one file seems to have lost its leading zeros; save its ids as text, "
                "or give their cells a number format such as 00000000"
            )
        raise ValueError(
            f"the register lacks {count(len(strangers), 'id')} of the answers "
            f"({first_few(strangers)}); {remedy}"
        )
    return places


def _checked_ids(ids: pd.Series, where: str) -> pd.Index:
    index = pd.Index(ids, dtype=ids.dtype)
    if index.hasnans:
        rows = ids.index[ids.isna()]
        raise ValueError(
            f"{ids.name!r} is empty in {count(len(rows), 'row')} of {where} "
            f"({first_few(rows)}); give every unit an id"
        )
    if not index.is_unique:
        repeated = ids[ids.duplicated()].unique()
        raise ValueError(
            f"{ids.name!r} has {count(len(repeated), 'duplicate id')} in {where} "
            f"({first_few(repeated)}); keep one row for each unit"
        )
    return index


def _merge(
    own: pd.Series, given: pd.Series, places: np.ndarray, ids: pd.Series, measured: bool
) -> pd.Series:
    """Keep the register's column, and fill its gaps from the answers."""
    left, right = own.iloc[places], given.iloc[places]
    both = left.notna() & right.notna()
    gaps = left.index[left.isna() & right.notna()]
    numeric = is_numeric_dtype(own) and is_numeric_dtype(given)
    if numeric:
        a, b = left[both].to_numpy(float), right[both].to_numpy(float)
        differ = ~np.isclose(a, b, rtol=1e-12, atol=0)  # Excel keeps 15 digits
    else:
        differ = (to_codes(left[both]) != to_codes(right[both])).to_numpy()
    if differ.any():
        clash = (
            f"the register and the answers disagree on {own.name!r} in "
            f"{count(int(differ.sum()), 'row')} "
            f"(id {first_few(ids.iloc[left.index[both][differ]])})"
        )
        if measured:
            raise ValueError(f"{clash}; remove or rename the register's column")
        warn(f"{clash}; the register's values are used")
    if not len(gaps):
        return own
    if own.isna().all():
        return given
    if not measured:
        warn(
            f"the register lacks {own.name!r} in {count(len(gaps), 'row')} "
            f"(id {first_few(ids.iloc[gaps])}); the answers' values are used"
        )
    own, given = (own.astype(float), given) if numeric else _comparable(own, given)
    return own.where(own.notna(), given)
