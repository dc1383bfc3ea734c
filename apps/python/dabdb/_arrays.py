"""Moving integers in bulk, and Python's rules for indexes."""

from __future__ import annotations

import operator
import sys
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, SupportsIndex, TypeAlias

from .errors import InvalidError, OutOfRangeError

Integers: TypeAlias = Iterable[SupportsIndex]

# A call on this many items is short enough for Ctrl-C, and long enough to cost nothing more.
PIECE = 500_000

# No set holds it, since a length is at most this.
NO_ID = 2**64 - 1


def numpy_array(data: Any, dtype: str) -> Any:
    """Return a numpy array over the same memory."""
    import numpy

    return numpy.frombuffer(data, dtype)


def is_numpy_like(values: object) -> bool:
    return hasattr(values, "__array__") and "numpy" in sys.modules


def buffer_of(values: Any) -> memoryview | None:
    """Return the items as a buffer, or None if they have to be taken one by one."""
    if isinstance(values, list | tuple | range | set):
        return None
    if is_numpy_like(values):
        numpy = sys.modules["numpy"]
        if hasattr(values, "mask") and isinstance(values, numpy.ma.MaskedArray):
            return None  # its buffer would show what the mask hides
        values = numpy.asarray(values)
        if values.dtype.kind == "O" or values.shape == (0,):
            return None
        if values.dtype.kind not in "iu":
            raise TypeError(f"expected integers, not an array of {values.dtype}")
    try:
        view = memoryview(values)
    except TypeError:
        return None
    if view.ndim != 1:
        raise TypeError(f"expected integers in 1 dimension, not in {view.ndim}")
    return view


def _id_of(value: Any) -> int:
    number = operator.index(value) if hasattr(value, "__index__") else NO_ID
    return number if 0 <= number < NO_ID else NO_ID


def _pack(values: list[Any], lenient: bool) -> array[int]:
    try:
        return array("Q", values)
    except (OverflowError, TypeError):
        if lenient:
            return array("Q", map(_id_of, values))
    bad = next((n for n in map(operator.index, values) if not 0 <= n <= NO_ID), None)
    raise OutOfRangeError(f"{bad} is not between 0 and 2**64 - 1")


def pieces(values: Integers, *, lenient: bool = False) -> Iterator[memoryview]:
    """Yield the integers as buffers, at least one. If lenient, what is no id becomes NO_ID."""
    view = buffer_of(values)
    if view is None:
        rest = iter(values)
        while len(piece := list(islice(rest, PIECE))) == PIECE:
            yield memoryview(_pack(piece, lenient))
        yield memoryview(_pack(piece, lenient))
    elif len(view) <= PIECE:
        yield view
    else:
        size = len(view) // (len(view) // PIECE + 1) + 1
        for begin in range(0, len(view), size):
            yield view[begin : begin + size]


def whole(values: Integers) -> memoryview:
    """Return the integers as one buffer."""
    view = buffer_of(values)
    return memoryview(_pack(list(values), False)) if view is None else view


def answers(
    ask: Callable[[memoryview], memoryview], questions: Integers, code: str, lenient: bool = False
) -> Any:
    """Answer a batch: as a numpy array if it came as one, or else as a list."""
    parts = [ask(piece) for piece in pieces(questions, lenient=lenient)]
    joined: Any = parts[0] if len(parts) == 1 else memoryview(bytearray().join(parts))
    return numpy_array(joined, code) if is_numpy_like(questions) else joined.cast(code).tolist()


def words(facts: memoryview) -> list[int]:
    return facts.cast("Q").tolist()


def frozen(data: Any) -> bytes:
    """Return any buffer as bytes, which no other thread can change during a call."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


def packed_words(packed: Any, count: int | None) -> tuple[array[int], int]:
    """Return bits that are packed low bit first as words, with their number."""
    data = frozen(packed)
    if count is not None and count > 8 * len(data):
        raise OutOfRangeError(f"{len(data)} bytes do not hold {count} bits")
    result = array("Q", data + bytes(-len(data) % 8))
    if sys.byteorder == "big":
        result.byteswap()
    return result, 8 * len(data) if count is None else count


def packed_bytes(read: memoryview, count: int) -> bytes:
    """Return the first bits of some words, packed low bit first."""
    result = array("Q")
    result.frombytes(read)
    if sys.byteorder == "big":
        result.byteswap()
    return result.tobytes()[: (count + 7) // 8]


def position_of(index: SupportsIndex, length: int) -> int:
    """Resolve an index, which counts from the end if it is negative."""
    number = operator.index(index)
    if not -length <= number < length:
        raise OutOfRangeError(f"the index {number} is out of range for a length of {length}")
    return number % length


def bounds_of(index: SupportsIndex | slice, length: int) -> tuple[int, int]:
    """Resolve an index or a slice without a step to a half-open range."""
    if not isinstance(index, slice):
        position = position_of(index, length)
        return position, position + 1
    begin, end, step = index.indices(length)
    if step != 1:
        raise InvalidError("this slice cannot have a step")
    return begin, max(begin, end)


def cover_of(index: slice, length: int) -> tuple[int, int, int]:
    """Return the range that a slice picks from, and its step within that range."""
    picked = range(length)[index]
    if not picked:
        return 0, 0, picked.step
    return min(picked[0], picked[-1]), max(picked[0], picked[-1]) + 1, picked.step
