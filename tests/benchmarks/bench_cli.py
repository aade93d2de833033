"""Time `superpop estimate` against a bare `pandas.read_csv`, as whole processes.

Times are CPU seconds, the best of three. The register is synthetic: a 10% sample,
two levels of strata, a chain of two links, and totals for 14 regions.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

JOB = "--model sales=turnover --model lease=sales --strata size,industry --by region"
ROWS = 10**6


def register(rows):
    rng = np.random.default_rng(0)
    turnover = np.ceil(rng.lognormal(9, 1.2, rows))
    sales = turnover * rng.gamma(20, 0.045, rows)
    sampled = np.where(rng.random(rows) < 0.1, 1, np.nan)
    return pd.DataFrame(
        {
            "id": rng.permutation(rows) + 10**7,
            "size": rng.integers(1, 11, rows),
            "industry": (500 * rng.random(rows) ** 3).astype(int),
            "region": np.char.add("CZ0", rng.integers(10, 24, rows).astype(str)),
            "turnover": turnover,
            "sales": (sampled * sales).round(1),
            "lease": (sampled * sales * rng.gamma(5, 0.001, rows)).round(2),
        }
    )


def write_files(folder, rows):
    table = register(rows)
    table.to_csv(folder / "one.csv", index=False)
    if rows == ROWS:
        table.to_csv(folder / "semicolons.csv", index=False, sep=";", decimal=",")
        table.iloc[:, :5].to_csv(folder / "register.csv", index=False)
        table.dropna()[["id", "sales", "lease"]].to_csv(folder / "a.csv", index=False)
        table["id"] = "0" + table["id"].astype(str)  # which must stay text
        table.iloc[:, :5].to_csv(folder / "register0.csv", index=False)
        table.dropna()[["id", "sales", "lease"]].to_csv(folder / "a0.csv", index=False)


def measure(folder, arguments, repeats=3):
    """Give the CPU seconds and the peak memory, in MB, of a Python process."""
    runs = []
    for _ in range(repeats):
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed: {' '.join(arguments)}")
        megabyte = 2**20 if sys.platform == "darwin" else 2**10
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / megabyte))
    return min(runs)


def command(files):
    return f"-m superpop estimate {files} {JOB}".split()


def prepare(folder, rows):
    # In a process of its own, or its memory would count towards every later peak.
    subprocess.run([sys.executable, __file__, folder, str(rows)], check=True)


def main(folder):
    prepare(folder, ROWS)
    cases = {
        "one CSV": ("one.csv", "read_csv('one.csv')"),
        "semicolons, decimal commas": (
            "semicolons.csv",
            "read_csv('semicolons.csv', sep=';', decimal=',')",
        ),
        "register joined to answers": (
            "register.csv --sample a.csv --id id",
            "read_csv('register.csv'); read_csv('a.csv')",
        ),
        "the same, zero-padded ids": (
            "register0.csv --sample a0.csv --id id",
            "read_csv('register0.csv'); read_csv('a0.csv')",
        ),
    }
    print(f"superpop estimate on {ROWS:,} rows, against pandas.read_csv")
    seconds = {}
    for name, (files, reading) in cases.items():
        bare, _ = measure(folder, ["-c", f"from pandas import read_csv; {reading}"])
        seconds[name], memory = measure(folder, command(files))
        print(
            f"  {name:28} {seconds[name]:5.2f} s / {bare:4.2f} s = "
            f"{seconds[name] / bare:4.2f} (target: at most 3), peak {memory:,.0f} MB"
        )
    if "--quick" not in sys.argv:
        prepare(folder, 10 * ROWS)
        large, memory = measure(folder, command("one.csv"), repeats=1)
        small = seconds["one CSV"]
        print(
            f"  {'ten times the rows':28} {large:5.2f} s / {small:4.2f} s = "
            f"{large / small:4.2f} (target: about 10), peak {memory:,.0f} MB"
        )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        write_files(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch)
