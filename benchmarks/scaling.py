"""Time and peak memory at ten times the draws, the years and the places, and of the commands.

A command's memory is that of its largest process (Linux), and never reads lower than this script's
own. MCMC's is what Python traces.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from common import fastest  # isort: skip

import numpy as np
import pandas as pd

import calibrate
from calibrate.inference import Problem, Settings, estimate
from calibrate.model import load_model


def made_up(places, years):
    steps = np.random.default_rng(1).normal(0, 0.03, (places, years))
    rows = pd.MultiIndex.from_product(
        [[f"Place {n}" for n in range(places)], range(2025 - years, 2025)], names=["state", "year"]
    )
    return pd.DataFrame({"rate": 80 * np.exp(steps.cumsum(axis=1)).ravel()}, rows).reset_index()


def sampling(years, ess):
    settings = Settings("mcmc", ess=ess)
    problem = Problem(load_model("seir"), calibrate.load(made_up(1, years)), settings)
    seconds = fastest(lambda: estimate(problem), 2)
    tracemalloc.start()
    estimate(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def command(*arguments):
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, "-m", "calibrate", *arguments], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"calibrate {arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e3


def report(label, small, large):
    print(
        f"{label}: time {large[0] / small[0]:.1f} times ({small[0]:.1f} to {large[0]:.1f} s), "
        f"memory {large[1] / small[1]:.2f} times ({small[1]:.0f} to {large[1]:.0f} MB)",
        flush=True,
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        command("forecast", "--method", "lsq")  # compiles
        print(f"calibrate --help: {command('--help')[0]:.2f} s")
        for arguments in (["forecast"], ["forecast", "--out", folder], ["compare"]):
            seconds, megabytes = command(*arguments)
            print(f"calibrate {' '.join(arguments[:2])}: {seconds:.1f} s, {megabytes:.0f} MB")
        runs = []
        for places in (6, 60):
            path = Path(folder, f"{places}.csv")
            made_up(places, 25).to_csv(path, index=False)
            runs.append(command("compare", path, "--country", "all", "--model", "ensemble"))
        report("6 to 60 places", *runs)
    report("20,000 to 200,000 effective draws", sampling(25, 20_000), sampling(25, 200_000))
    report("12 to 120 years", sampling(12, 2000), sampling(120, 2000))


if __name__ == "__main__":
    main()
