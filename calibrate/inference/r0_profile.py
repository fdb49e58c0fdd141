"""The profile of R0: how far it can be pulled each way, with every parameter refitted.

Along a ridge the curvature at the optimum says little, and draws from it miss values that fit as
well. Here a penalty pulls on 1 / (1 + R0), which stays finite and smooth as R0 grows without end.
Wherever a pull comes to rest is a point of the profile. Every parameter keeps its prior.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from calibrate.inference.curvature import Curvature, deviance_limit
from calibrate.inference.descent import descend
from calibrate.inference.problem import Problem, Terms
from calibrate.solve import Array

_PULLS = 40
_STIFFNESS = 10.0  # the penalty's residual where a pull starts
_LONGEST_PULL = 0.1
_ENDLESS = 1e4  # an R0 above this is as good as infinite, and its reciprocal as good as zero
_CLOSE = 0.1  # in the root of the deviance; the rest is interpolated


@dataclass(frozen=True)
class _Rest:
    point: Array
    share: float  # 1 / (1 + R0)
    root: float  # of the deviance


@dataclass(frozen=True)
class R0Profile:
    problem: Problem
    r0: Callable[[Array], Array]  # of the fitted parameters' values

    def limits(self, mode: Array, curvature: Curvature) -> tuple[float, float, bool]:
        """The 95% limits, and whether the fit worsens enough to set both."""
        space = self.problem.space
        # A rate at a bound of zero can leave R0 undefined, so the walk starts just inside.
        start = np.clip(mode, space.lower + 1e-6, space.upper - 1e-6)
        steps = np.where(start + 1e-5 < space.upper, 1e-5, -1e-5)
        shares = self._shares(np.hstack([start, start + np.diag(steps[:, 0])]))
        slopes = (shares[1:] - shares[0]) / steps[:, 0]
        error = np.sqrt(slopes @ curvature.covariance @ slopes)
        if not error > 0:
            return 1 / shares[0] - 1, 1 / shares[0] - 1, bool(error == 0)
        first, stride = _Rest(start, shares[0], 0.0), min(self._limit * error, _LONGEST_PULL)
        (lower, low), (upper, high) = (self._walk(first, side * stride) for side in (1, -1))
        # A limit that was reached with a parameter held back by its bound is the bound's doing.
        free = ~space.has_prior & (slopes != 0) & ~self._at_bounds(mode)
        closed = all(end and not (free & self._at_bounds(end.point)).any() for end in (low, high))
        return lower, upper, closed

    def _at_bounds(self, point: Array) -> NDArray[np.bool_]:
        space = self.problem.space
        room: Array = np.minimum(point - space.lower, space.upper - point)[:, 0]
        return room < 1e-4

    @property
    def _limit(self) -> float:
        return float(np.sqrt(deviance_limit(self.problem)))

    def _shares(self, points: Array) -> Array:
        return 1 / (1 + self.r0(self.problem.space.values(points)))

    def _walk(self, inside: _Rest, stride: float) -> tuple[float, _Rest | None]:
        """R0 at the limit on one side, and the nearest rest to it if the fit worsens so far."""
        limit, outside = self._limit, None
        lowest = self.problem.terms(inside.point).cost[0]
        for _ in range(_PULLS):
            if stride < 0 and inside.share < 1 / _ENDLESS:
                return np.inf, None
            if stride > 0 and inside.share > 1 - 1 / _ENDLESS:
                return 0.0, None
            stride = float(np.clip(stride, -0.9 * inside.share, 0.9 * (1 - inside.share)))
            rest, before = self._pull(inside, stride, lowest), inside
            moved = rest.share - inside.share
            if not moved / stride > 1e-3:  # the bounds hold it
                break
            inside, outside = (rest, outside) if rest.root < limit else (inside, rest)
            other = outside or before
            slope = (inside.root - other.root) / (inside.share - other.share)
            ahead = (limit - inside.root) / slope if slope * stride > 0 else np.inf * stride
            if abs(rest.root - limit) < _CLOSE and abs(ahead) <= abs(moved):
                return 1 / (inside.share + ahead) - 1, rest
            if outside:  # a wall would make a straight line creep up to it
                gap = outside.share - inside.share
                stride = gap * float(np.clip(ahead / gap, 0.2, 0.95))
            else:
                stride = np.copysign(min(abs(ahead), 4 * abs(stride), _LONGEST_PULL), stride)
        return 1 / inside.share - 1, outside

    def _pull(self, start: _Rest, stride: float, lowest: float) -> _Rest:
        def pulled(points: Array, _: object) -> Terms:
            terms = self.problem.precise_terms(points)
            penalty = _STIFFNESS * ((self._shares(points) - start.share) / stride - 1)
            return replace(terms, priors=np.vstack([terms.priors, penalty]))

        point = descend(pulled, self.problem.space, start.point, enough=3e-3, iterations=400)[0]
        rise = self.problem.terms(point).cost[0] - lowest
        return _Rest(point, self._shares(point)[0], np.sqrt(2 * max(rise, 0)))
