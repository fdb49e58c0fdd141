"""Least squares and MCMC against the hand-written script, on one posterior and one core."""

import time

from common import fastest  # isort: skip

import emcee
import numpy as np
import script

import calibrate
from calibrate.inference import Problem, Settings, estimate
from calibrate.inference.least_squares import STARTS, find_optima
from calibrate.model import load_model, parse_model

SCRIPT_STEPS, SCRIPT_BURN = 5000, 300


def main():
    data = calibrate.load(since=2000).select(name="notifications")
    rates = data.series[0].table["per_100k"].to_numpy()
    noise = f'per = "N", noise = "lognormal", spread = {script.SPREAD} }}'
    model = parse_model(load_model("seir").text.replace('per = "N" }', noise))

    def problem(**settings):
        return Problem(model, data, Settings(disrupted=(), **settings))

    def script_fit():
        return script.least_squares(rates, STARTS, np.random.default_rng(1))

    theirs, ours = fastest(script_fit, 3), fastest(lambda: find_optima(problem()), 20)
    best, own = script_fit(), problem()
    terms = own.terms(find_optima(own).best)
    print(
        f"Least squares from {STARTS} starts: script {theirs:.3f} s, calibrate {ours:.4f} s, "
        f"{theirs / ours:.0f} times. Sums of squares: {best.chisqr:.4f} and "
        f"{np.square(terms.data).sum() + np.square(terms.priors).sum():.4f}."
    )

    start = time.perf_counter()
    chain = script.sample(rates, best, SCRIPT_STEPS, SCRIPT_BURN)
    seconds = time.perf_counter() - start
    longest = emcee.autocorr.integrated_time(chain).max()  # refuses a chain too short to measure
    baseline = chain[..., 0].size / longest / seconds
    print(
        f"Script: autocorrelation time {longest:.0f}, {seconds:.0f} s, {baseline:.1f} effective "
        "samples a second."
    )
    for wanted in (2000, 100_000):
        seconds = fastest(lambda ess=wanted: estimate(problem(method="mcmc", ess=ess)), 3)
        fitted = estimate(problem(method="mcmc", ess=wanted))
        rate = min(fitted.convergence.ess) / seconds
        gap = (np.log(fitted.draws).mean(axis=1) - chain.mean(axis=(0, 1))) / chain.std(axis=(0, 1))
        print(
            f"calibrate, --ess {wanted}: {seconds:.2f} s with least squares and warm-up, "
            f"{rate:,.0f} a second, {rate / baseline:,.0f} times. Means differ by at most "
            f"{np.abs(gap).max():.2f} SD."
        )


if __name__ == "__main__":
    main()
