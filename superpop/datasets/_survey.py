"""Turn a fully known population into what a survey of it would leave."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from superpop._wording import require


def hide_unsampled(
    population: pd.DataFrame,
    columns: str | Sequence[str],
    n: int,
    rng: np.random.Generator | int,
) -> pd.DataFrame:
    """Draw a simple random sample, and blank some columns outside it.

    Parameters
    ----------
    population : pandas.DataFrame
        One row per unit. It is not changed.
    columns : str or list of str
        The variables that only the survey measures.
    n : int
        The size of the sample, drawn without replacement.
    rng : numpy.random.Generator or int
        The source of randomness, or a seed.

    Returns
    -------
    pandas.DataFrame
        A register with the same rows, in which `columns` are NaN for every unit
        outside the sample.

    Examples
    --------
    >>> from superpop import datasets
    >>> register = datasets.hide_unsampled(datasets.mu284(), "RMT85", n=50, rng=1)
    >>> register[["P75", "RMT85"]].count().to_dict()
    {'P75': 284, 'RMT85': 50}
    """
    names = [columns] if isinstance(columns, str) else list(columns)
    require(names, population.columns, "the population")
    size = len(population)
    if not isinstance(n, Integral) or not 0 <= n <= size:
        raise ValueError(f"n must be a whole number from 0 to {size}, not {n!r}")

    sampled = np.zeros(size, dtype=bool)
    sampled[np.random.default_rng(rng).choice(size, n, replace=False)] = True
    register = population.copy()
    for name in names:
        register[name] = population[name].where(sampled)
    return register
