"""Where the boxes, arrows and labels of a flow diagram go. Lengths are in inches."""

from collections.abc import Iterable
from itertools import product

import numpy as np
from numpy.typing import NDArray

from calibrate.solve.native import Array

Links = list[tuple[int, int]]
_ALONG = np.linspace(0, 1, 120)[:, None]


def grid_places(count: int, links: Links) -> Array:
    """A (column, row) for each box: one row for a chain, else a grid with few crossings."""
    pairs = np.array(sorted({(min(link), max(link)) for link in links}), int).reshape(-1, 2)
    if count <= 6 and (pairs[:, 1] - pairs[:, 0] > 1).sum() <= 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    rows = max(2, round((count / 1.2) ** 0.5))
    cells = np.array([(x, -y) for x in range(count // rows + 2) for y in range(rows)], float)
    random, order = np.random.default_rng(0), np.arange(len(cells))
    best = cost = _tangle(cells[:count], pairs)
    places = cells[:count]
    for heat in np.geomspace(4, 0.2, 2500):  # simulated annealing
        trial, swap = order.copy(), np.array([random.integers(count), random.integers(len(cells))])
        trial[swap] = trial[swap[::-1]]
        new = _tangle(cells[trial[:count]], pairs)
        if new < cost + heat * random.exponential():
            order, cost = trial, new
        if cost < best:
            best, places = cost, cells[order[:count]]
    return places


def _tangle(places: Array, pairs: Array) -> float:
    points = places @ [1, 1j]
    start, end = points[pairs.T.astype(int)]
    seen = (points - start[:, None]) / (end - start)[:, None]  # each arrow runs from 0 to 1
    through = (np.abs(seen.imag) < 0.03) & (np.abs(seen.real - 0.5) < 0.49)
    one, other = seen.imag[:, pairs.T.astype(int)].transpose(1, 0, 2)
    straddles = one * other < -1e-9
    backwards = np.maximum((start - end).real, 0).sum()
    crossings = (straddles & straddles.T).sum() / 2
    return float(np.abs(end - start).sum() + 2 * crossings + 4 * through.sum() + backwards)


class Sheet:
    """Remembers what has been placed, so that each next thing takes the freest spot."""

    def __init__(self, centres: Array, half: Array) -> None:
        self.centres, self.half = centres, half
        self._ways: list[list[Array]] = [[] for _ in centres]
        self.ink = np.concatenate([_filled(centre, half) for centre in centres])

    def link(self, source: int, target: int, *, two_way: bool) -> Array:
        """The points of a line or arc from one box to another."""
        start, end = self.centres[source], self.centres[target]
        left, way = (end - start)[::-1] * [-1, 1], (end - start) / np.hypot(*(end - start))
        self._ways[source].append(way)
        self._ways[target].append(-way)
        others = np.delete(self.centres, [source, target], axis=0)

        def arc(bend: float) -> Array:
            line = start + _ALONG * (end - start) + 4 * _ALONG * (1 - _ALONG) * bend * left
            return np.asarray(line[~self._inside(line, self.centres[[source, target]], 0.04)])

        def cost(bend: float) -> float:
            line = arc(bend)
            hidden = self._inside(line, others, 0.15).sum()
            return float(20 * hidden + self._crowding(line[8:-8:2], 0.09) + 40 * abs(bend))

        bends = [side * size for size in (0.1, 0.17, 0.24, 0.32) for side in (-1, 1)]
        return self._keep(arc(min(bends if two_way else [0.0, *bends], key=cost)))

    def stub(self, box: int, angles: Iterable[float], label: Array) -> tuple[Array, Array]:
        """A short line out of a box at the freest of the angles, and a place for its label."""
        options = []
        for (rank, angle), length in product(enumerate(np.radians(list(angles))), (0.42, 0.75)):
            direction = np.array([np.cos(angle), np.sin(angle)])
            with np.errstate(divide="ignore"):
                edge, reach = (np.min(size / np.abs(direction)) for size in (self.half, label))
            line = self.centres[box] + (edge + 0.04 + length * _ALONG[::6]) * direction
            place = line[-1] + (reach + 0.05) * direction
            tip = np.vstack([line[-5:], _filled(place, label)])
            crowding = self._crowding(line[5::2], 0.1) + 2 * self._crowding(tip, 0.1)
            misleads = any(direction @ way > 0.9 for way in self._ways[box])  # towards a neighbour
            options.append((crowding + 2 * rank + 3 * length + 30 * misleads, line, place))
        _, line, place = min(options, key=lambda option: option[0])
        self._keep(_filled(place, label))
        return self._keep(line), place

    def label(self, line: Array, half: Array, *, beside: bool) -> Array:
        """The centre of a label beside a line, or on it."""
        options = []
        for rank, share in enumerate((0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)):
            at = int(share * (len(line) - 1))
            normal = (line[at + 1] - line[at])[::-1] * [-1, 1]
            normal *= (1 if normal[1] >= 0 else -1) / np.hypot(*normal)
            for side in (1, -1) if beside else (0,):
                place = line[at] + side * normal * (np.abs(normal) @ half + 0.06)
                covered = self._inside(self.ink, place[None], 0.04, half).sum()
                own = self._inside(line, place[None], 0.04, half).sum()
                options.append((covered - own + rank / 2 - side / 10, place))
        best: Array = min(options, key=lambda option: option[0])[1]
        self._keep(_filled(best, half))
        return best

    def _inside(
        self, points: Array, centres: Array, margin: float, half: Array | None = None
    ) -> NDArray[np.bool_]:
        size = (self.half if half is None else half) + margin
        gaps = (np.abs(points[:, None] - centres) - size).max(axis=2)
        return np.asarray(gaps.min(axis=1, initial=np.inf) < 0)

    def _crowding(self, points: Array, distance: float) -> int:
        gaps = np.abs((points @ [1, 1j])[:, None] - self.ink @ [1, 1j])
        return int((gaps < distance).any(axis=1).sum())

    def _keep(self, points: Array) -> Array:
        self.ink = np.vstack([self.ink, points])
        return points


def _filled(centre: Array, half: Array) -> Array:
    spread = np.mgrid[-1:1:9j, -1:1:5j].reshape(2, -1).T
    return np.asarray(centre + spread * half)
