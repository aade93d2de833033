"""A calculus of totals over sets of symbolic size, on top of SymPy.

State what is random with a law, write an estimator with `Total`, and take its
moments with `E`, `var` and `cov`. Then `compare` the result with a formula,
`evaluate` it on data, or simulate it with `sampler`.
"""

from ._evaluate import evaluate
from ._expand import expand_totals
from ._laws import Bernoulli, Law, Normal
from ._moments import E, cov, var
from ._printing import latex, show
from ._proof import compare
from ._sampler import sampler
from ._sampling import PoissonSampling, Sampling, SimpleRandomSampling
from ._sets import Sample, Set, union
from ._terms import Pair, PairTotal, Total, at_j, named, units
from ._tidy import tidy

__all__ = [
    "Bernoulli",
    "E",
    "Law",
    "Normal",
    "Pair",
    "PairTotal",
    "PoissonSampling",
    "Sample",
    "Sampling",
    "Set",
    "SimpleRandomSampling",
    "Total",
    "at_j",
    "compare",
    "cov",
    "evaluate",
    "expand_totals",
    "latex",
    "named",
    "sampler",
    "show",
    "tidy",
    "union",
    "units",
    "var",
]
