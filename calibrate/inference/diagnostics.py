"""Whether MCMC has converged. Chains are arrays of (ensemble, step, walker, coordinate)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import ndtri

from calibrate.core.messages import Message
from calibrate.solve import Array

LARGEST_R_HAT = 1.01
FEWEST_TIMES = 25  # a chain shorter than this many autocorrelation times cannot measure them


def autocorrelation_time(chains: Array) -> Array:
    """In steps, for each coordinate, with the window of Sokal (1997).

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
        times.append(estimates[reached.argmax() if reached.any() else -1])
    return np.maximum(times, 1.0)


def r_hat(chains: Array) -> Array:
    """Split R-hat across ensembles, the larger of that for location and for scale.

    R-hat is the root of 1 + (variance of the chains' means) / (mean variance within a chain), after
    Gelman and Rubin (1992). Scale is the distance from the mean, folded as by Vehtari et al.
    (2021). The walkers of one ensemble depend on each other, so they are pooled into one chain.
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


def effective_size(draws: Array) -> Array:
    """The bulk effective sample size of each coordinate (Vehtari et al. 2021), as ArviZ has it.

    Each ensemble is one chain, in which a walker's draws are adjacent. Draws are replaced by the
    normal scores of their ranks and chains are halved. Autocorrelations are summed in pairs for as
    long as the pairs are positive and falling (Geyer 1992).
    """
    from scipy.stats import rankdata  # slow to load

    sizes = []
    for values in draws.transpose(3, 0, 2, 1):
        scores = ndtri((rankdata(values) - 3 / 8) / (values.size + 1 / 4))
        halves = scores.reshape(2 * len(values), -1)
        length = halves.shape[1]
        power = np.abs(fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)) ** 2
        covariance = fft.irfft(power.mean(axis=0))[: length - length % 2] / length
        variance = max(covariance[0] + halves.mean(axis=1).var(ddof=1), 1e-300)
        correlation = 1 - (covariance[0] * length / (length - 1) - covariance) / variance
        correlation[0] = 1
        pairs = correlation.reshape(-1, 2).sum(axis=1)
        time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
        sizes.append(values.size / max(time, 1))
    return np.array(sizes)


@dataclass(frozen=True)
class Convergence:
    """How far an MCMC run can be trusted. `ess` and `r_hat` are by fitted parameter."""

    ess: tuple[float, ...]  # of the draws that are kept
    r_hat: tuple[float, ...]
    length: float  # of the run, in autocorrelation times of its slowest parameter
    ensembles: int
    walkers: int  # in each ensemble
    steps: int  # after warm-up
    wanted_ess: int

    @property
    def _shortfalls(self) -> dict[str, float]:
        return {
            f"an effective sample size of {self.wanted_ess:,}": self.wanted_ess / min(self.ess),
            f"an R-hat of at most {LARGEST_R_HAT}": (max(self.r_hat) - 1) / (LARGEST_R_HAT - 1),
            f"a length of {FEWEST_TIMES} autocorrelation times": FEWEST_TIMES / self.length,
        }

    @property
    def shortfall(self) -> float:
        """How many times longer the run must be; at most 1 when it is long enough."""
        return max(self._shortfalls.values())

    @property
    def is_far_too_short(self) -> bool:
        """Whether it must more than double to span enough autocorrelation times."""
        return self.length < FEWEST_TIMES / 2

    @property
    def converged(self) -> bool:
        return self.shortfall <= 1

    @property
    def message(self) -> Message:
        figures = (
            "effective sample size {ess:,.0f} (wanted {wanted_ess:,}), R-hat {r_hat:.3f} across "
            "{ensembles} ensembles of {steps:,} steps"
        )
        fields = vars(self) | {"ess": min(self.ess), "r_hat": max(self.r_hat)}
        if self.converged:
            return Message("converged", "MCMC converged: " + figures + ".", **fields)
        template = (
            "MCMC has NOT CONVERGED: " + figures + ", or {length:.0f} autocorrelation times. It "
            "lacks {rules}, and needs about {more:,} more steps. Do not rely on these intervals. "
            "Raise --max-steps, or fix (--set) or give priors (--prior) to confounded parameters."
        )
        doubt = " So short a run often needs far more steps than it can tell."
        return Message(
            "not_converged",
            template + doubt if self.is_far_too_short else template,
            rules=" and ".join(rule for rule, ratio in self._shortfalls.items() if ratio > 1),
            more=math.ceil(self.steps * (self.shortfall - 1) / 10) * 10,
            **fields,
        )

    def __str__(self) -> str:
        return str(self.message)
