"""Machine-level helpers.

Vector operations are written in LLVM's generic form, which compiles for every processor. Those
that touch memory honour ``NUMBA_BOUNDSCHECK``.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import DTypeLike, NDArray

from netdyn.simulation.engine.compiling import inline

LANES = 16
STRIDE = np.uint64(0x9E3779B97F4A7C15)  # From one position of a random stream to the next.
_I16, _I32, _I64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)
_INT = types.int64
# These processors have the pdep instruction, but run it in microcode.
_SLOW_PDEP = ("bdver4", "znver1", "znver2")

# An index cast with this spares Numba its test for negative indices.
u = np.uint64

# Callers leave out the first argument of an intrinsic, which type checkers cannot follow.
intrinsic: Any = extending.intrinsic


def aligned_zeros(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a cache line, so that no vector straddles two lines."""
    length = size * np.dtype(dtype).itemsize
    # NumPy asks Linux for huge pages from 4 MiB up, and they spare a large array its TLB misses.
    alignment, spare = (2**21, 2**22) if length >= 2**19 else (64, 64)
    raw = np.zeros(length + spare, np.uint8)
    skip = -raw.ctypes.data % alignment
    return raw[skip : skip + length].view(dtype)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    signature = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), args)


def _vector_at(context: Any, builder: Any, array_type: Any, value: Any, start: Any) -> Any:
    """Return a pointer to ``array[start:start + LANES]``."""
    array = context.make_array(array_type)(context, builder, value)
    if context.enable_boundscheck:
        for index in start, builder.add(start, _I64(LANES - 1)):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    vector = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


def _broadcast(builder: Any, value: Any, lane_type: Any) -> Any:
    blank = ir.VectorType(lane_type, LANES)(ir.Undefined)
    first = builder.insert_element(blank, builder.trunc(value, lane_type), _I32(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(_I32, LANES)(None))


def _as_bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, _I16), _I64)


@inline
def scaled(draw: Any, n: Any) -> Any:
    """Return ``draw * n / 2**64``, for n below 2**31, with 32 bits after the point.

    The whole part is uniform on 0 ... n - 1 to within n / 2**64. The product is taken in halves
    because vector units have no wider one.
    """
    low, half = u(0xFFFFFFFF), u(32)
    return np.int64((draw >> half) * (u(n) & low) + ((draw & low) * (u(n) & low) >> half))


@intrinsic
def count_ones(typing: Any, word: Any) -> Any:
    """Return the number of set bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return _INT(_INT), emit


@intrinsic
def lowest_one(typing: Any, word: Any) -> Any:
    """Return the position of the lowest set bit, or 64 if there is none."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return _INT(_INT), emit


def _nth_one_portable(word: int, rank: int) -> int:
    position = 0
    for width in 32, 16, 8, 4, 2, 1:
        below = count_ones((word >> position) & ((1 << width) - 1))
        beyond = (below - 1 - rank) >> 63  # All ones if the bit lies in the upper half.
        position += width & beyond
        rank -= below & beyond
    return position


@intrinsic
def nth_one(typing: Any, word: Any, rank: Any) -> Any:
    """Return the position of the set bit that has ``rank`` set bits below it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        triple, cpu, features = context.codegen().magic_tuple()
        if not triple.startswith("x86_64") or "+bmi2" not in features or cpu in _SLOW_PDEP:
            return context.compile_internal(builder, _nth_one_portable, signature, args)
        bit = _call(builder, "llvm.x86.bmi.pdep.64", _I64, builder.shl(_I64(1), args[1]), args[0])
        return builder.cttz(bit, cgutils.false_bit)

    return _INT(_INT, _INT), emit


@intrinsic
def lanes_at_most(typing: Any, counts: Any, start: Any, span: Any, flip: Any, rank: Any) -> Any:
    """Return how many of 16 running counts are at most ``rank``.

    Lane w counts the ones among the first ``w * span`` bits. Where ``flip`` is -1 and not 0,
    the zeros among those bits are counted instead.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        ones = builder.load(_vector_at(context, builder, counts, *args[:2]), align=2)
        bits = ones.type(ir.Undefined)
        for lane in range(LANES):  # Folds to a constant, as the span is known when compiling.
            total = builder.mul(args[2], _I64(lane))
            total = _call(builder, "llvm.umin.i64", _I64, total, _I64(0xFFFF))
            bits = builder.insert_element(bits, builder.trunc(total, _I16), _I32(lane))
        flips, ranks = (_broadcast(builder, arg, _I16) for arg in args[3:])
        # (ones ^ -1) + bits + 1 is bits - ones.
        offset = builder.and_(flips, builder.add(bits, ones.type([1] * LANES)))
        running = builder.add(builder.xor(ones, flips), offset)
        return builder.ctpop(_as_bits(builder, builder.icmp_unsigned("<=", running, ranks)))

    return _INT(counts, _INT, _INT, _INT, _INT), emit


@intrinsic
def add_lanes(typing: Any, counts: Any, start: Any, steps: Any, first: Any) -> Any:
    """Add ``steps[first:first + 16]`` to ``counts[start:start + 16]``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        target = _vector_at(context, builder, counts, *args[:2])
        step = builder.load(_vector_at(context, builder, steps, *args[2:]), align=2)
        builder.store(builder.add(builder.load(target, align=2), step), target, align=2)
        return context.get_dummy_value()

    return types.void(counts, _INT, steps, _INT), emit


@intrinsic
def lanes_equal(typing: Any, values: Any, start: Any, wanted: Any) -> Any:
    """Return a word whose bit w is set if ``values[start + w] == wanted``, for w below 16."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        found = builder.load(_vector_at(context, builder, values, *args[:2]), align=4)
        wanted = _broadcast(builder, args[2], found.type.element)
        return _as_bits(builder, builder.icmp_unsigned("==", found, wanted))

    return _INT(values, _INT, _INT), emit


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for ``array[index]`` to be brought into the cache. Any index is harmless."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _I32(0), _I32(3), _I32(1))
        return context.get_dummy_value()

    return types.void(array, _INT), emit


@inline
def random_word(key: Any, salt: Any, index: Any) -> Any:
    """Return word number ``index`` of the random stream named by two 64-bit words.

    This is the SplitMix64 generator, whose output is a hash of its position, so that draws can
    be made ahead and in vectors. ``key`` sets the starting point. ``salt`` enters between the
    two rounds, so that streams whose positions overlap still differ.
    """
    z = u(key) + u(index) * STRIDE
    z = (z ^ (z >> u(30))) * u(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u(27)) ^ u(salt)) * u(0x94D049BB133111EB)
    return z ^ (z >> u(31))
