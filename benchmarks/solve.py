"""Time for each parameter set of a 24-year SEIR solve, with every solver held to 1e-6."""

from common import run_peer  # isort: skip

import numpy as np
from peers.timing import measure
from scipy.integrate import odeint
from script import seir

from calibrate.model import load_model
from calibrate.solve import TOLERANCE, Solver

SETS = 512
TIMES = np.arange(25.0)


def main():
    solver = Solver(load_model("seir"))
    parameters = solver.parameter_sets(SETS)
    parameters *= np.random.default_rng(1).lognormal(0, 0.05, parameters.shape)
    start = solver.start(parameters)  # every solver is given this
    rates, starts = parameters[:4].T, start.T

    def with_odeint(tolerance):
        return lambda: [
            odeint(seir, [*state, 0], TIMES, tuple(own), rtol=tolerance, atol=tolerance * 1e-5)[
                :, :4
            ]
            for own, state in zip(rates, starts, strict=True)
        ]

    def with_calibrate(tolerance):
        return lambda: solver.solve(parameters, TIMES, start, tolerance).states.transpose(2, 0, 1)

    reference = np.array(with_odeint(1e-12)())
    results = {
        "calibrate": measure(with_calibrate, reference),
        "calibrate, default tolerance": measure(with_calibrate, reference, [TOLERANCE]),
        "odeint": measure(with_odeint, reference),
    }
    for package in ("pygom", "summerepi2"):
        results |= run_peer(package, rates=rates, starts=starts, times=TIMES, reference=reference)
    for name, (seconds, error) in results.items():
        ratio = seconds / results["calibrate"][0]
        print(f"{name:30} {1e6 * seconds:8.2f} microseconds  {ratio:6.1f} times  error {error:.1e}")


if __name__ == "__main__":
    main()
