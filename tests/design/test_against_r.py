"""Figures from R's survey 4.1.1 and sampling 2.9, printed by this script.

library(survey); library(sampling); data(MU284); options(digits = 13)
s <- MU284[seq(5, 284, by = 24), ]; s$N <- 284
X <- c(284, sum(MU284$P75), sum(MU284$ME84))
d <- svydesign(~1, fpc = ~N, data = s)
svytotal(~RMT85, calibrate(d, ~P75 + ME84, X))
svytotal(~RMT85, calibrate(d, ~P75 + ME84, X, variance = c(0, 1, 0)))

p <- inclusionprobabilities(sqrt(MU284$P75), 12); s$pi <- p[s$LABEL]
J <- UPsampfordpi2(p)[s$LABEL, s$LABEL]; J[1, 2:4]
d <- svydesign(~1, fpc = ~pi, data = s, pps = ppsmat(J, tolerance = 0), variance = "YG")
svytotal(~RMT85, d)
# This version's variance ignores calibration in a pps design: pass the residuals.
g <- weights(calibrate(d, ~P75 + ME84, X)) * s$pi
svytotal(g * resid(lm(RMT85 ~ P75 + ME84, s, weights = 1 / pi)), d)
"""

import numpy as np
import pytest

from superpop import datasets
from superpop import design as sd

TOWNS = datasets.mu284()
ROWS = np.arange(4, 284, 24)
SAMPLE = TOWNS.iloc[ROWS]


@pytest.mark.parametrize(
    ("q", "total", "se"),
    [
        (None, 69805.476580596, 2233.060788948),
        (1 / SAMPLE["P75"], 70929.610199806, 2284.840041607),
    ],
)
def test_greg_agrees_with_survey(q, total, se):
    found = sd.GREG().estimate(
        SAMPLE["RMT85"],
        SAMPLE[["P75", "ME84"]],
        inclusion=np.full(12, 12 / 284),
        fixed_size=True,
        totals=TOWNS.sum(),
        N=284,
        q=q,
    )
    assert (found.total, found.se) == pytest.approx((total, se), rel=1e-11)


def test_sampford_agrees_with_sampling_and_survey():
    design = sd.Sampford(np.sqrt(TOWNS["P75"]), 12)
    joint = design.joint(ROWS)
    expected = [0.006335913439299, 0.001515326004380, 0.003876011543517]
    assert joint[0, 1:4] == pytest.approx(expected, rel=1e-10)
    found = sd.HorvitzThompson().estimate(
        SAMPLE["RMT85"], inclusion=design.inclusion[ROWS], fixed_size=True, joint=joint
    )
    assert (found.total, found.se) == pytest.approx(
        (56628.188978, 9694.21337), rel=1e-9
    )
    found = sd.GREG().estimate(
        SAMPLE["RMT85"],
        SAMPLE[["P75", "ME84"]],
        inclusion=design.inclusion[ROWS],
        fixed_size=True,
        totals=TOWNS.sum(),
        N=284,
        joint=joint,
    )
    assert found.se == pytest.approx(2043.183013704, rel=1e-9)
