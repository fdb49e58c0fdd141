"""`tb-joint` written out in JAX, solved by diffrax and sampled by two chains of NUTS."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
from numpyro import distributions as dist
from numpyro.infer.hmc import hmc
from scipy.interpolate import CubicSpline

jax.config.update("jax_enable_x64", True)
CHAINS = 2
given = dict(np.load(sys.argv[1]))
names, years = given["names"].tolist(), int(given["years"])
constants = dict(zip(given["constants"].tolist(), given["values"].tolist(), strict=True))
inputs = {key.removeprefix("input_"): given[key] for key in given if key.startswith("input_")}
FAMILIES = {"normal": dist.Normal, "lognormal": dist.LogNormal, "beta": dist.Beta}
priors = [FAMILIES[f](*a) for f, a in zip(given["families"], given["arguments"], strict=True)]
# `reinfection` is bounded at 1, eight prior SDs away, so the bound is left out.
links = [dist.biject_to(prior.support) for prior in priors]


def rates(p, t, y, force=None):
    """The nine compartments' rates of change, then notifications, incidence and deaths."""
    v, s, fast, slow, ill, treated, completed, interrupted, recovered = y
    people = y.sum()
    if force is None:
        force = p.beta * jnp.exp(p.beta_trend * t) * ill / people
    found = p.detection * jnp.exp(p.detection_change * t / (t + 10)) * ill
    turnover = jnp.maximum(p.birth_rate, p.mu + p.growth)
    ceiling = p.treatment_tb_share * p.treatment_mortality
    fatal = ceiling * p.tb_mortality / (ceiling + p.tb_mortality + 1e-12)
    success, again = p.completion / (p.completion + p.interruption), p.reinfection * force
    settled = p.stabilisation + p.latent_treatment
    onset = p.progression * fast + p.reactivation * slow + p.relapse_completed * completed
    onset += p.relapse_interrupted * interrupted + p.relapse_late * recovered
    infected = force * (s + p.bcg_risk * v) + again * (slow + completed + interrupted + recovered)
    change = [
        p.bcg_coverage * p.birth_rate - (p.bcg_waning + p.bcg_risk * force) * v,
        turnover - p.bcg_coverage * p.birth_rate + p.bcg_waning * v - force * s,
        infected + p.imported - (settled + p.progression) * fast,
        settled * fast - (p.reactivation + again) * slow,
        onset - found - (p.self_cure + p.tb_mortality) * ill,
        found - (p.treatment_mortality + p.completion) * treated,
        p.completion * success * treated - (p.relapse_completed + p.settling + again) * completed,
        p.completion * (1 - success) * treated
        + p.self_cure * ill
        - (p.relapse_interrupted + p.settling + again) * interrupted,
        p.settling * (completed + interrupted) - (p.relapse_late + again) * recovered,
    ]
    flows = jnp.array([found, onset, p.tb_mortality * ill + fatal * treated])
    return jnp.concatenate([jnp.array(change) - turnover * y, 1e5 * flows / people])


def paths(values):
    """Each moving parameter at the start and at the end of each year."""
    moving = {name: jnp.stack([by_year, by_year]) for name, by_year in inputs.items()}
    for name in ("beta", "detection", "tb_mortality"):
        steps = jnp.array([values[n] for n in names if n.startswith(f"{name}_step_")])
        knots = np.linspace(0, years, len(steps) + 1)
        spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(np.arange(years + 1))
        walk, dips = spline[:, 1:] @ steps.cumsum(), jnp.zeros(years)
        for dip in (n for n in names if n.startswith(f"{name}_dip_")):
            dips = dips.at[int(dip[-4:]) - int(given["first_year"])].set(values[dip])
        moving[name] = values[name] * jnp.exp(jnp.stack([walk[:-1], walk[1:]]) - dips)
    return moving


