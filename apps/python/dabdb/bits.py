"""A set seen as a vector of bits."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, SupportsIndex

from . import _core
from ._arrays import Integers, answers, bounds_of, packed_bytes, packed_words, position_of
from ._object import counted, flattened, slices_of
from .errors import Error


class Bits:
    """A bit vector with rank and select. Unlike its set, it has a length that nothing passes."""

    __slots__ = ("_fid",)

    def __init__(self, fid: _core.Handle) -> None:
        self._fid = fid

    @property
    def length(self) -> int:
        """The number of bits. Unlike len(), this can exceed sys.maxsize."""
        return _core.fid_length(self._fid)

    @property
    def entropy_bits(self) -> float:
        """The bits that a vector of this length and number of ones needs in general."""
        return _core.fid_entropy_bits(self._fid)

    def __len__(self) -> int:
        return self.length

    def __bool__(self) -> bool:
        return self.length != 0

    def __repr__(self) -> str:
        try:
            return f"<dabdb.Bits: {counted(self.length, 'bit')}, {counted(self.count(), 'one')}>"
        except Error as error:
            return f"<dabdb.Bits: {error}>"

    # ---- Questions ----

    def __getitem__(self, index: SupportsIndex | slice) -> Any:
        """Return a bit, or a slice as a list."""
        if isinstance(index, slice):
            return self.get_many(range(self.length)[index])
        return _core.fid_get(self._fid, position_of(index, self.length))

    def __iter__(self) -> Iterator[bool]:
        return flattened(self._fid, slices_of(self))

    def count(self, bit: bool = True, begin: int = 0, end: int | None = None) -> int:
        """Count a bit in [begin, end)."""
        return _core.fid_count(self._fid, bit, begin, self.length if end is None else end)

    def rank(self, position: SupportsIndex, bit: bool = True) -> int:
        """Count a bit in [0, position)."""
        return _core.fid_rank(self._fid, bit, position)

    def select(self, k: SupportsIndex, bit: bool = True) -> int:
        """Return the position of the bit that has k others before it."""
        return _core.fid_select(self._fid, bit, k)

    def next(self, position: SupportsIndex, bit: bool = True) -> int | None:
        """Find the first such bit at or after the position."""
        return _core.fid_next(self._fid, bit, position)

    def prev(self, position: SupportsIndex, bit: bool = True) -> int | None:
        """Find the last such bit at or before the position."""
        return _core.fid_prev(self._fid, bit, position)

    def get_many(self, positions: Integers) -> Any:
        """Give each bit. The answers are a numpy array if the positions are, or else a list."""
        return answers(partial(_core.fid_get_many, self._fid), positions, "?")

    def rank_many(self, positions: Integers, bit: bool = True) -> Any:
        """Give the rank() of each position, as get_many() gives its answers."""
        return answers(
            lambda part: _core.fid_rank_many(self._fid, bit, part, False), positions, "Q"
        )

    def select_many(self, ks: Integers, bit: bool = True) -> Any:
        """Give the select() of each number, as get_many() gives its answers."""
        return answers(partial(_core.fid_select_many, self._fid, bit), ks, "Q")

    def read_packed(self, begin: int = 0, end: int | None = None) -> bytes:
        """Return [begin, end), packed low bit first."""
        count = (self.length if end is None else end) - begin
        return packed_bytes(_core.fid_read_words(self._fid, begin, count), count)

    # ---- Changes ----

    def __setitem__(self, index: SupportsIndex | slice, bit: bool) -> None:
        """Give one value to a bit, or to all of a slice."""
        if hasattr(bit, "__len__"):
            raise TypeError("expected one bit; insert_packed() takes many")
        if isinstance(index, slice):
            _core.fid_set_range(self._fid, *bounds_of(index, self.length), bit)
        else:
            _core.fid_set(self._fid, position_of(index, self.length), bit)

    def __delitem__(self, index: SupportsIndex | slice) -> None:
        """Delete a bit or a slice, and shift what follows."""
        if isinstance(index, slice):
            _core.fid_delete_range(self._fid, *bounds_of(index, self.length))
        else:
            _core.fid_delete(self._fid, position_of(index, self.length))

    def flip(self, begin: int, end: int | None = None) -> None:
        """Invert one bit, or [begin, end)."""
        _core.fid_flip_range(self._fid, begin, begin + 1 if end is None else end)

    def resize(self, length: SupportsIndex) -> None:
        """Cut the vector short, or extend it with zeros."""
        _core.fid_resize(self._fid, length)

    def append(self, bit: bool, count: SupportsIndex = 1) -> None:
        """Append a bit, or a run of it."""
        _core.fid_append_run(self._fid, bit, count)

    def insert(self, position: SupportsIndex, bit: bool, count: SupportsIndex = 1) -> None:
        """Insert a bit, or a run of it, and shift what follows."""
        _core.fid_insert_run(self._fid, position, bit, count)

    def append_packed(self, packed: Any, count: int | None = None) -> None:
        """Append the first bits of a buffer, or all, which are packed low bit first."""
        self.insert_packed(self.length, packed, count)

    def insert_packed(self, position: SupportsIndex, packed: Any, count: int | None = None) -> None:
        """Insert what append_packed() takes, and shift what follows."""
        _core.fid_insert_words(self._fid, position, *packed_words(packed, count))
