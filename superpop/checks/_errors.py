"""Error distributions with mean 0 and variance 1."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Shape:
    """Draws standardised errors when called as ``shape(rng, size)``."""

    skewness: float
    kurtosis: float
    _draw: Callable[[np.random.Generator, Any], np.ndarray]

    def __call__(self, rng: np.random.Generator, size: Any) -> np.ndarray:
        return self._draw(rng, size)


def _gamma(rng: np.random.Generator, size: Any) -> np.ndarray:
    return (rng.standard_gamma(2.0, size) - 2.0) / np.sqrt(2.0)


# A mixture, not Student's t: the standard error of a simulated variance of a variance
# needs eight finite moments.
_SHARE, _WIDTH = 0.05, 3.0
_VARIANCE = 1 - _SHARE + _SHARE * _WIDTH**2
_KURTOSIS = 3 * (1 - _SHARE + _SHARE * _WIDTH**4) / _VARIANCE**2


def _mixture(rng: np.random.Generator, size: Any) -> np.ndarray:
    width = np.where(rng.random(size) < _SHARE, _WIDTH, 1.0)
    return width * rng.standard_normal(size) / np.sqrt(_VARIANCE)


#: The shapes by name. Each has mean 0, variance 1, a ``skewness`` and a ``kurtosis``,
#: and is called as ``shape(rng, size)``. "skewed" is a gamma distribution of shape 2;
#: "heavy-tailed" is normal, but one error in twenty is three times as wide.
ERRORS: Mapping[str, Shape] = MappingProxyType(
    {
        "normal": Shape(0.0, 3.0, np.random.Generator.standard_normal),
        "skewed": Shape(2**0.5, 6.0, _gamma),
        "heavy-tailed": Shape(0.0, _KURTOSIS, _mixture),
    }
)
