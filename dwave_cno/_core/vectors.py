"""Vectors of 32 lanes for kernels, as generic LLVM types that compile for any CPU.

Lane k belongs to network k of a block. A *mask* is a uint32 with one bit for each lane.
These functions work only inside compiled code.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 32
ALL_LANES = 2**LANES - 1

_Typed = tuple[Any, Callable[..., Any]]


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _is_integer(value: Any) -> bool:
    return isinstance(value.type.element, ir.IntType)


def _zeros(value: Any) -> Any:
    return ir.Constant(value.type, None)


def _splat(builder: Any, scalar: Any) -> Any:
    blank = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, blank, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    )


def _add(builder: Any, left: Any, right: Any) -> Any:
    return (builder.add if _is_integer(left) else builder.fadd)(left, right)


def _less(builder: Any, left: Any, right: Any) -> Any:
    compare = builder.icmp_signed if _is_integer(left) else builder.fcmp_ordered
    return builder.bitcast(compare("<", left, right), ir.IntType(LANES))


def _bits(builder: Any, mask: Any) -> Any:
    return builder.bitcast(mask, ir.VectorType(ir.IntType(1), LANES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(_Vector(array_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> _Typed:
    """Return `array[index : index + LANES]`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=1)

    return _Vector(array.dtype)(array, types.intp), build


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> _Typed:
    """Set `array[index : index + LANES]`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=1)
        return context.get_dummy_value()

    return types.void(array, types.intp, _Vector(array.dtype)), build


@intrinsic
def spread(typing: Any, scalar: Any) -> _Typed:
    """Return the scalar in every lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _splat(builder, args[0])

    return _Vector(scalar)(scalar), build


@intrinsic
def widen(typing: Any, vector: Any) -> _Typed:
    """Return the vector as float64."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.VectorType(ir.DoubleType(), LANES)
        return builder.sitofp(args[0], wide) if _is_integer(args[0]) else args[0]

    return _Vector(types.float64)(vector), build


@intrinsic
def add_where(typing: Any, vector: Any, mask: Any, addend: Any) -> _Typed:
    """Return `vector + addend` in the masked lanes, and `vector` in the others."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_bits(builder, args[1]), _add(builder, args[0], args[2]), args[0])

    return vector(vector, types.uint32, vector), build


@intrinsic
def add_product(typing: Any, vector: Any, left: Any, right: Any) -> _Typed:
    """Return `vector + left * right`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        multiply = builder.mul if _is_integer(args[0]) else builder.fmul
        return _add(builder, args[0], multiply(args[1], args[2]))

    return vector(vector, vector, vector), build


@intrinsic
def signs(typing: Any, like: Any, plus: Any, minus: Any) -> _Typed:
    """Return +1 in the lanes of mask `plus`, -1 in those of `minus` and 0 elsewhere."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = _zeros(args[0])
        for mask, value in ((args[1], 1), (args[2], -1)):
            filled = _splat(builder, context.get_constant(like.dtype, value))
            result = builder.select(_bits(builder, mask), filled, result)
        return result

    return like(like, types.uint32, types.uint32), build


@intrinsic
def negative(typing: Any, vector: Any) -> _Typed:
    """Return the mask of the lanes below zero."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _less(builder, args[0], _zeros(args[0]))

    return types.uint32(vector), build


@intrinsic
def affordable(typing: Any, field: Any, active: Any, allowance: Any) -> _Typed:
    """Return the mask of the lanes where switching the neuron costs less than `allowance`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        subtract = builder.sub if _is_integer(args[0]) else builder.fsub
        opposite = subtract(_zeros(args[0]), args[0])
        return _less(builder, builder.select(_bits(builder, args[1]), opposite, args[0]), args[2])

    return types.uint32(field, types.uint32, field), build
