"""Reading cubic cells from a table, for a run of pairs at a time."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hullwave.solver.arrays import Integers
from hullwave.solver.compiled import Single1, Single2, Single3, inlined

single = np.float32


@inlined
def log(x: single) -> single:
    """log x for x ≥ 1, in a form that vectorises."""
    bits = single(x).view(np.int32)
    exponent = np.int32((bits - np.int32(0x3F3504F3)) >> 23)  # the bits of √½
    mantissa = np.int32(bits - (exponent << 23)).view(single)
    ratio = (mantissa - single(1)) / (mantissa + single(1))
    square = ratio * ratio
    series = single(2) + square * (single(2 / 3) + square * (single(0.4) + square * single(2 / 7)))
    return single(exponent) * single(math.log(2)) + ratio * series


@inlined
def split(place: Any, cells: int) -> tuple[np.int32, single]:
    """A cell's number, never outside the table, and the fraction of the way through it."""
    cell = max(min(np.int32(place), np.int32(cells - 1)), np.int32(0))
    return np.int32(cell), single(place - type(place)(cell))


@inlined
def _cubic(powers: Single1, first: int, at: single) -> tuple[single, single]:
    """Value and derivative of the cubic whose coefficients start at `first`."""
    cube = powers[first + 3]
    inner = cube * at + powers[first + 2]
    middle = inner * at + powers[first + 1]
    return middle * at + powers[first], (cube * at + inner) * at + middle


@inlined
def read_complex(
    table: Single2, cells: Integers, fractions: Single1, count: int, scratch: Single1, out: Single2
) -> None:
    """out[:, pair] = real part, its derivative in the fraction, and the same of the imaginary."""
    for pair in range(count):
        cell = np.uint32(cells[pair])
        for power in range(8):
            scratch[8 * pair + power] = table[cell, power]
    for pair in range(count):
        out[0, pair], out[1, pair] = _cubic(scratch, 8 * pair, fractions[pair])
        out[2, pair], out[3, pair] = _cubic(scratch, 8 * pair + 4, fractions[pair])


@inlined
def read_bicubic(
    table: Single3,
    cells: Integers,
    across: Single1,
    down: Single1,
    count: int,
    scratch: Single1,
    out: Single2,
) -> None:
    """out[:, pair] = value, and its derivatives in the fractions `across` and `down`."""
    for pair in range(count):
        _four_cubics(table, cells[pair], across[pair], scratch, pair)
    for pair in range(count):
        out[0, pair], out[2, pair] = _cubic(scratch, 8 * pair, down[pair])
        out[1, pair] = _cubic(scratch, 8 * pair + 4, down[pair])[0]


_LANE = ir.IntType(32)
_QUAD = ir.VectorType(ir.FloatType(), 4)


@intrinsic
def _four_cubics(typing: Any, table: Any, cell: Any, fraction: Any, out: Any, slot: Any) -> Any:
    """Evaluate a cell's four cubics in the lanes of one register, which numba does not do itself.

    The cell is 16 floats of `table`: four constants, then four linear coefficients, and so on.
    The four values and the four derivatives go to the slot's 8 floats of `out`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def quad(array: int, stride: int, offset: int) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            index = arguments[array + 1]
            start = builder.add(builder.mul(index, index.type(stride)), index.type(offset))
            return builder.bitcast(builder.gep(data, [start]), _QUAD.as_pointer())

        def step(higher: Any, lower: Any) -> Any:
            product = builder.fmul(higher, at, flags=["contract"])
            return builder.fadd(product, lower, flags=["contract"])

        first_lane = builder.insert_element(ir.Constant(_QUAD, None), arguments[2], _LANE(0))
        at = builder.shuffle_vector(first_lane, first_lane, ir.VectorType(_LANE, 4)(None))
        constant, linear, square, cube = (
            builder.load(quad(0, 16, 4 * power), align=4) for power in range(4)
        )
        inner = step(cube, square)
        middle = step(inner, linear)
        builder.store(step(middle, constant), quad(3, 8, 0), align=4)
        builder.store(step(step(cube, inner), middle), quad(3, 8, 4), align=4)

    return types.void(table, types.int64, types.float32, out, types.int64), generate
