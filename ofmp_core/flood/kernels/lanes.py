"""A numba type for `LANES` float32 values in one vector register.

Formulas written on it are vector code by construction, with no autovectoriser to please. LLVM
maps the vectors onto whatever the processor has. Numbers mix in freely and are broadcast.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from ofmp_core.jit import AVX
from ofmp_core.jit import LANES as LANES

# In signatures: a vector of floats, and the address of a number.
Lanes: TypeAlias = Any
Pointer: TypeAlias = Any

intrinsic: Callable[[Any], Any] = extending.intrinsic

_I32 = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(_I32, LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _LanesType(f"float32x{LANES}"), _MaskType(f"boolx{LANES}")
_pointer = types.CPointer(types.float32)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(_INTEGERS, order))


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors, with plain numbers broadcast."""
    vectors = []
    for value, kind in zip(values, signature.args, strict=True):
        if isinstance(kind, types.Number):
            single = context.cast(builder, value, kind, types.float32)
            vector = builder.insert_element(ir.Constant(_FLOATS, None), single, _I32(0))
            value = _shuffle(builder, vector, vector, [0] * LANES)
            # numba reaches a constant by a 64-bit address, at every use. Behind a fence it is
            # fetched once, before the loop. Integers stay in sight, so that zeros fold away.
            if kind == types.float64 and AVX:
                value = _call(builder, "arithmetic.fence", value)
        vectors.append(value)
    return vectors


def _lanewise(result: Any, emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_operands(context, builder, signature, values))

    return result(*kinds), generate


def _call(builder: Any, name: str, value: Any, result: Any = _FLOATS) -> Any:
    kind = ir.FunctionType(result, [_FLOATS])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, [value])


def _define(operation: Any, result: Any, emit: Callable[..., Any], on: Any = _lanes) -> None:
    @type_callable(operation)
    def typing(context: Any) -> Any:
        return lambda a, b: result if on in (a, b) else None

    for pair in ((on, on), (on, types.Number), (types.Number, on)):
        lower_builtin(operation, *pair)(_lanewise(result, emit)[1])


# "contract" allows fused multiply-adds and nothing else: sums keep their order.
_define(operator.add, _lanes, lambda b, x, y: b.fadd(x, y, flags=["contract"]))
_define(operator.sub, _lanes, lambda b, x, y: b.fsub(x, y, flags=["contract"]))
_define(operator.mul, _lanes, lambda b, x, y: b.fmul(x, y, flags=["contract"]))
_define(operator.truediv, _lanes, lambda b, x, y: b.fdiv(x, y))
_define(operator.gt, _mask, lambda b, x, y: b.fcmp_ordered(">", x, y))
_define(operator.le, _mask, lambda b, x, y: b.fcmp_ordered("<=", x, y))
_define(operator.and_, _mask, lambda b, x, y: b.and_(x, y), on=_mask)


@intrinsic
def broadcast(_: Any, value: Any) -> Any:
    return _lanewise(_lanes, lambda b, x: x, value)


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    return _lanewise(_lanes, lambda b, m, x, y: b.select(m, x, y), mask, yes, no)


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    return _lanewise(_lanes, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y), a, b)


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    return _lanewise(_lanes, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y), a, b)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    return _lanewise(_lanes, lambda b, x: _call(b, "fabs", x), value)


@intrinsic
def root(_: Any, value: Any) -> Any:
    return _lanewise(_lanes, lambda b, x: _call(b, "sqrt", x), value)


