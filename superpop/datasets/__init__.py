"""Populations whose true totals are known, to try estimators on."""

from superpop.datasets._businesses import synthetic_businesses
from superpop.datasets._construction import synthetic_construction
from superpop.datasets._municipalities import belgium, mu284, switzerland
from superpop.datasets._survey import hide_unsampled

__all__ = [
    "belgium",
    "hide_unsampled",
    "mu284",
    "switzerland",
    "synthetic_businesses",
    "synthetic_construction",
]
