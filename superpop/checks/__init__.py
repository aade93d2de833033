"""Monte Carlo runs, and the checks that the book's results must pass."""

from ._errors import ERRORS
from ._monte_carlo import Estimate, Run, simulate, simulate_shapes, stack
from ._record import CheckFailed
from ._verdicts import approximate, computed, defined, derived, refuted, simulated

__all__ = [
    "ERRORS",
    "CheckFailed",
    "Estimate",
    "Run",
    "approximate",
    "computed",
    "defined",
    "derived",
    "refuted",
    "simulate",
    "simulate_shapes",
    "simulated",
    "stack",
]
