"""R0, equilibria, stability, bifurcation and sensitivity, from the flows of any model."""

from calibrate.analysis.notation import equations_latex, equations_text
from calibrate.analysis.reproduction import r0_values

__all__ = ["equations_latex", "equations_text", "r0_values"]
