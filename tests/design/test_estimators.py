"""The estimators against the paper's formulas written out with full matrices."""

import warnings

import numpy as np
import pandas as pd
import pytest

from superpop import design as sd

RNG = np.random.default_rng(2016)
N = 60
X = RNG.gamma(3, size=(N, 2))
Y = 5 + X @ [2, -1] + RNG.normal(size=N)
SIZE = RNG.uniform(1, 4, N)
Q = RNG.uniform(0.5, 3, N)
DESIGNS = [sd.Poisson(SIZE, 20), sd.Midzuno(SIZE, 20), sd.Sampford(SIZE, 20)]

# The estimator, the columns before x, and q as a function of pi; None is optimal.
RECIPES = [
    (sd.GREG(), "1", lambda pi: Q),
    (sd.GREG(intercept=False, pi=True), "p", lambda pi: Q),
    (sd.SREG(), "1", lambda pi: Q),
    (sd.KREG(), "p", lambda pi: 1 / pi),
    (sd.PseudoOptimal(), "1p", lambda pi: 1 / pi - 1),
    (sd.PseudoOptimal(intercept=False), "p", lambda pi: 1 / pi - 1),
    (sd.Optimal(), "1", None),
    (sd.Optimal(intercept=False), "", None),
]


def estimate(estimator, design, sample, y=Y, x=X, **changes):
    arguments = {
        "inclusion": design.inclusion[sample],
        "fixed_size": not isinstance(design, sd.Poisson),
        "totals": x.sum(axis=0),
        "N": N,
        "n": design.n,
        "joint": design.joint(sample),
    }
    return estimator.estimate(y[sample], x[sample], **arguments | changes)


def columns(lead, pi):
    return np.column_stack([*({"1": np.ones(N), "p": pi}[key] for key in lead), X])


@pytest.mark.parametrize("design", DESIGNS, ids=repr)
@pytest.mark.parametrize(("estimator", "lead", "weight"), RECIPES)
def test_approximate_variance_is_the_double_sum(design, estimator, lead, weight):
    pi = design.inclusion
    form = design.joint() / np.outer(pi, pi) - 1
    metric = form if weight is None else np.diag(weight(pi))
    z = columns(lead, pi)
    b = np.linalg.solve(z.T @ metric @ z, z.T @ metric @ Y)
    if estimator == sd.SREG():
        b[0] = 0
    q = Q if isinstance(estimator, sd.GREG | sd.SREG) else None
    found = estimator.approximate_variance(design, Y, X, q=q)
    assert found == pytest.approx((Y - z @ b) @ form @ (Y - z @ b), rel=1e-8)


@pytest.mark.parametrize("design", DESIGNS, ids=repr)
@pytest.mark.parametrize(("estimator", "lead", "weight"), RECIPES)
def test_total_is_the_papers_formula(design, estimator, lead, weight):
    s = design.draw(1)
    d, z = 1 / design.inclusion[s], columns(lead, design.inclusion)
    if weight is None:
        metric = np.outer(d, d) - 1 / design.joint(s)
    else:
        metric = np.diag(d * weight(design.inclusion)[s])
    b = np.linalg.solve(z[s].T @ metric @ z[s], z[s].T @ metric @ Y[s])
    gap = z.sum(axis=0) - d @ z[s]
    if estimator == sd.SREG():
        gap[0] = 0
    q = Q[s] if isinstance(estimator, sd.GREG | sd.SREG) else None
    found = estimate(estimator, design, s, q=q)
    assert found.total == pytest.approx(d @ Y[s] + gap @ b, rel=1e-10)
    assert found.coefficients.to_numpy() == pytest.approx(b, rel=1e-7)
    assert found.weights @ X[s] == pytest.approx(X.sum(axis=0))


@pytest.mark.parametrize("estimator", [sd.GREG(), sd.SREG(), sd.Ratio()])
def test_variance_is_that_of_the_derivative_in_the_weights(estimator):
    design, x = DESIGNS[0], X[:, 0]
    s = design.draw(2)
    pi = design.inclusion[s]

    def total(pi):
        return estimate(estimator, design, s, x=x, inclusion=pi, joint=None).total

    steps = 1e-6 * np.eye(len(s))
    slopes = [(total(pi / (1 + e)) - total(pi / (1 - e))) / 2e-6 for e in steps]
    found = estimate(estimator, design, s, x=x).variance
    assert found == pytest.approx((1 - pi) @ np.square(slopes), rel=1e-6)


