"""Simple random sampling, in one stratum or several."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from superpop.design import _inputs, _pairs
from superpop.design._design import Design, smallest
from superpop.design._inputs import Flags, Floats, Integers


class Stratified(Design):
    """Independent simple random samples, one from each stratum.

    Parameters
    ----------
    strata : array_like, shape (N,)
        Each unit's stratum label.
    n : mapping or pandas.Series
        The sample size of each stratum, by label; at least 1 in each.

    Examples
    --------
    >>> from superpop import design as sd
    >>> sd.Stratified(["small"] * 4 + ["large"], {"small": 2, "large": 1}).inclusion
    array([0.5, 0.5, 0.5, 0.5, 1. ])
    """

    def __init__(self, strata: ArrayLike, n: Mapping[Any, int] | pd.Series) -> None:
        self._codes, self._labels = _inputs.stratum_codes(strata)
        self._sizes = np.bincount(self._codes)
        self._takes = _allocation(n, self._labels, self._sizes)
        super().__init__(
            (self._takes / self._sizes)[self._codes], int(self._takes.sum())
        )
        order = np.argsort(self._codes, kind="stable")
        self._members = np.split(order, np.cumsum(self._sizes)[:-1])

    def _draw(self, rng: np.random.Generator, repeats: int) -> Flags:
        chosen = np.empty((repeats, self.N), dtype=bool)
        for members, n in zip(self._members, self._takes, strict=True):
            chosen[:, members] = smallest(rng.random((repeats, len(members))), n)
        return chosen

    def _off_diagonal(self, units: Integers) -> Floats:
        codes, pi = self._codes[units], self.inclusion[units]
        second = ((self._takes - 1) / np.maximum(self._sizes - 1, 1))[codes]
        together = codes[:, :, None] == codes[:, None, :]
        joint = np.where(together, second[:, None, :], pi[:, None, :])
        joint *= pi[:, :, None]
        return joint

    def _delta(self, u: Floats) -> Floats:
        fraction = self._takes / self._sizes
        scale = self._takes * (1 - fraction) / np.maximum(self._sizes - 1, 1)
        mean = np.bincount(self._codes, u) / self._sizes
        return scale[self._codes] * (u - mean[self._codes])

    def _pairs(self, units: Integers, pi: Floats) -> _pairs.Pairs:
        return _pairs.within_strata(pi, self._codes[units], self._labels)


class SimpleRandom(Stratified):
    """Simple random sampling without replacement: all samples are equally likely.

    Parameters
    ----------
    N, n : int
        The sizes of the population and of the sample.

    Examples
    --------
    >>> from superpop import design as sd
    >>> sd.SimpleRandom(5, 2).joint([0, 3])
    array([[0.4, 0.1],
           [0.1, 0.4]])
    """

    def __init__(self, N: int, n: int) -> None:
        N, n = _inputs.count(N, "N"), _inputs.count(n, "n")
        _inputs.check_sample_size(n, N)
        super().__init__(np.zeros(N, dtype=int), {0: n})


def _allocation(n: Any, labels: list[Any], sizes: Integers) -> Integers:
    if not isinstance(n, Mapping | pd.Series):
        raise ValueError("n must give each stratum its size, as in {'a': 5, 'b': 9}.")
    asked = dict(n.items())
    if not labels:
        raise ValueError("strata is empty. Give one label per unit of the population.")
    if lacking := [label for label in labels if label not in asked]:
        raise ValueError(f"n has no size for the strata {lacking[:5]}. Add them.")
    if unknown := list(asked.keys() - set(labels)):
        raise ValueError(f"n names strata with no units: {unknown[:5]}. Remove them.")
    takes = [_inputs.count(asked[label], f"n of stratum {label!r}") for label in labels]
    for label, take, size in zip(labels, takes, sizes, strict=True):
        _inputs.check_sample_size(take, size, f"stratum {label!r}")
    return np.array(takes)
