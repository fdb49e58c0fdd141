"""An exponential that vectorises. The C library's is a call per lane and triples a solve's cost."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from calibrate.solve.native import OPTIONS

_LOG2_HIGH, _LOG2_LOW = 0.693145751953125, 1.4286068203094173e-06  # their sum is log(2)
_TAYLOR = tuple(1 / math.factorial(order) for order in range(12, -1, -1))
_BIASED = 2.0**52 + 1023  # adding it leaves the biased exponent in a float's lowest bits


def _shift_into_exponent(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(64))
        return builder.bitcast(builder.shl(bits, ir.IntType(64)(52)), ir.DoubleType())

    return numba.float64(numba.float64), generate


_as_power_of_two = intrinsic(_shift_into_exponent)


def _exp(x: float) -> float:
    doublings = np.rint(x / math.log(2))
    rest = x - doublings * _LOG2_HIGH - doublings * _LOG2_LOW
    total = 0.0
    for coefficient in _TAYLOR:
        total = total * rest + coefficient
    result: float = total * _as_power_of_two(doublings + _BIASED)
    return 0.0 if x < -708 else math.inf if x > 709 else result


exp: Callable[[float], float] = numba.njit(forceinline=True, **OPTIONS)(_exp)
