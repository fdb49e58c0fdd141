"""Following a branch of endemic states round its folds, by pseudo-arclength continuation."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from calibrate.analysis.balance import Balance
from calibrate.core.progress import progress
from calibrate.solve import Array

_LONGEST, _SHORTEST = 0.4, 1e-5  # as the largest relative change of any coordinate
_MOST_STEPS = 600


def follow(balance: Balance, seed: Array, low: float, high: float) -> list[Array]:
    """The branch through `seed`, in order and with its folds, until it leaves the range."""
    tangent = balance.tangent(seed)
    sides: dict[int, list[Array]] = {-1: [], 1: []}
    with progress("Following the equilibria") as report:
        for way, side in sides.items():
            for point in _walk(balance, seed, way * tangent, low, high):
                side.append(point)
                report((way > 0) / 2 + len(side) / _MOST_STEPS / 2)
    before, after = sides.values()
    points = [*reversed(before), seed, *after]
    for index in turns(points):
        points[index] = _fold(balance, *points[index - 1 : index + 2])
    return points


def turns(points: list[Array]) -> list[int]:
    """Where the parameter turns back by more than rounding error."""
    values = np.array([point[-1] for point in points])
    steps = np.diff(values)
    clear = np.abs(steps[:-1]) + np.abs(steps[1:]) > 1e-11 * np.abs(values[1:-1])
    return [int(index) + 1 for index in np.flatnonzero((steps[:-1] * steps[1:] < 0) & clear)]


def crossings(balance: Balance, points: list[Array], value: float) -> list[Array]:
    """The points of a branch at which the parameter has this value."""

    def crossing(one: Array, other: Array) -> Array:
        share = brentq(lambda s: _between(balance, one, other, s)[-1] - value, 0, 1, xtol=1e-14)
        return _between(balance, one, other, share)

    return [
        crossing(one, other)
        for one, other in pairwise(points)
        if (one[-1] - value) * (other[-1] - value) < 0 and abs(one[-1] - other[-1]) > 1e-14
    ]


def _walk(
    balance: Balance, point: Array, direction: Array, low: float, high: float
) -> Iterator[Array]:
    step = _LONGEST / 4
    for _ in range(_MOST_STEPS):
        sizes = balance.sizes(point)
        guess = point + step * direction / np.abs(direction / sizes).max()
        reached = balance.correct(guess, direction)
        # A long correction may have jumped to another branch. Only a corner of min or max
        # needs one however short the step.
        allowed = step / 8 if step > 100 * _SHORTEST else 10 * step
        if reached is None or np.abs((reached - guess) / sizes).max() > allowed:
            step /= 2
            if step < _SHORTEST:
                break
            continue
        if not balance.is_endemic(reached):
            break
        yield reached
        if not low <= reached[-1] <= high:
            break
        point, direction, step = reached, reached - point, min(step * 1.5, _LONGEST)


def _between(balance: Balance, one: Array, other: Array, share: float) -> Array:
    if share in (0, 1):
        return other if share else one
    chord = one + share * (other - one)
    point = balance.correct(chord, other - one)
    return chord if point is None else point


def _fold(balance: Balance, before: Array, near: Array, after: Array) -> Array:
    """The exact turning point, lest two equilibria on either side of it hide within one step."""
    sign = np.sign(before[-1] - near[-1])
    best = minimize_scalar(
        lambda share: sign * _between(balance, before, after, share)[-1],
        bounds=(0, 1),
        options={"xatol": 1e-9},
    )
    return _between(balance, before, after, best.x) if best.fun < sign * near[-1] else near