def test_ratio_allows_zeros_in_x():
    design, x = sd.SimpleRandom(N, 12), np.where(X[:, 0] < 2, 0, X[:, 0])
    s = design.draw(3)
    assert (x[s] == 0).any()
    found = estimate(sd.Ratio(), design, s, x=x).total
    assert found == pytest.approx(x.sum() * Y[s].sum() / x[s].sum())
    spread = np.var(Y - Y.sum() / x.sum() * x, ddof=1)
    found = sd.Ratio().approximate_variance(design, Y, x)
    assert found == pytest.approx(N * (N / 12 - 1) * spread)


@pytest.mark.parametrize("estimator", [sd.GREG(), sd.Optimal(intercept=False)])
def test_strata_labels_replace_the_joint_matrix(estimator):
    strata = np.repeat(["a", "b", "c"], [40, 19, 1])
    design = sd.Stratified(strata, pd.Series({"c": 1, "a": 8, "b": 9}))
    s = design.draw(4)
    exact = estimate(estimator, design, s)
    found = estimate(estimator, design, s, joint=None, strata=strata[s])
    assert (found.total, found.variance) == pytest.approx((exact.total, exact.variance))


def test_without_joint_the_variance_is_nearly_unbiased_under_sampford():
    """Sample by sample the two estimates differ by chance, so compare their means.

    Over 300,000 samples the bias is -0.7%. The 400 here add a noise of about 0.4%.
    """
    design, estimator = DESIGNS[2], sd.HorvitzThompson()
    samples = [np.flatnonzero(row) for row in design.indicators(5, 400)]
    exact = sum(estimate(estimator, design, s).variance for s in samples)
    found = sum(estimate(estimator, design, s, joint=None).variance for s in samples)
    assert found == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(
    ("design", "singular", "reduced", "name"),
    [
        (DESIGNS[1], sd.Optimal(pi=True), sd.Optimal(), "pi"),
        (DESIGNS[2], sd.Optimal(False, True), sd.Optimal(False), "pi"),
        (sd.SimpleRandom(N, 20), sd.Optimal(), sd.Optimal(False), "intercept"),
        (
            sd.Stratified(np.arange(N) < 20, {True: 10, False: 10}),
            sd.Optimal(),
            sd.Optimal(False),
            "intercept",
        ),
        (sd.SimpleRandom(N, 20), sd.PseudoOptimal(), sd.GREG(), "pi"),
    ],
)
def test_a_singular_estimator_is_reduced_and_reported(design, singular, reduced, name):
    s = design.draw(6)
    with pytest.warns(UserWarning, match=f"dropping {name}:"):
        found = estimate(singular, design, s)
    assert found.dropped == (name,)
    assert found.total == pytest.approx(estimate(reduced, design, s).total)
    with pytest.warns(UserWarning, match=f"dropping {name}:"):
        variance = singular.approximate_variance(design, Y, X)
    assert variance == pytest.approx(reduced.approximate_variance(design, Y, X))


def test_optimal_drops_the_size_variable_itself():
    s = DESIGNS[2].draw(7)
    with pytest.warns(UserWarning, match="dropping x:"):
        found = estimate(sd.Optimal(intercept=False), DESIGNS[2], s, x=SIZE)
    assert found.total == pytest.approx(Y[s] @ (1 / DESIGNS[2].inclusion[s]))


@pytest.mark.parametrize("design", DESIGNS, ids=repr)
@pytest.mark.parametrize("estimator", [sd.GREG(), sd.Optimal(), sd.PseudoOptimal()])
def test_units_and_origin_of_x_do_not_matter(design, estimator):
    s = design.draw(8)
    with warnings.catch_warnings(action="error"):
        moved = estimate(estimator, design, s, x=(X + [0, 1e5]) * [1e-12, 1e9])
    assert moved.total == pytest.approx(estimate(estimator, design, s).total, rel=1e-7)


def test_pseudo_optimal_is_optimal_under_poisson_sampling():
    design = sd.Poisson(SIZE**3, 25)
    assert (design.inclusion == 1).any()
    pseudo = estimate(sd.PseudoOptimal(), design, design.draw(9))
    optimal = estimate(sd.Optimal(pi=True), design, design.draw(9))
    assert (pseudo.total, pseudo.se) == pytest.approx((optimal.total, optimal.se))


