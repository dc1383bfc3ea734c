"""Stored sequences of bytes."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, MutableSequence
from functools import partial
from typing import Any, SupportsIndex

from . import _core
from ._arrays import PIECE, Integers, answers, bounds_of, cover_of, position_of, words
from ._files import Output, Progress
from ._object import Object, counted, flattened, slices_of
from .errors import InvalidError, OutOfRangeError


def _symbols_of(values: Any) -> bytes:
    """Return bytes as they are, and the items of anything else, whatever their width."""
    try:
        view = memoryview(values)
    except TypeError:
        pass
    else:
        if view.format == "B" and view.ndim == 1:
            return values if isinstance(values, bytes) else view.tobytes()
    numbers = list(values)
    try:
        return bytes(numbers)
    except ValueError:
        raise OutOfRangeError("a symbol is between 0 and 255") from None


def _is_symbol(value: Any) -> bool:
    return hasattr(value, "__index__") and 0 <= operator.index(value) < 256


class Sequence(_core.Handle, Object, MutableSequence[int]):
    """The symbols 0 to 255, as in a bytearray, with rank and select."""

    __slots__ = ("__weakref__", "_name", "_txn")

    def _summary(self) -> str:
        return f"{counted(len(self), 'symbol')} {self[:16]!r}{'...' if len(self) > 16 else ''}"

    # ---- Questions ----

    def __len__(self) -> int:
        return _core.sequence_length(self)

    def __getitem__(self, index: SupportsIndex | slice) -> Any:
        """Return a symbol, or a slice as bytes."""
        if not isinstance(index, slice):
            return _core.sequence_get(self, position_of(index, len(self)))
        begin, end, step = cover_of(index, len(self))
        starts = range(begin, end, PIECE)
        return b"".join(_core.sequence_extract(self, i, min(PIECE, end - i)) for i in starts)[
            ::step
        ]

    def __bytes__(self) -> bytes:
        return bytes(self[:])

    def __iter__(self) -> Iterator[int]:
        return flattened(self, slices_of(self))

    def __contains__(self, value: object) -> bool:
        return self.count(value) > 0

    def count(self, value: Any) -> int:
        """Count a symbol."""
        length = len(self)
        return self.rank(value, length) if _is_symbol(value) else 0

    def counts(self) -> dict[int, int]:
        """Count each symbol that occurs."""
        return {symbol: n for symbol, n in enumerate(words(_core.sequence_counts(self))) if n}

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Find the first such symbol in [start, stop), or raise a ValueError."""
        begin, end = bounds_of(slice(start, stop), len(self))
        found = self.next(value, begin) if _is_symbol(value) else None
        if found is None or found >= end:
            raise InvalidError(f"{value!r} is not in the sequence")
        return found

    @property
    def entropy_bits(self) -> float:
        """The bits that a sequence with these counts needs in general."""
        return _core.sequence_entropy_bits(self)

    def rank(self, symbol: SupportsIndex, position: SupportsIndex) -> int:
        """Count a symbol in [0, position)."""
        return _core.sequence_rank(self, symbol, position)

    def select(self, symbol: SupportsIndex, k: SupportsIndex) -> int:
        """Return the position of the symbol that has k others before it."""
        return _core.sequence_select(self, symbol, k)

    def next(self, symbol: SupportsIndex, position: SupportsIndex) -> int | None:
        """Find the first such symbol at or after the position."""
        return _core.sequence_next(self, symbol, position)

    def prev(self, symbol: SupportsIndex, position: SupportsIndex) -> int | None:
        """Find the last such symbol at or before the position."""
        return _core.sequence_prev(self, symbol, position)

    def get_rank(self, position: SupportsIndex) -> tuple[int, int]:
        """Return the symbol at a position, and how often it occurs before there."""
        symbol, count = words(_core.sequence_get_rank(self, position))
        return symbol, count

    def get_many(self, positions: Integers) -> Any:
        """Give each symbol. The answers are a numpy array if the positions are, or else a list."""
        return answers(partial(_core.sequence_get_many, self), positions, "B")

    def rank_many(self, symbol: SupportsIndex, positions: Integers) -> Any:
        """Give the rank() of one symbol at each position, as get_many() gives its answers."""
        return answers(partial(_core.sequence_rank_many, self, symbol), positions, "Q")

    def export(self, output: Output, *, progress: Progress = None) -> None:
        """Write the bytes to a path or a binary file."""
        with self._sink(output) as sink:
            _core.sequence_export(self, sink, progress)

    # ---- Changes ----

    def __setitem__(self, index: SupportsIndex | slice, value: Any) -> None:
        """Replace a symbol, or a slice by any number of symbols."""
        if not isinstance(index, slice):
            _core.sequence_set(self, position_of(index, len(self)), value)
            return
        symbols = _symbols_of(value)
        begin, end = bounds_of(index, len(self))
        _core.sequence_insert(self, end, symbols)
        _core.sequence_delete(self, begin, end)

    def __delitem__(self, index: SupportsIndex | slice) -> None:
        _core.sequence_delete(self, *bounds_of(index, len(self)))

    def insert(self, index: SupportsIndex, value: int) -> None:
        """Insert a symbol, and shift what follows."""
        position, _ = bounds_of(slice(index, index), len(self))
        _core.sequence_insert(self, position, _symbols_of([value]))

    def extend(self, values: Iterable[int]) -> None:
        """Append bytes, or any other symbols."""
        symbols = _symbols_of(values)
        for begin in range(0, len(symbols) or 1, 64 * PIECE):
            _core.sequence_append(self, symbols[begin : begin + 64 * PIECE])

    def clear(self) -> None:
        """Delete all symbols."""
        del self[:]

    def reverse(self) -> None:
        """Reverse the symbols, in memory."""
        self[:] = self[::-1]
