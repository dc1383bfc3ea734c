"""A transaction as a mapping of names."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping
from typing import Any, NamedTuple

from . import _core
from ._arrays import words
from ._files import (
    TUNINGS,
    choice,
)
from ._object import batch_sizes, flattened
from .errors import (
    InvalidError,
    LimitError,
    NewerFormatError,
    NotFoundError,
)

BACKENDS = ("mmap", "lmdb")


class StoreInfo(NamedTuple):
    """A store as a transaction sees it. The sizes are those of dab_store_info."""

    backend: str
    format_version: int
    block_bytes: int
    commit_id: int
    oldest_reader: int
    file_bytes: int
    live_bytes: int
    pinned_bytes: int
    block_page_bytes: int
    index_page_bytes: int
    catalog_page_bytes: int


class ObjectInfo(NamedTuple):
    """Where an object's bytes go. `stored_bytes` is the sum of the last four."""

    kind: str
    blocks: int
    stored_bytes: int
    tree_bytes: int
    header_bytes: int
    index_bytes: int
    catalog_bytes: int


class Catalog(_core.Handle, MutableMapping[str, Any]):
    """What a transaction does with names, whatever the kinds of their objects."""

    __slots__ = ()

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def kind(self, name: str) -> str:
        """Return "fid" for a set, or "table", "sequence", "tree", "blob" or "dabtree"."""
        try:
            return _core.kind_of(self, name)
        except (InvalidError, LimitError, TypeError) as error:
            _core.names(self, None, None, False, 0)  # raises if the name is not at fault
            raise NotFoundError(f"{name!r:.300} cannot be a name: {error}") from None

    def __contains__(self, name: Any) -> bool:
        try:
            self.kind(name)
        except NotFoundError:
            return False
        except NewerFormatError:
            pass
        return True

    def __delitem__(self, name: str) -> None:
        _core.drop(self, name)

    def _batches(self, prefix: str, start: str | None, reverse: bool) -> Iterator[list[str]]:
        last = None
        for size in batch_sizes(8, 1024):
            listed = _core.names(self, prefix, start, reverse, size)
            batch = str(listed, "utf-8", "surrogateescape").split("\0")[:-1]
            yield batch[1:] if batch[:1] == [last] else batch
            if len(batch) < size:
                return
            start = last = batch[-1]

    def names(
        self, prefix: str = "", *, start: str | None = None, reverse: bool = False
    ) -> Iterator[str]:
        """Iterate over the names with a prefix in byte order, from `start` on or back."""
        return flattened(self, self._batches(prefix, start, reverse))

    def __iter__(self) -> Iterator[str]:
        return self.names()

    def __reversed__(self) -> Iterator[str]:
        return self.names(reverse=True)

    def __len__(self) -> int:
        return sum(map(len, self._batches("", None, False)))

    def __bool__(self) -> bool:
        return next(self.names(), None) is not None

    def rename(self, old: str, new: str) -> None:
        """Give an object a name that is not taken."""
        _core.rename_object(self, old, new)

    def drop_prefix(self, prefix: str) -> int:
        """Drop every object whose name starts so, and count them."""
        return _core.drop_prefix(self, prefix)

    def clear(self) -> None:
        """Drop every object."""
        self.drop_prefix("")

    def tune(self, name: str, tuning: str) -> None:
        """Encode a set, a sequence or a table anew, for "speed" or for "size" (the default)."""
        _core.tune(self, name, choice("tuning", tuning, TUNINGS))

    def tuning(self, name: str) -> str:
        """Tell whether an object is tuned for "size" or for "speed"."""
        return TUNINGS[_core.tuning_of(self, name)]

    def stat(self) -> StoreInfo:
        """Describe the store."""
        backend, *sizes = words(_core.store_stat(self))
        return StoreInfo(BACKENDS[backend], *sizes)

    def stat_object(self, name: str) -> ObjectInfo:
        """Measure an object, in time that follows its size."""
        return ObjectInfo(self.kind(name), *words(_core.object_stat(self, name)))
