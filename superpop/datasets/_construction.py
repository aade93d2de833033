"""A synthetic stand-in for the confidential census of Michaud."""

import numpy as np
import pandas as pd

_N_IN_SCOPE = 3_000
_N_DEATHS = 500

# Every figure is invented. Amounts are in thousands of dollars.
_INCOME_RANGE = (10, 750)
_BAND_LIMIT = 100
_TRADE_SHARES = {"building": 0.4, "electrical": 0.35, "roads": 0.25}
_REPAIR_RATES = {"building": 0.02, "electrical": 0.015, "roads": 0.035}


def synthetic_construction(rng: np.random.Generator | int = 0) -> pd.DataFrame:
    """Generate 3,500 synthetic construction businesses, on two frames.

    They play the part of the small businesses of Michaud (1986), whose data are
    confidential. A list that is out of date holds 500 deaths and misses the births
    among the 3,000 businesses in scope. A complete frame holds just those 3,000.

    Parameters
    ----------
    rng : numpy.random.Generator or int, default 0
        The source of randomness, or a seed.

    Returns
    -------
    pandas.DataFrame
        One row per business. Amounts are in thousands of dollars, and 0 for deaths.

        - ``firm_id``: 1 to 3,500.
        - ``trade``: "building", "electrical" or "roads".
        - ``band``: "small" for an income under 100, and otherwise "large". A death
          keeps its last band.
        - ``listed``: on the list; false for a birth.
        - ``alive``: in scope; false for a death.
        - ``income``: gross income, from 10 to 750.
        - ``repairs``: repair and maintenance, like the paper's RM. It is steady, and
          proportional to income on average in each trade.
        - ``depreciation``: the auxiliary of ``additions``, and 0 for most.
        - ``additions``: additions to fixed assets, like the paper's ADD. It is 0 for
          most, and sometimes positive where depreciation is 0.

    Notes
    -----
    Births and deaths are more common among small businesses.

    Examples
    --------
    >>> from superpop import datasets
    >>> firms = datasets.synthetic_construction()
    >>> len(firms), int(firms["alive"].sum())
    (3500, 3000)
    """
    rng = np.random.default_rng(rng)
    n = _N_IN_SCOPE + _N_DEATHS
    low, high = _INCOME_RANGE
    income = (low * (high / low) ** rng.beta(2.2, 2.2, n)).round(1)
    small = income < _BAND_LIMIT
    trade = rng.choice(list(_TRADE_SHARES), n, p=list(_TRADE_SHARES.values()))

    frailty = np.where(small, 2.0, 1.0)
    alive = np.ones(n, dtype=bool)
    alive[rng.choice(n, _N_DEATHS, replace=False, p=frailty / frailty.sum())] = False
    birth = alive & (rng.random(n) < 0.08 * frailty)

    def noise(shape: float | np.ndarray) -> np.ndarray:
        return rng.gamma(shape, 1 / shape, n)

    # A shape proportional to income makes the variance proportional to it too.
    repairs = pd.Series(trade).map(_REPAIR_RATES) * income * noise(income / 20)
    owns = rng.random(n) < 0.4
    depreciation = owns * 0.05 * income * noise(2.0)
    buys = rng.random(n) < np.where(owns, 0.45, 0.2)
    additions = buys * (0.06 * income + 0.5 * depreciation) * noise(3.0)

    amounts = pd.DataFrame(
        {
            "income": income,
            "repairs": repairs,
            "depreciation": depreciation,
            "additions": additions,
        }
    )
    labels = pd.DataFrame(
        {
            "firm_id": np.arange(1, n + 1),
            "trade": trade,
            "band": np.where(small, "small", "large"),
            "listed": ~birth,
            "alive": alive,
        }
    )
    return labels.join(amounts.mul(alive, axis=0).round(2))
