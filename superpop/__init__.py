"""Model-based survey estimation."""

from .prediction import Model, Result, impute, stratum_weights

__all__ = ["Model", "Result", "impute", "stratum_weights"]
