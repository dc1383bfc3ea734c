"""What all stored objects share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeVar

from . import _core
from ._files import Output, Sink, sink_of
from .errors import Error

if TYPE_CHECKING:
    from .transaction import Transaction

T = TypeVar("T")
Stored = TypeVar("Stored", bound="Object")


class Object:
    """A named object. It belongs to its transaction, and ends with it."""

    __slots__ = ()

    _txn: Transaction
    _name: str

    def _bind(self: Stored, txn: Transaction, name: str) -> Stored:
        self._txn = txn
        self._name = name
        return self

    @property
    def name(self) -> str:
        """The name that it was opened or created by."""
        return self._name

    def _sink(self, output: Output) -> AbstractContextManager[Sink]:
        return sink_of(output, self._txn.store.path)

    def _summary(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        try:
            summary = self._summary()
        except Error as error:
            summary = str(error)
        return f"<dabdb.{type(self).__name__} {self._name!r}: {summary}>"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def batch_sizes(first: int = 64, last: int = 1 << 16) -> Iterator[int]:
    """Yield growing sizes, so that a loop that ends early has read little."""
    while True:
        yield first
        first = min(4 * first, last)


def slices_of(sequence: Any) -> Iterator[Any]:
    begin, sizes = 0, batch_sizes()
    while batch := sequence[begin : begin + next(sizes)]:
        yield batch
        begin += len(batch)


def flattened(owner: _core.Handle, batches: Iterable[Iterable[T]]) -> Iterator[T]:
    """Iterate over batches in C, and raise at the first step after the owner has ended."""
    return map(owner._checked, chain.from_iterable(owner._checked(batches)))
