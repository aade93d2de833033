"""Sampford's design against R's sampling package, in processor time."""

import shutil
import subprocess
import time

import numpy as np

from superpop import design as sd

N, SAMPLE_SIZE, DRAWS, TARGET = 654, 50, 2000, 5

# Sizes as spread out as the lung volumes in Hidiroglou, Kim and Nambeu's first study.
SIZE = np.random.default_rng(0).gamma(9, size=N)

R_SCRIPT = f"""
if (!requireNamespace("sampling", quietly = TRUE)) quit(status = 3)
pi <- scan("stdin", quiet = TRUE)
cpu <- function(work) sum(system.time(work)[1:2])
draws <- cpu(for (r in 1:{DRAWS}) sampling::UPsampford(pi))
pairs <- cpu(joint <- sampling::UPsampfordpi2(pi))
cat(draws, pairs, format(joint[1, ], digits = 17))
"""


def best_time(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work(sd.Sampford(SIZE, SAMPLE_SIZE))
        times.append(time.process_time() - start)
    return min(times)


def run_r(inclusion):
    """R's two times and its first row of pi_ij; None without R or its package."""
    if shutil.which("Rscript") is None:
        return None
    done = subprocess.run(
        ["Rscript", "-e", R_SCRIPT],
        input="\n".join(map(str, inclusion)),
        capture_output=True,
        text=True,
    )
    if done.returncode == 3:
        return None
    done.check_returncode()
    return np.array(done.stdout.split(), dtype=float)


def main():
    design = sd.Sampford(SIZE, SAMPLE_SIZE)
    print(f"Sampford's design, N = {N} and n = {SAMPLE_SIZE}")
    from_r = run_r(design.inclusion)
    if from_r is None:
        print("  skipped: needs R and its sampling package (Debian: r-cran-sampling)")
        return
    jobs = {
        f"{DRAWS:,} draws, against UPsampford": lambda d: d.indicators(0, DRAWS),
        "all pi_ij, against UPsampfordpi2": lambda d: d.joint(),
    }
    for (name, work), theirs in zip(jobs.items(), from_r[:2], strict=True):
        ours = best_time(work)
        print(
            f"  {name}: {theirs / ours:,.0f} times faster (target: at least {TARGET}); "
            f"{ours:.3f} s and {theirs:.3f} s"
        )
    gap = np.abs(design.joint()[0] / from_r[2:] - 1).max()
    print(f"  largest relative difference in the first row of pi_ij: {gap:.0e}")


if __name__ == "__main__":
    main()
