"""Time donor imputation of a million recipients against one sort of the same file."""

import time

import numpy as np
import pandas as pd

from superpop import design as sd

N_RECIPIENTS, N_DONORS, N_CLASSES = 1_000_000, 200_000, 500
TARGET = 3


def best_time(task, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def report(case, table):
    def impute():
        result = sd.impute_donors(
            table, ["u", "v"], "x", classes="class", ratio=True, weight="W"
        )
        return result.data, result.donors, result.totals("u")

    sort = best_time(lambda: table.sort_values(["class", "x"]))
    spent = best_time(impute)
    verdict = "met" if spent <= TARGET * sort else "MISSED"
    print(
        f"donors for {N_RECIPIENTS:,} recipients, {case}: {spent:.2f} s, "
        f"{spent / sort:.2f} times one sort_values (target {TARGET}: {verdict})"
    )


def main():
    rng = np.random.default_rng(0)
    n = N_RECIPIENTS + N_DONORS
    x = rng.lognormal(9, 1.5, n)
    observed = np.where(rng.permutation(n) < N_DONORS, 1, np.nan)
    table = pd.DataFrame(
        {
            "class": rng.integers(N_CLASSES, size=n),
            "x": x,
            "u": observed * x * rng.gamma(2, size=n),
            "v": observed * x * rng.gamma(2, size=n),
            "W": rng.choice([2.0, 5.0, 10.0], n),
        }
    )
    report("x continuous", table)
    report("x in whole units (some ties)", table.assign(x=x.round()))
    report("x in thousands (nearly all tied)", table.assign(x=(x / 1000).round()))


if __name__ == "__main__":
    main()
