"""A slow witness for the engine: the paper's formulas, pair of units by pair of units.

It shares no code with the engine and runs the other way. Going forward along the
chain, it builds the full N x N covariance matrices of the units' prediction errors.
"""

import numpy as np
import pandas as pd

import superpop as sp


def columns_of(model):
    if model.x is None:
        return []
    return [model.x] if isinstance(model.x, str) else list(model.x)


class Direct:
    """Models must come in an order in which they can be run."""

    def __init__(self, register, models, strata=(), min_sample=15, sigma="residual"):
        self.register, self.data = register, register.copy()
        self.labels = [tuple(row) for row in register[list(strata)].to_numpy()]
        self.min_sample, self.sigma = min_sample, sigma
        self.own = {}  # covariance of the errors that a link itself makes
        self.carry = {}  # carry[y][v]: how much of link v's error is in a unit's y
        self.fit_of = {}
        for model in models:
            self.run(model)

    def run(self, model):
        size, names = len(self.data), columns_of(model)
        x = self.data[names].to_numpy(float)
        if model.intercept or not names:
            x = np.column_stack([np.ones(size), x])
        scale = model.scale or (names[0] if names else None)
        c = self.data[scale].to_numpy(float) ** model.power if scale else np.ones(size)
        w = self.data[model.weights].to_numpy(float) if model.weights else np.ones(size)
        y = self.register[model.y].to_numpy(float)
        seen = self.register[[model.y, *names]].notna().all(axis=1).to_numpy()
        usable = np.flatnonzero(seen & (w > 0) & (c > 0))

        fits = {}
        for label in set(self.labels):
            for depth in range(len(label), -1, -1):
                s = [i for i in usable if self.labels[i][:depth] == label[:depth]]
                enough = len(s) >= max(self.min_sample, 2)
                if depth == 0 or (enough and len(s) > np.linalg.matrix_rank(x[s])):
                    fits[label] = self.fit(x[s], y[s], c[s], w[s]) | {"units": set(s)}
                    break
        fit_of = self.fit_of[model.y] = [fits[label] for label in self.labels]

        imputed = np.isnan(y)
        own = np.zeros((size, size))
        between = {(k, m): slopes(fits[k], fits[m]) for k in fits for m in fits}
        for i in np.flatnonzero(imputed):
            for j in np.flatnonzero(imputed):
                own[i, j] = x[i] @ between[self.labels[i], self.labels[j]] @ x[j]
            own[i, i] += c[i] * fit_of[i]["sigma2"]
        self.own[model.y] = own

        beta = np.array([fit["beta"] for fit in fit_of])
        self.data[model.y] = np.where(imputed, (x * beta).sum(axis=1), y)
        carry = self.carry[model.y] = {model.y: np.ones(size)}
        for name, slope in zip(names[::-1], beta.T[::-1], strict=False):
            for source, share in self.carry.get(name, {}).items():
                carry[source] = carry.get(source, 0) + imputed * slope * share

    def fit(self, x, y, c, w):
        B, A = (x.T * w / c) @ x, (x.T * w**2 / c) @ x
        inverse = np.linalg.inv(B)
        beta = inverse @ (x.T * w / c) @ y
        squares, (n, p) = (y - x @ beta) ** 2 / c, x.shape
        sigma2 = {
            "residual": squares.sum() / (n - p),
            "weighted": w @ squares / (w.sum() - p * w.mean()),
            "unbiased": w @ squares / (w.sum() - np.trace(inverse @ A)),
        }[self.sigma]
        return {"beta": beta, "sigma2": sigma2, "inverse": inverse, "A": A}

    def error(self, **coefficients):
        """Covariance of the errors of the sums a @ y, for (figures, N) arrays a."""
        matrix = 0
        for source, own in self.own.items():
            a = sum(a * self.carry[y].get(source, 0) for y, a in coefficients.items())
            matrix = matrix + a @ own @ a.T
        return matrix

    def indicators(self, by):
        return pd.get_dummies(self.register[by]).to_numpy(float).T


def slopes(g, h):
    """The covariance of two fits' slopes (NK 27)."""
    if not g["units"] & h["units"]:
        return np.zeros_like(g["A"])
    inner = min(g, h, key=lambda fit: len(fit["units"]))
    return g["inverse"] @ inner["A"] @ h["inverse"] * inner["sigma2"]


def random_register(seed, size=160):
    """Uneven strata on three levels, with gaps in every pattern."""
    rng = np.random.default_rng(seed)
    z, staff = rng.lognormal(2, 0.5, (2, size))
    x = z * rng.gamma(30, 1 / 15, size)
    u = x * rng.gamma(20, 1 / 40, size)
    register = pd.DataFrame(
        {
            "a": rng.choice(3, size, p=[0.65, 0.3, 0.05]),
            "b": rng.choice(list("pqr"), size, p=[0.6, 0.3, 0.1]),
            "k": rng.choice(2, size, p=[0.8, 0.2]),
            "region": rng.choice(list("NESW"), size),
            "w": rng.choice([0, 1, 2.5, 4], size, p=[0.1, 0.3, 0.3, 0.3]),
            "z": z,
            "staff": staff,
            "x": x,
            "u": u,
            "y": (x + 3 * u) * rng.gamma(20, 1 / 20, size),
            "v": u - 8 + rng.normal(0, 2, size),
        }
    )
    sampled = rng.random(size) < 0.65
    for name in ["x", "u", "y", "v"]:
        register[name] = register[name].where(sampled ^ (rng.random(size) < 0.1))
    return register


STRATA = ["a", "b", "k"]
MODELS = {
    "ratio": [sp.Model("y", "z")],
    "mean": [sp.Model("y", weights="w")],
    "chain": [
        sp.Model("x", "z", weights="w"),
        sp.Model("u", "x", power=2),
        sp.Model("y", "u", power=0.5, weights="w"),
    ],
    "diamond": [
        sp.Model("x", "z"),
        sp.Model("u", "x"),
        sp.Model("v", "u", power=0, intercept=True),
        sp.Model("y", ["x", "v", "staff"], intercept=True, weights="w"),
    ],
    "imputed scale": [sp.Model("x", "z"), sp.Model("y", "staff", scale="x")],
}
