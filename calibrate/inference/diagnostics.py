"""Whether MCMC has converged. Chains are arrays of (ensemble, step, walker, coordinate)."""

from dataclasses import dataclass

import numpy as np
from emcee.autocorr import auto_window
from scipy import fft

from calibrate.solve import Array

LARGEST_R_HAT = 1.01
FEWEST_TIMES = 25  # a chain shorter than this many autocorrelation times cannot measure them


def autocorrelation_time(chains: Array) -> Array:
    """In steps, for each coordinate.

    Deviations are from the mean of all walkers, so one that is stuck counts against the result.
    """
    steps, times = chains.shape[1], []
    length = fft.next_fast_len(2 * steps, real=True)
    for chain in np.moveaxis(chains, (3, 1), (0, 3)):
        spectrum = fft.rfft((chain - chain.mean()).astype(np.float32), length)
        power = (spectrum.real**2 + spectrum.imag**2).mean(axis=(0, 1), dtype=float)
        covariance = fft.irfft(power, length)[:steps]
        estimates = 2 * np.cumsum(covariance / covariance[0]) - 1 if covariance[0] else [steps]
        reached = np.arange(len(estimates)) >= 5 * np.array(estimates)
        times.append(estimates[auto_window(np.array(estimates), 5) if reached.any() else -1])
    return np.maximum(times, 1.0)


def r_hat(chains: Array) -> Array:
    """Split R-hat across ensembles, the larger of that for location and for scale.

    The walkers of one ensemble depend on each other, so they are pooled into one chain.
    """
    ensembles, steps, _, size = chains.shape
    ratios = []
    for coordinate in range(size):
        halves = chains[:, steps % 2 :, :, coordinate].reshape(2 * ensembles, -1)
        ratios.append(
            max(_between_over_within(halves), _between_over_within(np.abs(halves - halves.mean())))
        )
    return np.array([(1 + ratio) ** 0.5 for ratio in ratios])


def _between_over_within(chains: Array) -> float:
    return float(chains.mean(axis=1).var(ddof=1) / max(chains.var(axis=1).mean(), 1e-300))


@dataclass(frozen=True)
class Convergence:
    ess: tuple[float, ...]  # for each fitted parameter
    r_hat: tuple[float, ...]
    ensembles: int
    walkers: int  # in each ensemble
    steps: int  # after warm-up
    wanted_ess: int

    @property
    def shortfall(self) -> float:
        """How many times longer the run must be; at most 1 when it is long enough."""
        enough = max(self.wanted_ess, FEWEST_TIMES * self.ensembles * self.walkers)
        return max(enough / min(self.ess), (max(self.r_hat) - 1) / (LARGEST_R_HAT - 1))

    @property
    def converged(self) -> bool:
        return self.shortfall <= 1

    def __str__(self) -> str:
        figures = (
            f"effective sample size {min(self.ess):,.0f} (wanted {self.wanted_ess:,}), R-hat "
            f"{max(self.r_hat):.3f} across {self.ensembles} ensembles of {self.steps:,} steps"
        )
        if self.converged:
            return f"MCMC converged: {figures}."
        return (
            f"MCMC has NOT CONVERGED: {figures}. Do not rely on these intervals. Raise "
            "--max-steps, or fix (--set) or give priors (--prior) to confounded parameters."
        )
