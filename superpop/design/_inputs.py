"""Turn what a user passes into clean arrays, or say what is wrong with it."""

from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from superpop._wording import first_few

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]
Seed = np.random.Generator | int | None

LARGEST_ARRAY = 2 * 2**30  # bytes


def reject(
    bad: Flags,
    problem: str,
    remedy: str,
    labels: pd.Index | None = None,
    noun: str = "row",
) -> None:
    """Raise an error that names the first few offenders, by label or by position."""
    if bad.any():
        places = np.unique(np.nonzero(np.atleast_1d(bad))[0])
        where = f"at position {first_few(places)}"
        if labels is not None:
            where = f"in {noun} {first_few(labels[places])}"
        raise ValueError(f"{problem} {where}. {remedy}")


def floats(values: Any, name: str) -> Floats:
    """A fresh array of numbers, with NaN where one is missing."""
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            values = values.astype("float64")  # also turns pd.NA into NaN
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers only: {error}.") from None


def numbers(values: Any, name: str) -> Floats:
    """A fresh array of finite numbers."""
    array = np.atleast_1d(floats(values, name))
    reject(
        ~np.isfinite(array),
        f"{name} is missing or infinite",
        "Every unit needs a value: correct or impute these first.",
    )
    return array


def column(values: ArrayLike, name: str, length: int | None = None) -> Floats:
    """One finite number per unit."""
    array = numbers(values, name)
    if array.ndim != 1 or length not in (None, len(array)):
        wanted = "one value" if length is None else f"{length} values, one"
        raise ValueError(f"{name} needs {wanted} per unit; its shape is {array.shape}.")
    return array


def positive(values: ArrayLike, name: str, length: int | None = None) -> Floats:
    """One positive number per unit."""
    array = column(values, name, length)
    reject(
        array <= 0,
        f"{name} is zero or negative",
        "Give every unit a positive value, for example by setting a floor.",
    )
    return array


def auxiliaries(x: ArrayLike | None, length: int) -> tuple[Floats, list[str]]:
    """The auxiliary variables, one row each, and their names."""
    if x is None:
        return np.empty((0, length)), []
    array = numbers(x, "x")
    if array.ndim > 2 or len(array) != length:
        raise ValueError(
            f"x needs {length} rows, one per unit; its shape is {array.shape}."
        )
    rows = np.atleast_2d(array.T)
    if isinstance(x, pd.DataFrame):
        return rows, [str(name) for name in x.columns]
    if isinstance(x, pd.Series) and x.name is not None:
        return rows, [str(x.name)]
    return rows, ["x"] if array.ndim == 1 else [f"x{k + 1}" for k in range(len(rows))]


def check_order(**columns: Any) -> None:
    """Rows are matched by position, so labels in another order betray a mix-up."""
    labelled = [
        (name, values.index)
        for name, values in columns.items()
        if isinstance(values, pd.Series | pd.DataFrame)
    ]
    for (one, first), (other, second) in combinations(labelled, 2):
        same_length = len(first) == len(second)
        if same_length and not first.equals(second) and first.isin(second).all():
            raise ValueError(
                f"{one} and {other} list the same rows in different orders. "
                "Sort them alike: rows are matched by position."
            )


def count(value: Any, name: str) -> int:
    """A whole number of at least 1."""
    if not isinstance(value, Real) or not float(value).is_integer() or value < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return int(float(value))


def flag(value: Any, name: str) -> None:
    """Refuse anything but True or False: the text "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")


def amount(value: Any, name: str) -> float:
    """A positive, finite number."""
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def check_sample_size(n: float, N: int, where: str = "the population") -> None:
    if n > N:
        raise ValueError(
            f"n = {n:g} is more than the {N} units of {where}. Choose n of at most {N}."
        )


def stratum_codes(strata: Any) -> tuple[Integers, list[Any]]:
    """Number the strata from 0, and list their labels."""
    if np.ndim(strata) != 1:
        raise ValueError("strata needs one label per unit: join several columns first.")
    codes, labels = pd.Series(strata).factorize()
    reject(codes < 0, "The stratum is missing", "Give every unit a stratum.")
    return codes, labels.tolist()


def check_memory(size: int, what: str, remedy: str) -> None:
    """Refuse an array of `size` bytes before any time is spent on it."""
    if size > LARGEST_ARRAY:
        raise ValueError(
            f"{what} would take {size / 2**30:,.1f} GiB of memory, and the limit is "
            f"{LARGEST_ARRAY / 2**30:g} GiB. {remedy}"
        )
