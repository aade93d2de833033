"""The double sums of variance estimation, as products with a matrix.

An unbiased estimate of var(sum u_i) over a sample is the sum over its pairs of
u_i u_j Delta_ij / pi_ij. Each function here returns the map from u to
sum_j u_j Delta_ij / pi_ij. Arrays have one row per sample.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from superpop.design._inputs import Floats, Integers

Pairs = Callable[[Floats], Floats]


def independent(pi: Floats) -> Pairs:
    """Poisson sampling, where only the diagonal is left."""
    return lambda u: (1 - pi) * u


def from_joint(pi: Floats, joint: Floats) -> Pairs:
    """Any design whose joint probabilities are known."""
    matrix = 1 - pi[:, :, None] * pi[:, None, :] / joint
    return lambda u: (matrix @ u[:, :, None])[:, :, 0]


def within_strata(pi: Floats, codes: Integers, labels: list[Any]) -> Pairs:
    """A fixed size in each stratum.

    Exact for simple random sampling within strata. With unequal probabilities it is
    an approximation, which suits designs as well mixed as Sampford's.
    """
    cells = codes + len(labels) * np.arange(len(pi))[:, None]

    def stratum_sum(values: Any) -> Any:
        return np.bincount(cells.ravel(), values.ravel())[cells]

    drawn, spread = stratum_sum(pi < 1), stratum_sum(1 - pi)
    share = (1 - pi) / np.where(spread > 0, spread, 1)
    freedom = 1 - stratum_sum(share**2)  # (n - 1) / n when the pi are equal

    def product(u: Floats) -> Floats:
        if (drawn == 1).any():
            label = labels[codes[drawn == 1][0]]
            where = f"Stratum {label!r}" if len(labels) > 1 else "The sample"
            raise ValueError(
                f"{where} has only one unit drawn at random, so its variance cannot "
                "be estimated. Draw at least two, or merge it with a similar stratum."
            )
        return (1 - pi) * (u - stratum_sum(share * u)) / freedom

    return product
