"""Design-based estimation: sampling designs, estimators, two phases and donors."""

from superpop.design._donor_result import DonorImputation
from superpop.design._donors import impute_donors
from superpop.design._dual_frames import dual_frame_weights
from superpop.design._estimator import Estimate
from superpop.design._simulation import Simulation, simulate
from superpop.design._stratified import SimpleRandom, Stratified
from superpop.design._two_phase import two_phase_total
from superpop.design._unequal import Midzuno, Poisson, Sampford
from superpop.design._variants import (
    GREG,
    KREG,
    SREG,
    HorvitzThompson,
    Optimal,
    PseudoOptimal,
    Ratio,
)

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
