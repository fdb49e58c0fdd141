"""Times a peer at the loosest tolerance that meets the benchmark's accuracy."""

import time

import numpy as np

ACCURACY = 1e-6
TOLERANCES = (1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 3e-9, 1e-9, 1e-10)


def measure(prepare, reference, tolerances=TOLERANCES):
    """Seconds for each set, and the error. `prepare(tolerance)` gives what solves them all."""
    for tolerance in tolerances:
        solve = prepare(tolerance)
        error = np.abs(np.asarray(solve())[:, 1:] / reference[:, 1:] - 1).max()
        if error <= ACCURACY:
            break
    times = []
    while len(times) < 5 or sum(times) < 1:
        start = time.perf_counter()
        solve()
        times.append(time.perf_counter() - start)
    return min(times) / len(reference), error
