"""A `Model` to a compiled integrator for many parameter sets at once."""

from calibrate.solve.simulation import checked_start, trajectory
from calibrate.solve.solver import Solution, Solver
from calibrate.solve.vectorised import vectorised

__all__ = ["Solution", "Solver", "checked_start", "trajectory", "vectorised"]
