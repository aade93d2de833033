"""The model-based engine: impute every unit, and give any total with its error.

To read it, follow a call. `_impute` grows the tree of `_strata` and runs each model as
a `_link`, which `_fit` fits in all strata at once. A `_result` reduces the register to
`_cells`, writes one of the `_figures` as a weighted sum, and the backward `_sweep`
finds how much of each link's error is in that sum. A `_method` gives those errors
their variances, each as a `_term`, and `_estimate` adds them up. The `_robust` method
is made of the `_sandwich`, the `_spread` of slopes `_between` strata, the `_bias` that
residuals show, and the `_tilt` of a line that lacks an intercept. `_diagnostics` and
`_power` examine the fits.
"""

from ._impute import impute, stratum_weights
from ._model import Model
from ._result import Result

__all__ = ["Model", "Result", "impute", "stratum_weights"]
