"""A synthetic stand-in for the confidential survey of Novák and Kosina."""

import numpy as np
import pandas as pd

_REGIONS = ("Prague", "Bohemia", "Moravia")

# The paper's Table 4: (size, nace3) -> units sampled and imputed, by region.
_COUNTS = {
    ("0-9", 1): ((2, 11, 7), (6, 22, 10)),
    ("0-9", 2): ((6, 61, 19), (11, 52, 47)),
    ("0-9", 3): ((2, 28, 12), (20, 35, 27)),
    ("10-19", 1): ((1, 2, 1), (0, 0, 1)),
    ("10-19", 2): ((2, 21, 12), (1, 0, 3)),
    ("10-19", 3): ((2, 9, 3), (0, 0, 0)),
    ("20-49", 1): ((0, 7, 3), (0, 0, 0)),
    ("20-49", 2): ((1, 16, 8), (0, 1, 0)),
    ("20-49", 3): ((1, 9, 2), (1, 0, 0)),
}

# Invented, so that totals and errors are of the order of the paper's Tables 5 and 7.
_MEDIAN_TURNOVER = {"0-9": 8_500, "10-19": 48_000, "20-49": 115_000}
_LOG_TURNOVER_SD = {"0-9": 0.7, "10-19": 0.4, "20-49": 0.4}
# By nace3. Strata that must borrow share their size class's slope, as NK assume.
_SALES_SLOPES = {"0-9": (0.80, 0.92, 0.98), "10-19": (0.90,) * 3, "20-49": (0.86,) * 3}
_SALES_SIGMA = 20.0
_LEASE_SLOPE = 0.0027
_LEASE_SIGMA = 0.08


def synthetic_businesses(
    rng: np.random.Generator | int = 0, *, truth: bool = False
) -> pd.DataFrame:
    """Generate a synthetic register of 485 businesses, 248 of them sampled.

    The number of sampled and unsampled businesses in each size class, industry
    and region is that of Tables 3 and 4 of Novák and Kosina (2012). Every amount
    is invented: the paper's own data are confidential.

    Parameters
    ----------
    rng : numpy.random.Generator or int, default 0
        The source of randomness, or a seed.
    truth : bool, default False
        Whether to show the sales and lease of unsampled businesses too. The same
        seed gives the same businesses either way.

    Returns
    -------
    pandas.DataFrame
        One row per business. Amounts are in thousands of Czech crowns.

        - ``firm_id``: 1 to 485.
        - ``size``: employees, "0-9", "10-19" or "20-49".
        - ``nace3``: the industry, 1, 2 or 3.
        - ``region``: "Prague", "Bohemia" or "Moravia".
        - ``sampled``: whether the business was sampled and answered.
        - ``turnover``: known for all.
        - ``sales``, ``lease``: revenue from sales and from the lease of land;
          NaN outside the sample, unless `truth` is set.

    Notes
    -----
    Turnover is lognormal within a size class. Sales given turnover, and lease
    given sales, are gamma variables whose mean and variance are proportional to
    the auxiliary, so the ratio model (``power=1``) holds, up to rounding. The
    slope of sales differs between size classes, and between the industries of
    the smallest class. The slope of lease is the same everywhere.

    Examples
    --------
    >>> from superpop import datasets
    >>> register = datasets.synthetic_businesses()
    >>> register[["turnover", "sales", "lease"]].count().to_dict()
    {'turnover': 485, 'sales': 248, 'lease': 248}
    """
    rng = np.random.default_rng(rng)
    firms = _skeleton()
    median = firms["size"].map(_MEDIAN_TURNOVER).to_numpy()
    spread = firms["size"].map(_LOG_TURNOVER_SD).to_numpy()
    cells = zip(firms["size"], firms["nace3"], strict=True)
    slope = np.array([_SALES_SLOPES[size][nace3 - 1] for size, nace3 in cells])

    turnover = np.ceil(median * rng.lognormal(sigma=spread))
    sales = np.ceil(_gamma(slope * turnover, _SALES_SIGMA**2 * turnover, rng))
    lease = _gamma(_LEASE_SLOPE * sales, _LEASE_SIGMA**2 * sales, rng).round(1)

    shown = firms["sampled"].to_numpy() | truth
    return firms.assign(
        turnover=turnover,
        sales=np.where(shown, sales, np.nan),
        lease=np.where(shown, lease, np.nan),
    )


def _skeleton() -> pd.DataFrame:
    rows = [
        (size, nace3, region, sampled)
        for (size, nace3), parts in _COUNTS.items()
        for sampled, counts in zip((True, False), parts, strict=True)
        for region, count in zip(_REGIONS, counts, strict=True)
        for _ in range(count)
    ]
    firms = pd.DataFrame(rows, columns=["size", "nace3", "region", "sampled"])
    firms.insert(0, "firm_id", np.arange(1, len(firms) + 1))
    return firms


def _gamma(
    mean: np.ndarray, variance: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    return rng.gamma(shape=mean**2 / variance, scale=variance / mean)