def curves(values):
    # Under a given force of infection the model is linear, so its steady state is one solve.
    def before(y):
        return rates(SimpleNamespace(**values), 0.0, y, values["past_infection"])[:9]

    guess, moving = jnp.full(9, 1 / 9), paths(values)
    start = guess - jnp.linalg.solve(jax.jacfwd(before)(guess), before(guess))
    table = jnp.stack(list(moving.values()), axis=-1).swapaxes(0, 1)  # (year, end, parameter)

    def year(state, row):
        opening, ends = row

        def field(t, y, _):
            now = dict(zip(moving, ends[0] + (t - opening) * (ends[1] - ends[0]), strict=True))
            return rates(SimpleNamespace(**values | now), t, y[:9])

        # Two fixed steps a year pass the check below, and spare NUTS the cost of adapting.
        y = diffrax.diffeqsolve(
            diffrax.ODETerm(field),
            diffrax.Tsit5(),
            opening,
            opening + 1,
            0.5,
            jnp.concatenate([state, jnp.zeros(3)]),
            max_steps=2,
            adjoint=diffrax.RecursiveCheckpointAdjoint(checkpoints=2),
            throw=False,
        ).ys[-1]
        return y[:9], y[9:]

    return jax.lax.scan(year, start, (jnp.arange(years, dtype=float), table))[1].T


def log_posterior(fitted):
    values = constants | dict(zip(names, fitted, strict=True))
    total = sum(prior.log_prob(value) for prior, value in zip(priors, fitted, strict=True))
    for name, curve in zip(("notifications", "incidence", "deaths"), curves(values), strict=True):
        expected, observed = curve[given[f"{name}_rows"]], given[f"{name}_observed"]
        spread, exposure = values[f"{name}_spread"], given[f"{name}_exposure"]
        if name == "notifications":
            noise = dist.NegativeBinomial2(expected * exposure, spread**-2, validate_args=False)
            total += noise.log_prob(observed * exposure).sum()
        else:
            size = jnp.hypot(spread, 0.4 * given[f"{name}_shared"])
            centre = jnp.log(expected * values[f"{name}_bias"])
            total += dist.Normal(centre, size, validate_args=False).log_prob(np.log(observed)).sum()
    return total


def constrained(point):
    return jnp.array([link(x) for link, x in zip(links, point, strict=True)])


def potential(point):
    fitted = constrained(point)
    parts = zip(links, point, fitted, strict=True)
    return -log_posterior(fitted) - sum(link.log_abs_det_jacobian(x, y) for link, x, y in parts)


def timed(function, arguments):
    """Each chain's result, from a thread of its own, and the seconds taken once compiled."""
    compiled = jax.jit(function).lower(arguments[0]).compile()
    start = time.perf_counter()
    with ThreadPoolExecutor(CHAINS) as pool:
        results = list(pool.map(lambda each: jax.block_until_ready(compiled(each)), arguments))
    return results, time.perf_counter() - start


gaps = np.array([*map(jax.jit(log_posterior), given["checked"])]) - given["densities"]
print(f"The two log posteriors differ by a constant, to within {np.ptp(gaps):.3f}", flush=True)
assert np.ptp(gaps) < 0.1

warm_up, draws, depth = given["plan"].tolist()
mode = jnp.array([link.inv(x) for link, x in zip(links, given["mode"], strict=True)])
stretch = np.diag(jax.jacfwd(constrained)(mode))
begin, advance = hmc(potential, algo="NUTS")


def warmed(key):
    state = begin(
        mode,
        warm_up,
        step_size=0.02,
        inverse_mass_matrix=given["covariance"] / np.outer(stretch, stretch),
        adapt_mass_matrix=False,  # so few draws would estimate a worse one than the curvature
        dense_mass=True,
        target_accept_prob=float(given["acceptance"]),
        max_tree_depth=depth,
        rng_key=key,
    )
    return jax.lax.fori_loop(0, warm_up, lambda _, state: advance(state), state)


def sampled(state):
    def step(state, _):
        state = advance(state)
        return state, (constrained(state.z), state.num_steps, state.diverging)

    return jax.lax.scan(step, state, length=draws)[1]


state, warming = timed(warmed, jax.random.split(jax.random.PRNGKey(1), CHAINS))
chains, sampling = timed(sampled, state)
points, steps, diverging = map(np.array, zip(*chains, strict=True))
summary = {"steps": steps.mean(), "divergent": diverging.mean()}
np.savez(sys.argv[2], draws=points, warm_up=warming, sampling=sampling, **summary)
