"""The built-in joint model on Malaysia, against NumPyro's NUTS with diffrax.

The peer has its own statement of the model, the priors and the likelihood. It is given the data,
the constants, and the same head start: the mode, and the curvature there as its first mass matrix.
Before it samples, its log posterior is checked against calibrate's at some of calibrate's draws.
"""

from common import run_peer  # isort: skip

import argparse
import time

import numpy as np
import pandas as pd
from scipy import stats

import calibrate
from calibrate.inference import Problem, Settings, estimate
from calibrate.inference.diagnostics import effective_size
from calibrate.inference.observations import shared_error
from calibrate.model import JOINT, load_model


def description(problem):
    """What the peer needs to state the same posterior, as plain arrays."""
    fitted, targets = problem.space.parameters, problem.targets
    return {
        "names": problem.space.names,
        "families": [p.prior.family for p in fitted],
        "arguments": [p.prior.arguments for p in fitted],
        "constants": [*problem.model.parameters],
        "values": [*problem.model.values.values()],
        "years": int(problem.end_time),
        "first_year": problem.clock.first_year,
        **{f"input_{name}": values for name, values in problem.timetable.inputs.items()},
        **{f"{t.name}_rows": t.periods.starts.astype(int) for t in targets},
        **{f"{t.name}_observed": t.observed for t in targets},
        **{f"{t.name}_exposure": t.exposure for t in targets},
        **{f"{t.name}_shared": shared_error(t.series) for t in targets},
    }


def log_density(problem, values):
    """Of the values themselves, and not of calibrate's coordinates."""
    space = problem.space
    return problem.log_posterior(space.points(values)) - np.log(space.stretch(values)).sum(axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--warm-up", type=int, default=250, help="for each of NUTS's two chains")
    parser.add_argument("--draws", type=int, default=1500, help="likewise")
    parser.add_argument("--acceptance", type=float, default=0.8, help="that NUTS aims at")
    parser.add_argument("--depth", type=int, default=10, help="of NUTS's tree")
    parser.add_argument("--max-steps", type=int, default=Settings.max_steps, help="calibrate's")
    options = parser.parse_args()
    model, data = load_model(JOINT), calibrate.load().between()
    estimate(Problem(model, data, Settings("mcmc", max_steps=20)))  # compiles
    start = time.perf_counter()
    ours = estimate(Problem(model, data, Settings("mcmc", max_steps=options.max_steps)))
    seconds, checked = time.perf_counter() - start, ours.draws[:, -32:]
    print(ours.convergence, flush=True)
    local, curvature = ours.local
    stretch = local.space.stretch(ours.mode)
    peer = run_peer(
        "numpyro",
        "diffrax",
        **description(ours.problem),
        mode=ours.mode[:, 0],
        covariance=curvature.covariance * stretch * stretch.T,
        checked=checked.T,
        densities=log_density(ours.problem, checked),
        acceptance=options.acceptance,
        plan=[options.warm_up, options.draws, options.depth],
    )
    sizes = np.array(ours.convergence.ess), effective_size(peer["draws"][:, :, None])
    speed = sizes[0].min() / seconds
    print(f"calibrate: {speed:.1f} effective samples a second; {seconds:.1f} s with its search")
    for label, spent in ("with", peer["warm_up"] + peer["sampling"]), ("without", peer["sampling"]):
        rate = sizes[1].min() / spent
        print(f"NUTS, {label} warm-up: {rate:.3g} in {spent:.0f} s; {speed / rate:.1f} times fewer")
    print(f"NUTS: {peer['steps']:.0f} gradients a draw, {peer['divergent']:.1%} divergent")
    print(agreement(ours, peer["draws"].reshape(-1, len(ours.draws)).T, sizes).round(2).to_string())


def agreement(ours, theirs, sizes):
    """On the normal scores of the pooled draws, so that a skewed tail does not decide it."""
    ranks = stats.rankdata(np.hstack([ours.draws, theirs]), axis=1)
    one, other = np.hsplit(stats.norm.ppf(ranks / (ranks.shape[1] + 1)), [ours.draws.shape[1]])
    shift = one.mean(axis=1) - other.mean(axis=1)
    columns = {
        "shift_in_sds": shift,
        "shift_in_standard_errors": shift / np.sqrt(1 / sizes[0] + 1 / sizes[1]),
        "ratio_of_sds": one.std(axis=1) / other.std(axis=1),
        "ess": sizes[0],
        "ess_nuts": sizes[1],
    }
    return pd.DataFrame(columns, ours.problem.space.names)


if __name__ == "__main__":
    main()
