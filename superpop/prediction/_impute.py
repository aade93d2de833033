"""The way in: impute a register, and the weights that its models may want."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral

import numpy as np
import pandas as pd

from ._cells import State
from ._columns import Floats, Names, choice, missing, names, numbers
from ._fit import SIGMA_ESTIMATORS
from ._groups import group, keys_of
from ._link import Link, run
from ._model import Model, in_order
from ._result import Result
from ._strata import grow

# From pandas 3 on, a shallow copy is safe from the caller's later edits.
_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


def impute(
    register: pd.DataFrame,
    models: Model | Iterable[Model],
    *,
    strata: Names = None,
    min_sample: int = 15,
    sigma: str = "residual",
) -> Result:
    """Fill every gap in the modelled columns by regression within strata.

    Parameters
    ----------
    register : DataFrame
        One row for each unit of the population, with NaN where a value was not
        observed. It is not changed.
    models : Model or list of Model
        One for each variable to impute, in any order. They may form chains.
    strata : str or list of str, optional
        Columns of stratum labels, from coarse to fine.
    min_sample : int, default 15
        A stratum with fewer usable respondents, or too few to leave a residual, takes
        the fit of its nearest ancestor with enough, and at last the whole register's.
    sigma : {"residual", "weighted", "unbiased"}, default "residual"
        The estimator of σ² in a fit of rank p: Σ r²/c over n - p; Σ w r²/c over
        Σ w - p mean(w); or Σ w r²/c over Σ w - tr(B⁺A), which is unbiased for any
        weights. With equal weights the three agree.

    Returns
    -------
    Result
        The completed register, the fits, and totals with their errors.

    References
    ----------
    Novák and Kosina (2012), equations 1-43; those for σ² are 12, 13 and 42.

    Examples
    --------
    >>> import pandas as pd
    >>> import superpop as sp
    >>> register = pd.DataFrame({
    ...     "turnover": [10, 20, 30, 40, 50],
    ...     "sales": [9, 22, 29, None, None],
    ...     "region": ["north", "south", "north", "south", "north"],
    ... })
    >>> result = sp.impute(register, sp.Model("sales", "turnover"))
    >>> result.totals("sales", by="region")[["total", "se", "n_imputed"]].round(2)
            total    se  n_imputed
    region
    north    88.0  3.91          1
    south    62.0  3.33          1
    """
    _check_register(register)
    ordered = in_order(models)
    choice("sigma", sigma, SIGMA_ESTIMATORS)
    if not isinstance(min_sample, Integral) or min_sample < 0:
        raise ValueError(f"min_sample must be a count of units, not {min_sample!r}.")
    register = register.copy(deep=not _COPY_ON_WRITE)

    values: dict[str | None, Floats] = {None: np.broadcast_to(1.0, len(register))}
    for model in ordered:
        if (flag := f"{model.y}_imputed") in register.columns:
            raise ValueError(
                f"The register already has a column {flag!r}, the name of the flag "
                f"for imputed {model.y!r}. Rename or drop it; if it comes from an "
                "earlier run, first set the values that it flags back to NaN."
            )
        for name in (model.y, *model._inputs):
            if name not in values:
                values[name] = numbers(register, name)

    tree = grow(register, names(strata, "strata"))
    links: dict[str, Link] = {}
    for model in ordered:
        links[model.y] = run(model, register, values, links, tree, min_sample, sigma)
        values[model.y] = links[model.y].values
    return Result(State(register, tree, values, links))


def stratum_weights(register: pd.DataFrame, y: Names, strata: Names) -> pd.Series:
    """The weights N_k / n_k: each stratum's units over its respondents.

    They matter only in a fit that spans several strata, where they let each stratum
    count by its size and not by its sample.

    Parameters
    ----------
    register : DataFrame
        One row for each unit.
    y : str or list of str
        A unit is a respondent if all these columns are observed.
    strata : str or list of str
        The columns of stratum labels.

    Returns
    -------
    Series
        A weight for every unit; N_k in a stratum with no respondent.

    References
    ----------
    Novák and Kosina (2012), section 4.2.

    Examples
    --------
    >>> import pandas as pd
    >>> import superpop as sp
    >>> register = pd.DataFrame({"k": list("aaabb"), "y": [1, None, None, 4, 5]})
    >>> sp.stratum_weights(register, "y", "k").tolist()
    [3.0, 3.0, 3.0, 1.0, 1.0]
    """
    _check_register(register)
    if not names(y, "y"):
        raise ValueError("Give y, the column whose gaps tell who did not respond.")
    responded = np.ones(len(register))
    for name in names(y, "y"):
        responded *= ~missing(register, name)
    groups = group(len(register), keys_of(register, names(strata, "strata")))
    weight = np.bincount(groups.code) / np.maximum(groups.sum(responded), 1)
    return pd.Series(weight[groups.code], index=register.index, name="weight")


def _check_register(register: pd.DataFrame) -> None:
    if not isinstance(register, pd.DataFrame):
        raise ValueError(
            f"The register must be a pandas DataFrame, not a {type(register).__name__}."
        )
    if not len(register):
        raise ValueError("The register has no rows. It needs one for each unit.")
