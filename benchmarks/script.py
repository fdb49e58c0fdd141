"""The script that a user would write: odeint under lmfit, with logarithms as the parameters."""

import lmfit
import numpy as np
from scipy.integrate import odeint

MU, SPREAD = 0.014, 0.06
PRIORS = {"beta": (1, 0.5), "epsilon": (0.5, 0.25), "gamma": (1, 0.25), "I0": (0.001, 2)}


def seir(state, _, beta, epsilon, gamma, mu):
    s, e, i, r, _ = state
    total, infection = s + e + i + r, beta * s * i
    return [
        mu * total - infection - mu * s,
        infection - (epsilon + mu) * e,
        epsilon * e - (gamma + mu) * i,
        gamma * i - mu * r,
        1e5 * epsilon * e / total,
    ]


def residuals(parameters, rates):
    beta, epsilon, gamma, ill = values = np.exp([parameters[name].value for name in PRIORS])
    exposed = ill * (gamma + MU) / epsilon
    start, times = [1 - exposed - ill, exposed, ill, 0, 0], np.arange(len(rates) + 1)
    path = odeint(seir, start, times, (beta, epsilon, gamma, MU), rtol=1e-7, atol=1e-12)
    misfit = np.log(rates / np.maximum(np.diff(path[:, 4]), 1e-12)) / SPREAD
    medians, sds = np.array(list(PRIORS.values())).T
    return np.append(misfit, np.log(values / medians) / sds)


def least_squares(rates, starts, random):
    fits = []
    for _ in range(starts):
        parameters = lmfit.Parameters()
        for name, (median, sd) in PRIORS.items():
            highest = np.log(0.1) if name == "I0" else np.inf
            parameters.add(name, np.log(median) + 0.5 * sd * random.normal(), max=highest)
        fits.append(lmfit.minimize(residuals, parameters, "least_squares", args=(rates,)))
    return min(fits, key=lambda fit: fit.chisqr)


def sample(rates, best, steps, burn):
    """The chain as (step, walker, parameter)."""
    minimizer = lmfit.Minimizer(residuals, best.params, fcn_args=(rates,))
    return minimizer.emcee(steps=steps, nwalkers=32, burn=burn, seed=1, progress=False).chain