def test_totals_are_matched_by_name():
    frame = pd.DataFrame(X, columns=["staff", "area"])
    found = sd.GREG().estimate(
        Y[:9],
        frame[:9],
        inclusion=np.full(9, 9 / N),
        fixed_size=True,
        totals=frame.sum()[::-1],
        N=N,
    )
    assert found.weights @ X[:9] == pytest.approx(X.sum(axis=0))
    assert found.coefficients.index.tolist() == ["intercept", "staff", "area"]


def test_a_negative_variance_is_not_hidden():
    with pytest.warns(UserWarning, match="negative"):
        found = sd.HorvitzThompson().estimate(
            [1, 1], inclusion=[0.5, 0.5], fixed_size=False, joint=0.1 + 0.4 * np.eye(2)
        )
    assert found.variance == pytest.approx(-8)
    assert np.isnan(found.se)


@pytest.mark.parametrize(
    ("estimator", "size", "changes", "message"),
    [
        (sd.HorvitzThompson(), 0, {}, "sample is empty"),
        (sd.GREG(), 3, {}, "has 3 units.*at least 4"),
        (sd.GREG(), 9, {"N": None}, "needs the population size N"),
        (sd.GREG(), 9, {"N": 8}, "N = 8 is less than the 9 units"),
        (sd.KREG(), 9, {"n": 40, "fixed_size": True}, "n = 40, but the sample has 9"),
        (sd.GREG(), 9, {"fixed_size": "no"}, "True or False"),
        (sd.KREG(), 9, {"n": None}, "expected sample size"),
        (sd.GREG(), 9, {"totals": None}, "Pass totals"),
        (sd.GREG(), 9, {"totals": [60, 1, 2]}, "one value for each"),
        (sd.GREG(), 9, {"totals": {"x1": 3}}, "no entry for \\['x2'\\]"),
        (sd.GREG(), 9, {"inclusion": np.full(9, 5)}, "1 / weight"),
        (sd.GREG(), 9, {"inclusion": np.full(8, 0.5)}, "needs 9 values"),
        (sd.GREG(), 9, {"joint": np.eye(N)}, "design.joint\\(sample\\)"),
        (sd.GREG(), 9, {"joint": np.eye(9)}, "same order"),
        (sd.GREG(), 9, {"joint": np.diag(DESIGNS[0].inclusion[:9])}, "positive"),
        (sd.GREG(), 9, {"strata": np.ones(9)}, "strata is for fixed sizes"),
        (sd.GREG(), 9, {"q": -np.ones(9)}, "q is zero or negative"),
        (sd.KREG(), 9, {"q": np.ones(9)}, "sets its own weights"),
        (sd.Ratio(), 9, {}, "one x, not 2"),
        (sd.GREG(), 9, {"y": np.where(np.arange(N) == 2, np.nan, Y)}, "position 2"),
    ],
)
def test_bad_input(estimator, size, changes, message):
    with pytest.raises(ValueError, match=message):
        estimate(estimator, DESIGNS[0], np.arange(size), **changes)


def test_a_stratum_with_one_sampled_unit_is_refused():
    strata = np.repeat(["a", "b"], 30)
    design = sd.Stratified(strata, {"a": 9, "b": 1})
    s = design.draw(0)
    with pytest.raises(ValueError, match="only one unit"):
        estimate(sd.GREG(), design, s)
    with pytest.raises(ValueError, match="Stratum 'b' has only one unit"):
        estimate(sd.GREG(), design, s, joint=None, strata=strata[s])


def test_rows_in_different_orders_are_refused():
    y, x = pd.Series(Y), pd.DataFrame(X)
    with pytest.raises(ValueError, match="y and x list the same rows"):
        sd.GREG().approximate_variance(DESIGNS[0], y, x[::-1])
    with pytest.raises(ValueError, match="y and inclusion list the same rows"):
        sd.HorvitzThompson().estimate(y, inclusion=1 / y[::-1], fixed_size=True)


def test_a_column_name_is_not_taken_for_a_switch():
    with pytest.raises(ValueError, match="intercept must be True or False, not 'x'"):
        sd.GREG("x")
