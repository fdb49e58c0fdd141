"""emcee's walkers, with the proposal that they learn during warm-up."""

from collections.abc import Callable

import emcee
import numpy as np

from calibrate.core.errors import FitError
from calibrate.inference.curvature import Curvature, confined_covariance, scatter
from calibrate.inference.diagnostics import autocorrelation_time
from calibrate.inference.moves import CrankNicolsonMove, DifferentialMove, MixtureMove
from calibrate.inference.problem import Problem
from calibrate.inference.proposal import Proposal
from calibrate.inference.refinement import MANY_PARAMETERS
from calibrate.solve import Array

ENSEMBLES = 4
_WALKERS = 32  # in each ensemble
_STEPS_AHEAD = 16
_TRAINING_POINTS = 10_000


class Walkers:
    """Ensembles that learn their proposal together, and once it is fixed never interact.

    They are stepped as one batch, which the solver is quickest at.
    """

    def __init__(self, problem: Problem, curvature: Curvature, optima: Array) -> None:
        self._problem, self._random = problem, problem.settings.random("walkers")
        self._covariance = confined_covariance(problem, curvature)
        self.is_refined = len(problem.space) >= MANY_PARAMETERS
        points = self._start(curvature, optima)
        if self.is_refined:
            centre = curvature.centre[:, 0]
            self._take_up(Proposal.around(problem, centre, self._covariance, self._random), points)
        else:  # so few parameters are better left to find the posterior's shape by themselves
            self._take_up(Proposal.fit(problem, self._covariance, points, 1e-6, 1), points, 0.0)

    def _start(self, curvature: Curvature, optima: Array) -> Array:
        problem, count = self._problem, ENSEMBLES * _WALKERS
        centres = self._random.choice(optima, count, axis=1)
        points, density = centres.copy(), np.full(count, -np.inf)
        # A walker that lands where the posterior is negligible tries again, closer in.
        least = problem.log_posterior(centres) - 10 - 2 * len(problem.space)
        for reach in 0.7 ** np.arange(40):
            if not (lost := ~(density > least)).any():
                return points.T.copy()
            offsets = scatter(problem, curvature, count, self._random)[0] - curvature.centre
            trials = centres + reach * offsets
            points[:, lost] = (2 * problem.space.clip(trials) - trials)[:, lost]  # mirrored inside
            density[lost] = problem.log_posterior(points[:, lost])
        raise FitError(
            f"MCMC found nowhere to start near the best fit of {problem.model.name}. "
            "Check its bounds and priors with --method lsq."
        )

    def _take_up(self, proposal: Proposal, points: Array, independent: float = 0.85) -> None:
        straight, random = proposal.transport.straightened(points), self._random
        self._evaluate = evaluate = proposal.evaluate
        self._state = emcee.State(straight, *evaluate(straight))
        self._moves: list[tuple[emcee.moves.Move, float]] = (
            [(CrankNicolsonMove(evaluate, proposal.mixture, random), 1.0)]
            if self.is_refined
            else [
                (MixtureMove(evaluate, proposal.mixture, _STEPS_AHEAD, random), independent),
                (DifferentialMove(evaluate, ENSEMBLES, random), 1 - independent),
            ]
        )

    def run(self, steps: int, thin: int, report: Callable[[float], None]) -> Array:
        """Every `thin`th of the next steps, as (ensemble, step, walker, coordinate).

        `report` takes the share of them that is done.
        """
        count, size = self._state.coords.shape
        sampler = emcee.EnsembleSampler(
            count, size, self._evaluate, moves=self._moves, vectorize=True
        )
        self._state.random_state = np.random.RandomState(self._random.integers(2**32)).get_state()
        record = np.empty((steps // thin, count, size))
        states = sampler.sample(
            self._state,
            iterations=len(record),
            thin_by=thin,
            store=False,
            skip_initial_state_check=True,
        )
        for step, self._state in enumerate(states):
            record[step] = self._state.blobs
            report((step + 1) / len(record))
        return record.reshape(-1, ENSEMBLES, _WALKERS, size).swapaxes(0, 1)

    def adapt(self, chains: Array, components: int) -> None:
        """Propose from what these steps show. Draws are kept only once this has ended."""
        points = self._random.permutation(chains.reshape(-1, chains.shape[-1]))
        effective = len(points) / autocorrelation_time(chains).mean()
        training = points[:_TRAINING_POINTS]
        proposal = Proposal.fit(self._problem, self._covariance, training, effective, components)
        self._take_up(proposal, self._state.blobs)
