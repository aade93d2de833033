"""Three real populations. CREDITS.md, beside this file, gives makers and terms."""

from importlib import resources

import pandas as pd


def belgium() -> pd.DataFrame:
    """Load the 589 municipalities of Belgium (source: Statbel).

    Returns
    -------
    pandas.DataFrame
        One row per municipality, with nothing missing.

        - ``INS``, ``Commune``: the municipality's code and name.
        - ``Province``, ``Arrondiss``: its province (9) and, within that, its
          arrondissement (43).
        - ``Tot04``: inhabitants on 1 July 2004.
        - ``TaxableIncome``, ``Totaltaxation``: totals for 2001, in euros.

    Examples
    --------
    >>> from superpop import datasets
    >>> print(datasets.belgium()["Totaltaxation"].sum())
    32524485349
    """
    return _load("belgium.csv")


def switzerland() -> pd.DataFrame:
    """Load the 2,896 Swiss municipalities of 2003 (Federal Statistical Office).

    Returns
    -------
    pandas.DataFrame
        One row per municipality, with nothing missing.

        - ``COM``, ``Nom``: the municipality's number and name.
        - ``REG``, ``CT``: its region (7) and, within that, its canton (26).
        - ``POPTOT``, ``H00PTOT``: inhabitants and households.
        - ``Airbat``, ``Airind``: area with buildings, and industrial area, which
          is often 0.

    Examples
    --------
    >>> from superpop import datasets
    >>> print(datasets.switzerland()["H00PTOT"].sum())
    3115399
    """
    return _load("switzerland.csv")


def mu284() -> pd.DataFrame:
    """Load the 284 municipalities of Särndal, Swensson and Wretman (1992).

    Returns
    -------
    pandas.DataFrame
        One row per municipality, with nothing missing.

        - ``LABEL``: the municipality's number.
        - ``REG``: its region (8).
        - ``P75``: inhabitants in 1975, in thousands.
        - ``ME84``: municipal employees in 1984.
        - ``RMT85``: revenue from municipal taxation in 1985, in millions of kronor.

    Examples
    --------
    >>> from superpop import datasets
    >>> print(datasets.mu284()["RMT85"].sum())
    69605
    """
    return _load("mu284.csv")


def _load(name: str) -> pd.DataFrame:
    with (resources.files(__package__) / name).open("rb") as file:
        return pd.read_csv(file)
