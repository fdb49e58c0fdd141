"""MCMC draws in the NetCDF layout that ArviZ opens with `arviz.from_netcdf`."""

import io

import h5netcdf
import numpy as np

from calibrate.inference import Convergence, Estimate


def as_netcdf(estimate: Estimate, convergence: Convergence) -> bytes:
    """Each ensemble is one chain. A walker's draws are adjacent, so their correlation shows."""
    names = estimate.problem.space.names
    chains, walkers = convergence.ensembles, convergence.walkers
    by_walker = estimate.draws.reshape(len(names), chains, -1, walkers).swapaxes(2, 3)
    draws = by_walker.reshape(len(names), chains, -1)
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        posterior = file.create_group("posterior")
        posterior.attrs["inference_library"] = "emcee"
        posterior.attrs["convergence"] = str(convergence)
        posterior.dimensions = sizes = {"chain": chains, "draw": draws.shape[2]}
        for name, size in sizes.items():
            posterior.create_variable(name, (name,), data=np.arange(size))
        for name, values in zip(names, draws, strict=True):
            posterior.create_variable(
                f"{name}_" if name in sizes else name, tuple(sizes), data=values
            )
    return buffer.getvalue()
