"""One number for each parameter set of a block, as a single value in compiled code.

Arithmetic on it is explicit vector instructions. A loop over so few lanes would spend as long on
checking that its arrays do not overlap as on the work.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from calibrate.solve.native import LANES, OPTIONS, Array

Lanes = Any  # it exists only in compiled code

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = sorted(OPTIONS["fastmath"])


class _LanesType(numba.types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_LanesType)(_LanesModel)
_LANES = _LanesType()


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(row, row.type(LANES))]), _VECTOR.as_pointer()
    )


def _load(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _LANES(array, numba.intp), generate


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return numba.void(array, numba.intp, _LANES), generate


def _spread(builder: Any, value: Any) -> Any:
    """A plain number is the same in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _typed(emit: Callable[..., Any], *kinds: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_spread(builder, value) for value in values))

    return _LANES(*(_LANES if kind == _LANES else numba.float64 for kind in kinds)), generate


def _unary(name: str) -> Callable[[Lanes], Lanes]:
    def emit(builder: Any, x: Any) -> Any:
        prototype = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(
            builder.module, prototype, f"llvm.{name}.v{LANES}f64"
        )
        return builder.call(function, [x])

    function: Callable[[Lanes], Lanes] = intrinsic(lambda _, x: _typed(emit, x))
    return function


def _teach(operation: Any, instruction: str) -> None:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        return getattr(builder, instruction)(x, y, flags=_FLAGS)

    apply = intrinsic(lambda _, x, y: _typed(emit, x, y))
    overload(operation, jit_options={"forceinline": True})(
        lambda x, y: (lambda x, y: apply(x, y)) if _LANES in (x, y) else None
    )


def _choose(builder: Any, flag: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", flag, _VECTOR(None)), one, other)


def _rough_power(builder: Any, x: Any, power: Any) -> Any:
    """A float's leading bits, read as a whole number, are nearly its logarithm."""
    long, short = (ir.VectorType(ir.IntType(bits), LANES) for bits in (64, 32))
    half, one = long([32] * LANES), _VECTOR([1023.0 * 2**20] * LANES)
    leading = builder.trunc(builder.lshr(builder.bitcast(x, long), half), short)
    logarithm = builder.fsub(builder.sitofp(leading, _VECTOR), one)
    leading = builder.fptosi(builder.fadd(builder.fmul(logarithm, power), one), short)
    return builder.bitcast(builder.shl(builder.zext(leading, long), half), _VECTOR)


def _any_positive(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.fcmp_ordered(">", values[0], _VECTOR(None))
        bits = builder.bitcast(flags, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return numba.boolean(_LANES), generate


# A contiguous array is taken as rows of one number for each lane, whatever its shape.
load: Callable[[Array, int], Lanes] = intrinsic(_load)
store: Callable[[Array, int, Lanes], None] = intrinsic(_store)
magnitude, ceiling = _unary("fabs"), _unary("ceil")
# Within 7%, for a power between -1 and 1 of a number with no sign. NaN counts as huge.
rough_power: Callable[[Lanes, float], Lanes] = intrinsic(
    lambda _, x, power: _typed(_rough_power, x, power)
)
any_positive: Callable[[Lanes], bool] = intrinsic(_any_positive)
# As `np.where(flag > 0, one, other)`, so a flag that is NaN chooses the other.
where_positive: Callable[[Lanes, Lanes, Lanes], Lanes] = intrinsic(
    lambda _, flag, one, other: _typed(_choose, flag, one, other)
)
_teach(operator.add, "fadd")
_teach(operator.sub, "fsub")
_teach(operator.mul, "fmul")
_teach(operator.truediv, "fdiv")
