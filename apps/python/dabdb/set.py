"""Stored sets of ids."""

from __future__ import annotations

from collections.abc import Iterable, MutableSet
from functools import partial
from typing import Any, Self, SupportsIndex

from . import _core
from ._arrays import NO_ID, PIECE, Integers, answers, buffer_of, pieces
from ._files import Input, Output, Progress, import_options, source_of
from ._object import Object, counted
from .bits import Bits
from .errors import NotFoundError
from .query import Ids, Term


def _is_stretch(ids: object) -> bool:
    return isinstance(ids, range) and ids.step == 1 and ids.start < ids.stop


class Set(_core.SetHandle, Object, Ids, MutableSet[int]):
    """A set of ids from 0 to 2**64 - 2, which grows as needed. It is a FID; see `bits`."""

    __slots__ = ("__weakref__", "_name", "_txn")

    def _term(self) -> Term:
        return Term("?", (self._checked(self),))

    def _query(self) -> _core.Handle:
        return _core.query_open(self._txn, "?", (self,), _core.Handle)

    def _summary(self) -> str:
        return f"{counted(self.count(), 'id')} {self._preview()}"

    @property
    def bits(self) -> Bits:
        """The same object as a vector of bits, with a 1 at each id."""
        return Bits(self._checked(self))

    # ---- Questions ----

    def count(self) -> int:
        """Count the ids. Unlike len(), this can exceed sys.maxsize."""
        return _core.fid_ones(self)

    def __len__(self) -> int:
        return _core.fid_ones(self)

    def __bool__(self) -> bool:
        return _core.fid_ones(self) != 0

    def next(self, id: SupportsIndex) -> int | None:
        """Return the first id at or after this one, or None."""
        return _core.fid_next(self, True, min(id.__index__(), _core.fid_length(self)))

    def prev(self, id: SupportsIndex) -> int | None:
        """Return the last id at or before this one, or None."""
        return _core.fid_prev(self, True, min(id.__index__(), _core.fid_length(self)))

    def contains_many(self, ids: Integers) -> Any:
        """Test each id. The answers are a numpy array if the ids are, or else a list."""
        return answers(partial(_core.fid_contains_many, self), ids, "?", lenient=True)

    def rank_many(self, ids: Integers) -> Any:
        """Give the rank() of each id, as contains_many() gives its answers."""
        return answers(lambda piece: _core.fid_rank_many(self, True, piece, True), ids, "Q")

    def select_many(self, ks: Integers) -> Any:
        """Give the select() of each number, as contains_many() gives its answers."""
        return self.bits.select_many(ks)

    def export(self, output: Output, format: str = "ints", *, progress: Progress = None) -> None:
        """Write the ids to a path or a binary file, in any format of a FID."""
        with self._sink(output) as sink:
            _core.fid_export(self, format, sink, progress)

    # ---- Changes ----

    def remove(self, id: int) -> None:
        """Remove an id, or raise a KeyError."""
        if id not in self:
            raise NotFoundError(f"{id!r} is not in the set")
        self.discard(id)

    def pop(self) -> int:
        """Remove and return the smallest id."""
        if not self:
            raise NotFoundError("the set is empty")
        first = self.select(0)
        self.discard(first)
        return first

    def clear(self) -> None:
        """Remove all ids."""
        _core.fid_resize(self, 0)

    def update(self, *others: Integers) -> None:
        """Add the ids of arrays, ranges, sets, queries or any iterables, in any order."""
        ids: Any
        for ids in others:
            if isinstance(ids, Ids):
                self.add_from(ids.to_roaring(64), format="roaring64")
            elif _is_stretch(ids):
                _core.fid_add_range(self, ids.start, ids.stop)
            elif (view := buffer_of(ids)) is not None and len(view) <= PIECE:
                _core.fid_add_many(self, view)
            else:
                if view is not None:
                    _core.check_unsigned(view)  # before the first piece changes anything
                for piece in pieces(ids):
                    _core.fid_add_many(self, piece)

    def difference_update(self, *others: Iterable[Any]) -> None:
        """Remove the ids of whatever update() takes."""
        ids: Any
        for ids in others:
            if isinstance(ids, Ids):
                self.remove_from(ids.to_roaring(64), format="roaring64")
            elif _is_stretch(ids):
                begin, end = (min(max(bound, 0), NO_ID) for bound in (ids.start, ids.stop))
                _core.fid_remove_range(self, begin, end)
            else:
                for piece in pieces(ids, lenient=True):
                    _core.fid_remove_many(self, piece)

    def intersection_update(self, *others: Iterable[Any]) -> None:
        """Keep only the ids that are in all of the others."""
        for ids in others:
            with self._txn._operand(ids, lenient=True) as other:
                self.difference_update(self - other)

    def symmetric_difference_update(self, ids: Integers) -> None:
        """Remove the ids that are in the set, and add the others."""
        with self._txn._operand(ids, lenient=False) as other:
            common = (self & other).to_roaring(64)
            self.update(other)
        self.remove_from(common, format="roaring64")

    def __ior__(self, ids: Integers) -> Self:  # type: ignore[override,misc]
        self.update(ids)
        return self

    def __isub__(self, ids: Iterable[Any]) -> Self:
        self.difference_update(ids)
        return self

    def __iand__(self, ids: Iterable[Any]) -> Self:
        self.intersection_update(ids)
        return self

    def __ixor__(self, ids: Integers) -> Self:  # type: ignore[override,misc]
        self.symmetric_difference_update(ids)
        return self

    def add_from(self, data: Input, *, progress: Progress = None, **options: Any) -> None:
        """Add the ids of a path, a binary file or bytes, with the options of import_set()."""
        with source_of(data) as source:
            _core.fid_add_from(self, source, import_options(**options), progress)

    def remove_from(self, data: Input, *, progress: Progress = None, **options: Any) -> None:
        """Remove the ids of a path, a binary file or bytes, with the options of import_set()."""
        with source_of(data) as source:
            _core.fid_remove_from(self, source, import_options(**options), progress)
