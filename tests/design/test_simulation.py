import numpy as np
import pytest

from superpop import design as sd

RNG = np.random.default_rng(3)
X = RNG.gamma(3, size=40)
Y = 4 + X + RNG.normal(size=40)
SIZE = RNG.uniform(1, 3, 40)
STRATA = np.arange(40) % 2
ESTIMATORS = {
    "HT": sd.HorvitzThompson(),
    "ratio": sd.Ratio(),
    "GREG": sd.GREG(),
    "SREG": sd.SREG(),
    "KREG": sd.KREG(),
    "OPT": sd.Optimal(intercept=False),
    "POPT": sd.PseudoOptimal(intercept=False),
}


@pytest.mark.parametrize(
    "design",
    [
        sd.Poisson(SIZE, 15),
        sd.Midzuno(SIZE, 9),
        sd.Sampford(SIZE**4, 15),
        sd.Stratified(STRATA, {0: 4, 1: 7}),
    ],
    ids=repr,
)
def test_many_samples_at_once_equal_one_at_a_time(design):
    run = sd.simulate(
        design, Y, X, estimators=ESTIMATORS, repeats=6, rng=1, q=1 / X, variances=True
    )
    for row, chosen in enumerate(design.indicators(1, 6)):
        s = np.flatnonzero(chosen)
        for name, estimator in ESTIMATORS.items():
            one = estimator.estimate(
                Y[s],
                X[s],
                inclusion=design.inclusion[s],
                fixed_size=not isinstance(design, sd.Poisson),
                totals=X.sum(),
                N=40,
                n=design.n,
                joint=design.joint(s),
                q=1 / X[s] if name in ("GREG", "SREG") else None,
            )
            assert run.totals[name][row] == pytest.approx(one.total)
            assert run.variances[name][row] == pytest.approx(one.variance)


def test_summary_follows_the_definitions():
    design = sd.Sampford(SIZE, 10)
    run = sd.simulate(design, Y, X, estimators=ESTIMATORS, repeats=50, rng=2)
    base, errors = (run.totals[name] - Y.sum() for name in ("HT", "KREG"))
    expected = [
        100 * errors.mean() / Y.sum(),
        (errors @ errors) / (base @ base),
        sd.KREG().approximate_variance(design, Y, X)
        / sd.HorvitzThompson().approximate_variance(design, Y),
    ]
    assert run.summary()["KREG"][["RB", "RE", "AR"]].tolist() == pytest.approx(expected)
    assert run.variances is None


def test_small_poisson_samples_are_counted():
    design = sd.Poisson(SIZE, 3)
    small = (design.indicators(3, 500).sum(axis=1) < 3).sum()
    with pytest.warns(UserWarning, match=f"{small} of 500 samples had fewer than 3"):
        run = sd.simulate(design, Y, X, estimators=ESTIMATORS, repeats=500, rng=3)
    assert (run.skipped, len(run.totals)) == (small, 500 - small)
    assert f"{small} skipped" in repr(run)
    assert np.isfinite(run.totals).all(axis=None)


def test_a_singular_estimator_is_reported_once():
    estimators = {"KOPT": sd.Optimal(False, True), "OPT": sd.Optimal(False)}
    with pytest.warns(UserWarning, match="dropping pi") as caught:
        run = sd.simulate(sd.Midzuno(SIZE, 9), Y, X, estimators=estimators, rng=4)
    assert len(caught) == 1
    np.testing.assert_allclose(run.totals["KOPT"], run.totals["OPT"])


def test_bad_input():
    with pytest.raises(ValueError, match="Raise n"):
        sd.simulate(sd.SimpleRandom(40, 2), Y, X, estimators=ESTIMATORS)
    with pytest.raises(ValueError, match="must be named"):
        sd.simulate(sd.SimpleRandom(40, 9), Y, X, estimators=[sd.GREG()])
    with pytest.raises(ValueError, match="x needs 41 rows"):
        sd.simulate(sd.SimpleRandom(41, 9), Y, X, estimators=ESTIMATORS)
