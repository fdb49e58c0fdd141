"""The SEIR solve in summer2: set by set as its runner is used, and batched with `jax.vmap`."""

import sys

import jax
import numpy as np
from summer2 import CompartmentalModel
from summer2.parameters import Parameter
from timing import measure

jax.config.update("jax_enable_x64", True)
given = dict(np.load(sys.argv[1]))
names = ("beta", "epsilon", "gamma", "mu", "S0", "E0", "I0", "R0")
columns = dict(zip(names, np.hstack([given["rates"], given["starts"]]).T, strict=True))
sets = [dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def runner(tolerance):
    model = CompartmentalModel(given["times"][[0, -1]], list("SEIR"), ["I"], timestep=1.0)
    model.set_initial_population({name: Parameter(f"{name}0") for name in "SEIR"})
    model.add_infection_density_flow("infection", Parameter("beta"), "S", "E")
    model.add_transition_flow("onset", Parameter("epsilon"), "E", "I")
    model.add_transition_flow("recovery", Parameter("gamma"), "I", "R")
    model.add_universal_death_flows("death", Parameter("mu"))
    model.add_crude_birth_flow("birth", Parameter("mu"), "S")
    run = model.get_runner(sets[0], list(names), solver_args={"rtol": tolerance, "atol": 1e-12})
    return jax.jit(lambda parameters: run.function(parameters=parameters)["outputs"])


def one_by_one(tolerance):
    run = runner(tolerance)
    return lambda: [np.asarray(run(parameters)) for parameters in sets]


def batched(tolerance):
    run = jax.jit(jax.vmap(runner(tolerance)))
    return lambda: np.asarray(run(columns))


results = {"summer2": one_by_one, "summer2 under jax.vmap": batched}
np.savez(sys.argv[2], **{name: measure(way, given["reference"]) for name, way in results.items()})
