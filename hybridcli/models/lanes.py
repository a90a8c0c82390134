"""Four floats that compiled code handles as one value, in one vector register.

A recurrence along a series cannot be vectorised, but four chains can run it side by side. Numba
does not find that by itself, so this file teaches it the type. Arithmetic, ``abs`` and
``np.sqrt`` work on lanes, and a float mixes in freely. With the JIT off, lanes are NumPy arrays.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 4
Lanes: TypeAlias = NDArray[np.float64]


def load(array: NDArray[np.floating], row: int) -> Lanes:
    """One row of a contiguous array that is taken to be ``LANES`` wide. No bounds are checked."""
    return array.reshape(-1, LANES)[row].astype(np.float64)


def store(array: NDArray[Any], row: int, value: Lanes) -> None:
    """The inverse of :func:`load`. An array of integers takes the whole part."""
    array.reshape(-1, LANES)[row] = value


def splat(value: float) -> Lanes:
    """The same value in every lane."""
    return np.full(LANES, value)


def if_less(a: Lanes | float, b: Lanes | float, then: Lanes, otherwise: Lanes) -> Lanes:
    """Lane by lane, ``then if a < b else otherwise``."""
    return np.where(a < b, then, otherwise)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    scalar, vector = context.cast(builder, value, kind, types.float64), _VECTOR(None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


def _define(function: Any, signatures: list[tuple[Any, ...]], emit: Callable[..., Any]) -> None:
    """Compile ``function`` to ``emit(builder, *vectors)`` for these types of argument."""

    def result(*kinds: Any) -> Any:
        return _LANES if tuple(map(types.unliteral, kinds)) in signatures else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    # Numba wants a typer with named parameters.
    typer = {
        1: lambda a: result(a),
        2: lambda a, b: result(a, b),
        4: lambda a, b, c, d: result(a, b, c, d),
    }[len(signatures[0])]
    type_callable(function)(lambda context: typer)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    # "contract" allows fused multiply-adds, and nothing else that fast math would.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [value])

    return emit


_PAIRS = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]
_define(operator.add, _PAIRS, _arithmetic("fadd"))
_define(operator.sub, _PAIRS, _arithmetic("fsub"))
_define(operator.mul, _PAIRS, _arithmetic("fmul"))
_define(operator.truediv, _PAIRS, _arithmetic("fdiv"))
_define(abs, [(_LANES,)], _intrinsic("fabs"))
_define(np.sqrt, [(_LANES,)], _intrinsic("sqrt"))
_define(splat, [(types.float64,)], lambda builder, value: value)
_define(
    if_less,
    [(*pair, _LANES, _LANES) for pair in _PAIRS],
    lambda builder, a, b, *choices: builder.select(builder.fcmp_ordered("<", a, b), *choices),
)


def _holds(array: Any, *dtypes: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype in dtypes


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, values[0]).data
    rows = ir.VectorType(context.get_data_type(array.dtype), LANES).as_pointer()
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, rows), [row])


@type_callable(load)
def _type_load(context: Any) -> Any:
    return lambda array, row: _LANES if _holds(array, types.float32, types.float64) else None


@lower_builtin(load, types.Array, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = builder.load(_row_pointer(context, builder, signature, values), align=4)
    return vector if vector.type == _VECTOR else builder.fpext(vector, _VECTOR)


@type_callable(store)
def _type_store(context: Any) -> Any:
    return lambda array, row, lanes: (
        types.none if _holds(array, types.int32, types.float64) else None
    )


@lower_builtin(store, types.Array, types.Integer, _LanesType)
def _lower_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = values[2]
    if signature.args[0].dtype == types.int32:
        vector = builder.fptosi(vector, ir.VectorType(ir.IntType(32), LANES))
    builder.store(vector, _row_pointer(context, builder, signature, values), align=4)
    return context.get_dummy_value()
