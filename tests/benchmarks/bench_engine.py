"""Speed and memory of the engine, as ratios measured in one run.

Times are the best of several, in seconds of processor time. The comparison with
Statistics Norway's package needs `pip install ssb-statstruk`.
"""

import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd

import superpop as sp

CHAIN = [sp.Model("sales", "turnover"), sp.Model("lease", "sales")]
STRATA = ["size", "industry"]


def synthetic_register(n_units):
    """A 10% sample, up to 5,000 uneven strata and 14 regions, in random order."""
    rng = np.random.default_rng(0)
    size, industry = 0.6 ** np.arange(10), 1 / np.arange(1, 501)
    turnover = rng.lognormal(5, 1, n_units)
    sales = turnover * rng.gamma(10, 0.09, n_units)
    lease = sales * rng.gamma(2, 0.01, n_units)
    sampled = rng.random(n_units) < 0.1
    return pd.DataFrame(
        {
            "size": rng.choice(10, n_units, p=size / size.sum()),
            "industry": rng.choice(500, n_units, p=industry / industry.sum()),
            "region": rng.integers(14, size=n_units),
            "turnover": turnover,
            "sales": np.where(sampled, sales, np.nan),
            "lease": np.where(sampled, lease, np.nan),
        }
    )


def best(*jobs, repeats=7):
    """The jobs take turns, so that a busy moment slows them alike."""
    times = np.empty((repeats, len(jobs)))
    for repeat, j in np.ndindex(times.shape):
        start = time.process_time()
        jobs[j]()
        times[repeat, j] = time.process_time() - start
    return times.min(axis=0)


def peak_memory(job):
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def report(what, value, note, *, at_most=None, at_least=None):
    if at_most is not None:
        target, met = f"<= {at_most:g}", value <= at_most
    else:
        target, met = f">= {at_least:g}", value >= at_least
    verdict = "met" if met else "MISSED"
    print(f"{what:<46}{value:>9.4g}  {target:<9}{verdict:<7}{note}", flush=True)


def estimate(register, by="region", method="model"):
    result = sp.impute(register, CHAIN, strata=STRATA)
    return result.totals("lease", by=by, method=method)


def against_groupby(register):
    ours, robust, groupby = best(
        lambda: estimate(register),
        lambda: estimate(register, method="robust"),
        lambda: register.groupby([*STRATA, "region"]).sum(),
    )
    note = f"{ours:.3f} s and {groupby:.3f} s; the aim is 1.5"
    report("10^6 units: time / one groupby sum", ours / groupby, note, at_most=3)
    report("robust / default time", robust / ours, f"{robust:.3f} s", at_most=2)
    return ours


def many_domains(register):
    register = register.assign(town=np.arange(len(register)) % 10_000)
    dense = 8 * 10_000 * register.groupby(STRATA).ngroups
    peak = peak_memory(lambda: estimate(register, by="town"))
    (seconds,) = best(lambda: estimate(register, by="town"), repeats=3)
    note = f"{peak / 1e6:.0f} MB, {seconds:.2f} s"
    report("10^4 domains: peak / domains x strata array", peak / dense, note, at_most=1)


def ten_million(seconds_for_a_million):
    register = synthetic_register(10**7)
    (seconds,) = best(lambda: estimate(register), repeats=3)
    ratio = seconds / seconds_for_a_million
    report("10^7 units: time / time at 10^6", ratio, f"{seconds:.2f} s", at_most=16)
    frame = register.memory_usage().sum()
    peak = frame + peak_memory(lambda: estimate(register))
    note = f"{peak / 1e6:.0f} MB, the frame included"
    report("10^7 units: peak memory / the frame's", peak / frame, note, at_most=4)


def against_statstruk():
    try:
        from statstruk import RatioModel
    except ImportError:
        print("ssb-statstruk is not installed, so the comparison with it is skipped.")
        return
    rng = np.random.default_rng(1)
    unit = np.arange(10**5)
    x = rng.lognormal(5, 1, len(unit))
    y = 0.9 * x + rng.normal(0, np.sqrt(x))
    region = rng.integers(14, size=len(unit))
    population = pd.DataFrame(
        {"id": unit, "stratum": unit % 1000, "region": region, "x": x}
    )
    register = population.assign(y=np.where(unit < 20_000, y, np.nan))
    sample = register.dropna()
    tables = {}

    def run_ours():
        result = sp.impute(register, sp.Model("y", "x"), strata="stratum")
        tables["ours"] = result.totals("y", by="region")

    def run_theirs():
        model = RatioModel(population.copy(), sample.copy(), id_nr="id")
        model.fit("y", "x", strata_var="stratum", control_extremes=False)
        tables["theirs"] = model.get_estimates("region", "SE", "standard")

    (ours,) = best(run_ours)
    with warnings.catch_warnings(action="ignore"):
        (theirs,) = best(run_theirs, repeats=1)
    note = f"{theirs:.1f} s and {ours:.4f} s"
    report("ssb-statstruk's time / ours", theirs / ours, note, at_least=300)
    peer = tables["theirs"].astype({"domain": int}).sort_values("domain")
    ratio = peer[["y_EST", "y_SE"]].to_numpy(float) / tables["ours"][["total", "se"]]
    gap = (ratio - 1).abs().to_numpy().max()
    report("largest relative gap in totals and s.e.", gap, "", at_most=1e-9)


if __name__ == "__main__":
    million = synthetic_register(10**6)
    seconds = against_groupby(million)
    many_domains(million)
    ten_million(seconds)
    against_statstruk()
