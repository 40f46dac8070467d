"""A compiled product of a matrix of 3 × 3 blocks with many vectors. It needs numba, from the extra [fast].

SciPy's product handles one entry at a time. This one keeps a block row's sums for several vectors in vector registers.
LLVM does not find that form by itself, so the innermost loop is written in its own instructions.
"""

from __future__ import annotations

import functools
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


def _row_product(lanes: int) -> Any:
    """``result[row, :, first:first + lanes]`` from the blocks ``start`` to ``stop``. The arrays are contiguous."""
    vector = ir.VectorType(ir.DoubleType(), lanes)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        indices, blocks, given, result = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:4], arguments, strict=False)
        )
        row, start, stop, first, width = arguments[4:]
        number = width.type

        def element(array: Any, index: Any, size: int, offset: int) -> Any:
            return builder.gep(array, [builder.add(builder.mul(index, number(size)), number(offset))])

        def run_of(array: Any, node: Any, axis: int) -> Any:
            line = builder.add(builder.mul(node, number(3)), number(axis))
            address = builder.gep(array, [builder.add(builder.mul(line, width), first)])
            return builder.bitcast(address, vector.as_pointer())

        def in_every_lane(value: Any) -> Any:
            one = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
            return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), lanes)(None))

        # Where the registers suffice, each entry has its own sum, so that no addition waits for the one before.
        apart = 3 if lanes < 8 else 1
        sums = [[cgutils.alloca_once_value(builder, vector(None)) for _ in range(3)] for _ in range(apart)]
        with cgutils.for_range(builder, stop, start=start) as loop:
            node = builder.sext(builder.load(builder.gep(indices, [loop.index])), number)
            for j in range(3):
                moved = builder.load(run_of(given, node, j), align=8)
                for i, total in enumerate(sums[j % apart]):
                    entry = in_every_lane(builder.load(element(blocks, loop.index, 9, 3 * i + j)))
                    term = builder.fmul(entry, moved, flags=["contract"])
                    builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        for i, parts in enumerate(zip(*sums, strict=True)):
            builder.store(functools.reduce(builder.fadd, map(builder.load, parts)), run_of(result, row, i), align=8)

    def typed(
        _: Any,
        indices: Any,
        blocks: Any,
        given: Any,
        result: Any,
        row: Any,
        start: Any,
        stop: Any,
        first: Any,
        width: Any,
    ) -> Any:
        return numba.void(indices, blocks, given, result, *[numba.int64] * 5), generate

    return intrinsic(typed)


_one, _four, _eight = map(_row_product, (1, 4, 8))


def _multiply(
    indptr: Any, indices: Any, blocks: Any, loads: Any, factors: Any, given: Any, result: Any, start: int, stop: int
) -> None:
    """K x. With ``loads`` b it is b − K x, and with ``factors`` D too, x + D (b − K x). Either may be empty."""
    width = given.shape[2]
    lanes = 8 if width >= 8 else 4 if width >= 4 else 1
    for row in range(start, stop):
        for column in range(0, width, lanes):
            first = min(column, width - lanes)  # The last run may overlap the one before.
            if lanes == 8:
                _eight(indices, blocks, given, result, row, indptr[row], indptr[row + 1], first, width)
            elif lanes == 4:
                _four(indices, blocks, given, result, row, indptr[row], indptr[row + 1], first, width)
            else:
                _one(indices, blocks, given, result, row, indptr[row], indptr[row + 1], first, width)
        for column in range(width if len(loads) else 0):
            x = loads[row, 0, column] - result[row, 0, column]
            y = loads[row, 1, column] - result[row, 1, column]
            z = loads[row, 2, column] - result[row, 2, column]
            if len(factors):
                for i in range(3):
                    step = factors[row, i, 0] * x + factors[row, i, 1] * y + factors[row, i, 2] * z
                    result[row, i, column] = given[row, i, column] + step
            else:
                result[row, 0, column], result[row, 1, column], result[row, 2, column] = x, y, z


try:
    multiply = numba.njit(nogil=True, cache=True)(_multiply)
except RuntimeError:  # There is nowhere to keep the compiled code.
    multiply = numba.njit(nogil=True)(_multiply)
