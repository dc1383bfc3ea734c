"""General daB-trees: arrays under a tree of labels that the user defines."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, SupportsIndex

from . import _core
from ._arrays import cover_of, position_of, words
from ._object import Object, counted, flattened


class Branch(NamedTuple):
    """An inner node, whose children cover [begin, middle) and [middle, end)."""

    begin: int
    middle: int
    end: int
    left_label: int
    right_label: int


class DabTreeInfo(NamedTuple):
    """What a daB-tree is made of, and the bits that it takes."""

    length: int
    alphabet: int
    labels: int
    root_label: int
    bits: int


class DabTree(_core.Handle, Object):
    """An array of symbols of a fixed length, under a binary tree of labels."""

    __slots__ = ("__weakref__", "_name", "_txn")

    def _summary(self) -> str:
        return f"{counted(len(self), 'symbol')} under the label {self.stat().root_label}"

    def stat(self) -> DabTreeInfo:
        """Describe the tree as it is now."""
        return DabTreeInfo(*words(_core.dabtree_stat(self)))

    def __len__(self) -> int:
        return self.stat().length

    def __getitem__(self, index: SupportsIndex | slice) -> Any:
        """Return a symbol, or a slice as a list."""
        if not isinstance(index, slice):
            return _core.dabtree_read(self, position_of(index, len(self)), 1).cast("I")[0]
        begin, end, step = cover_of(index, len(self))
        return _core.dabtree_read(self, begin, end - begin).cast("I").tolist()[::step]

    def __setitem__(self, index: SupportsIndex, symbol: SupportsIndex) -> None:
        _core.dabtree_set(self, position_of(index, len(self)), symbol)

    def __iter__(self) -> Iterator[int]:
        return flattened(self, [self[:]])

    def descend(self, goes_right: Callable[[Branch], object]) -> int:
        """Go from the root to a leaf as the function steers, and return its position."""
        return _core.dabtree_descend(self, lambda *fields: bool(goes_right(Branch(*fields))))
