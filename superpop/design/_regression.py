"""The one regression fit under every estimator, for many samples at once.

Each estimator solves sum d_i h_i (y_i - z_i' b) = 0, with its own columns z and its own
instruments h. Arrays have one row per sample; z and h have a leading axis of columns.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from superpop.design._inputs import Flags, Floats
from superpop.design._pairs import Pairs

# A column is redundant when less than this share of it is new. Being a share, it does
# not depend on the column's units.
REDUNDANT = 1e-9


@dataclass(frozen=True)
class Units:
    """Samples padded to one length, or the population as a single row with d = 1."""

    y: Floats
    x: Floats
    pi: Floats
    d: Floats  # 0 marks padding
    q: Floats | None
    pairs: Pairs
    fixed_size: bool

    def total(self, values: Floats) -> Floats:
        return np.einsum("rm,...rm->...r", self.d, values)

    def estimated_variance(self, values: Floats) -> Floats:
        """Of `total(values)`: Sen-Yates-Grundy's form where the size is fixed."""
        u = self.d * values
        if not self.fixed_size:
            return _dot(u, self.pairs(u))
        row_sums, random = self.pairs(np.ones_like(u)), self.pi < 1
        # A unit independent of every other was the only one drawn from its stratum.
        if (random & np.isclose(row_sums, 1 - self.pi, rtol=1e-9, atol=0)).any():
            raise ValueError(
                "The sample, or one of its strata, has only one unit drawn at random, "
                "so the variance cannot be estimated. Draw at least two in each."
            )
        # The form ignores a constant, and loses fewer digits without one.
        u = random * (u - u[np.arange(len(u)), random.argmax(axis=1), None])
        return _dot(u, self.pairs(u) - u * row_sums)


@dataclass(frozen=True)
class Fit:
    """Coefficients and dropped columns, (columns, samples); the rest per unit."""

    coefficients: Floats
    dropped: Flags
    residuals: Floats
    g: Floats  # the factors that turn design weights into final weights


def solve(units: Units, z: Floats, h: Floats, scale: Floats, gap: Floats) -> Fit:
    """Fit by Gram-Schmidt, which meets redundant columns one at a time and drops them.

    `scale` is the size that each instrument would have if nothing cancelled in it, and
    `gap` is the known total of each column less its estimate.
    """
    z, h, gap = z.copy(), h.copy(), gap.copy()
    columns, samples = gap.shape
    dropped = np.zeros((columns, samples), dtype=bool)
    loadings = np.zeros((columns, columns, samples))
    b = np.zeros((columns, samples))
    residuals, g = units.y.copy(), np.ones_like(units.y)
    for k in range(columns):
        weighted = units.d * h[k]
        pivot = _dot(weighted, z[k])
        dropped[k] = (norm(h[k]) <= REDUNDANT * scale[k]) | (pivot == 0)
        inverse = ~dropped[k] / np.where(dropped[k], 1, pivot)
        b[k] = inverse * _dot(weighted, residuals)
        residuals -= b[k, :, None] * z[k]
        g += (inverse * gap[k])[:, None] * h[k]
        later = slice(k + 1, None)
        loadings[k, later] = loading = inverse * _dot(weighted, z[later])
        z[later] -= loading[:, :, None] * z[k]
        h[later] -= loading[:, :, None] * h[k]
        gap[later] -= loading * gap[k]
    for k in reversed(range(columns)):
        b[k] -= (loadings[k] * b).sum(axis=0)
    return Fit(b, dropped, residuals, g)


def norm(values: Floats) -> Floats:
    return np.sqrt(_dot(values, values))


def _dot(left: Floats, right: Floats) -> Any:
    return np.einsum("...m,...m->...", left, right)
