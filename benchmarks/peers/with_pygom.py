"""The SEIR solve in PyGOM, through odeint as its own `integrate` does, but with a tolerance."""

import sys

import numpy as np
from pygom import SimulateOde, Transition
from scipy.integrate import odeint
from timing import measure

given = dict(np.load(sys.argv[1]))
equations = {
    "S": "mu * (S + E + J + R) - b * S * J - mu * S",
    "E": "b * S * J - (e + mu) * E",
    "J": "e * E - (g + mu) * J",
    "R": "g * J - mu * R",
}
model = SimulateOde(
    state=list(equations),
    param=["b", "e", "g", "mu"],
    ode=[
        Transition(origin=name, equation=rate, transition_type="ODE")
        for name, rate in equations.items()
    ],
)


def solve(rates, start, tolerance):
    model.parameters = list(rates)
    return odeint(model.ode, start, given["times"], Dfun=model.jacobian, rtol=tolerance, atol=1e-12)


def prepare(tolerance):
    pairs = list(zip(given["rates"], given["starts"], strict=True))
    return lambda: [solve(rates, start, tolerance) for rates, start in pairs]


np.savez(sys.argv[2], PyGOM=measure(prepare, given["reference"]))
