"""The model-based engine: impute every unit, and give any total with its error.

To read it, follow a call. `_impute` grows the tree of `_strata` and runs each model as
a `_link`, which `_fit` fits in all strata at once. A `_result` reduces the register to
`_cells`, writes one of the `_figures` as a weighted sum, and gets that sum's error
from the backward `_sweep`. The methods differ only in the `_noise` that they assume.
"""

from ._impute import impute, stratum_weights
from ._model import Model
from ._result import Result

__all__ = ["Model", "Result", "impute", "stratum_weights"]