@intrinsic
def largest(_: Any, value: Any) -> Any:
    """The maximum over the lanes."""
    emit = lambda b, x: _call(b, "vector.reduce.fmax", x, ir.FloatType())  # noqa: E731
    return _lanewise(types.float32, emit, value)


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A mask as an integer, with lane 0 in the lowest bit."""
    emit = lambda b, m: b.zext(b.bitcast(m, ir.IntType(LANES)), ir.IntType(64))  # noqa: E731
    return _lanewise(types.int64, emit, mask)


@intrinsic
def chosen(_: Any, word: Any) -> Any:
    """The mask that the lowest bits of an integer stand for."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(builder.trunc(values[0], ir.IntType(LANES)), _FLAGS)

    return _mask(types.int64), generate


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum over the lanes, in their order."""

    def emit(builder: Any, vector: Any) -> Any:
        return reduce(
            builder.fadd, [builder.extract_element(vector, _I32(k)) for k in range(LANES)]
        )

    return _lanewise(types.float32, emit, value)


def _shifted(builder: Any, first: Any, second: Any, by: int) -> Any:
    """`LANES` lanes of two vectors end to end. As bytes, AVX2 needs two shuffles and not three."""
    kind = ir.VectorType(ir.IntType(8), 4 * LANES)
    order = ir.Constant(ir.VectorType(_I32, 4 * LANES), list(range(4 * by, 4 * (by + LANES))))
    both = builder.bitcast(first, kind), builder.bitcast(second, kind)
    return builder.bitcast(builder.shuffle_vector(*both, order), _FLOATS)


@intrinsic
def shift_in(_: Any, before: Any, value: Any) -> Any:
    """Each lane's left neighbour, the first being the last lane of `before`."""
    return _lanewise(_lanes, lambda b, x, y: _shifted(b, x, y, LANES - 1), before, value)


@intrinsic
def shift_out(_: Any, value: Any, after: Any) -> Any:
    """Each lane's right neighbour, the last being the first lane of `after`."""
    return _lanewise(_lanes, lambda b, x, y: _shifted(b, x, y, 1), value, after)


@intrinsic
def bit_pattern(_: Any, value: Any) -> Any:
    """The integer that stores each float: a straight line in its logarithm, nearly."""
    return _lanewise(_lanes, lambda b, x: b.sitofp(b.bitcast(x, _INTEGERS), _FLOATS), value)


@intrinsic
def from_bit_pattern(_: Any, value: Any) -> Any:
    return _lanewise(_lanes, lambda b, x: b.bitcast(b.fptosi(x, _INTEGERS), _FLOATS), value)


def _vector_address(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [index]), _FLOATS.as_pointer())


@intrinsic
def load(_: Any, pointer: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_vector_address(builder, *values), align=4, typ=_FLOATS)

    return _lanes(_pointer, types.intp), generate


@intrinsic
def store(_: Any, pointer: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _vector_address(builder, *values[:2]), align=4)

    return types.void(_pointer, types.intp, _lanes), generate


@intrinsic
def raise_to(_: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Keep the larger of `value` and what is stored.

    LLVM would turn `store` of `larger` into a masked store, which is slow on AMD's processors.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        place = _vector_address(builder, *values[:2])
        kind = ir.FunctionType(_FLOATS, [_FLOATS, _FLOATS])
        maximum = cgutils.get_or_insert_function(builder.module, kind, f"llvm.maxnum.v{LANES}f32")
        both = [builder.load(place, align=4, typ=_FLOATS), values[2]]
        builder.store(builder.call(maximum, both, fastmath=["nnan", "nsz"]), place, align=4)

    return types.void(_pointer, types.intp, _lanes), generate


@intrinsic
def prefetch(_: Any, pointer: Any, index: Any) -> Any:
    """Start to bring a vector into the cache. The address need not be valid."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        byte = builder.bitcast(builder.gep(values[0], [values[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [byte.type, _I32, _I32, _I32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte.type], kind)
        builder.call(function, [byte, _I32(0), _I32(3), _I32(1)])  # read, keep, data

    return types.void(_pointer, types.intp), generate


@intrinsic
def address(_: Any, array: Any, index: Any) -> Any:
    """A pointer to a flat index of a contiguous array. It is cheaper to index than the array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.gep(data, [values[1]])

    return types.CPointer(array.dtype)(array, types.intp), generate


@intrinsic
def ahead(_: Any, pointer: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(values[0], [values[1]])

    return pointer(pointer, types.intp), generate


@intrinsic
def having(_: Any, masks: Any, lanes: Any) -> Any:
    """One bit for each of the 64 masks at an address: whether it has any of `lanes`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(ir.IntType(LANES), 64)
        found = builder.load(builder.bitcast(values[0], kind.as_pointer()), align=1, typ=kind)
        empty, first = ir.Constant(kind, None), ir.Constant(ir.VectorType(_I32, 64), None)
        wanted = builder.insert_element(empty, builder.trunc(values[1], kind.element), _I32(0))
        shared = builder.and_(found, builder.shuffle_vector(wanted, wanted, first))
        return builder.bitcast(builder.icmp_unsigned("!=", shared, empty), ir.IntType(64))

    return types.int64(masks, types.int64), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate
