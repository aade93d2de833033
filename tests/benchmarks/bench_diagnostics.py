"""The cost of the diagnostics and of the power, against that of the estimate itself."""

from functools import partial

from bench_engine import CHAIN, STRATA, best, estimate, report, synthetic_register

import superpop as sp

if __name__ == "__main__":
    for n_units in (200_000, 2_000_000):
        register = synthetic_register(n_units)
        result = sp.impute(register, CHAIN, strata=STRATA)
        base, *seconds = best(
            partial(estimate, register),
            partial(result.diagnostics, "sales", total="lease"),
            partial(result.estimate_power, "sales"),
            repeats=3,
        )
        for name, time in zip(["diagnostics", "power"], seconds, strict=True):
            what = f"{name} / estimate, {n_units:,} units"
            report(what, time / base, f"{time:.3f} s", at_most=2)
