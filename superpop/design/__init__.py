"""Design-based estimation: sampling designs and regression estimators."""

from ._donor_result import DonorImputation
from ._donors import impute_donors
from ._dual_frames import dual_frame_weights
from ._estimator import Estimate
from ._simulation import Simulation, simulate
from ._stratified import SimpleRandom, Stratified
from ._two_phase import two_phase_total
from ._unequal import Midzuno, Poisson, Sampford
from ._variants import GREG, KREG, SREG, HorvitzThompson, Optimal, PseudoOptimal, Ratio

__all__ = [
    "DonorImputation",
    "Estimate",
    "GREG",
    "HorvitzThompson",
    "KREG",
    "Midzuno",
    "Optimal",
    "Poisson",
    "PseudoOptimal",
    "Ratio",
    "SREG",
    "Sampford",
    "SimpleRandom",
    "Simulation",
    "Stratified",
    "dual_frame_weights",
    "impute_donors",
    "simulate",
    "two_phase_total",
]
