"""Opening a store, and what is done to a whole one."""

from __future__ import annotations

import math
import os
import threading
import time
import weakref
from collections.abc import Callable
from typing import NamedTuple, Self, TypeVar

from . import _core
from ._arrays import words
from ._files import Path, Progress, choice, is_same_file
from .catalog import BACKENDS
from .errors import BusyError, InvalidError, _about_files
from .transaction import Transaction

T = TypeVar("T")

_MODES = ("create", "existing", "read-only", "new")
_DURABILITIES = ("durable", "no-sync", "sync-later")
_WAIT_TIMEOUT, _WAIT_NEVER = 1, 2
_NO_CACHE = 2**32 - 1

# The library waits for the lock this long at a time, so that Python can see Ctrl-C in between.
_WAIT_MS = 50


class _Writers(threading.local):
    """The write transactions that a thread has begun."""

    def __init__(self) -> None:
        self.begun: weakref.WeakSet[Transaction] = weakref.WeakSet()


_writers = _Writers()


def _patiently(timeout: float | None, attempt: Callable[[], T]) -> T:
    deadline = math.inf if timeout is None else time.monotonic() + timeout
    while True:
        started = time.monotonic()
        try:
            return attempt()
        except BusyError:
            now = time.monotonic()
            if now >= deadline:
                raise
        if now - started < 0.001:
            time.sleep(0.001)  # the cause was not the lock, and the library did not wait


class CacheInfo(NamedTuple):
    """The counters of the cache of decoded blocks."""

    hits: int
    misses: int
    evictions: int
    blocks: int
    bytes: int
    budget_bytes: int


class Store(_core.Handle):
    """An open store, which threads may share. As a context manager it closes."""

    __slots__ = ("__weakref__", "_path", "_timeout")

    _path: str
    _timeout: float | None

    @property
    def path(self) -> str:
        """The absolute path of the file."""
        return self._path

    @property
    def closed(self) -> bool:
        """Whether it is closed, or belongs to the parent process."""
        return not self._is_open

    def close(self) -> None:
        """Abort the transactions that are open, and close the file."""
        self._close_store()

    def __enter__(self) -> Self:
        return self._checked(self)

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<dabdb.Store {self._path!r}{': closed' if self.closed else ''}>"

    def _as_writer(self, attempt: Callable[[], T]) -> T:
        self._checked(None)
        for txn in list(_writers.begun):
            if not txn.closed and (txn.store is self or is_same_file(txn.store.path, self._path)):
                raise BusyError(f"{self._path}: this thread already has a write transaction")
        return _patiently(self._timeout, attempt)

    def _begin(self, writes: bool) -> Transaction:
        txn = _core.txn_begin(self, writes, Transaction)
        txn._store, txn._writes = self, writes
        return txn

    def read(self) -> Transaction:
        """Begin a transaction that sees the last commit. It never waits."""
        return self._begin(False)

    def write(self) -> Transaction:
        """Begin the one transaction that may change the store, once the lock is free."""
        txn = self._as_writer(lambda: self._begin(True))
        _writers.begun.add(txn)
        return txn

    def sync(self) -> None:
        """Make every commit so far survive a power cut. It waits as a writer does."""
        self._as_writer(lambda: _core.store_sync(self))

    def compact(self, *, progress: Progress = None) -> None:
        """Repack the store, and give free space back. It waits as a writer does."""
        self._as_writer(lambda: _core.store_compact(self, progress))

    def copy(
        self,
        path: Path,
        *,
        backend: str | None = None,
        block_bytes: int = 0,
        progress: Progress = None,
    ) -> None:
        """Write the last commit to a new store, while writers go on."""
        if backend is None:
            with self.read() as txn:
                backend = txn.stat().backend
        options = (0, choice("backend", backend, BACKENDS), 0, 0, 0, block_bytes, 0, 0)
        with _about_files():
            _core.store_copy(self, os.fsencode(path), options, progress)

    def stat_cache(self) -> CacheInfo:
        """Return the counters of the cache."""
        return CacheInfo(*words(_core.cache_stat(self)))


def open(
    path: Path,
    mode: str = "create",
    *,
    backend: str = "mmap",
    durability: str = "durable",
    timeout: float | None = None,
    block_bytes: int = 0,
    write_budget_mib: int = 0,
    cache_mib: int | None = None,
) -> Store:
    """Open a store.

    mode: "create" makes it if it is missing; or "existing", "read-only" or "new".
    backend: of a new store, "mmap" or "lmdb".
    durability: "durable", "sync-later" or "no-sync".
    timeout: the seconds that a writer waits for the lock, or None for no limit.
    block_bytes: of a new store, from 256 to 3072; smaller blocks are faster, larger ones tighter.
    write_budget_mib: the memory for a transaction's unwritten changes.
    cache_mib: the most memory for decoded blocks; 0 turns that cache off.
    """
    if timeout is not None and not timeout >= 0:
        raise InvalidError(f"the timeout cannot be {timeout}")
    wait_ms = _WAIT_MS if timeout is None else math.ceil(min(1000 * timeout, _WAIT_MS))
    options = (
        choice("mode", mode, _MODES),
        choice("backend", backend, BACKENDS),
        choice("durability", durability, _DURABILITIES),
        _WAIT_TIMEOUT if wait_ms else _WAIT_NEVER,
        wait_ms,
        block_bytes,
        write_budget_mib,
        0 if cache_mib is None else cache_mib or _NO_CACHE,
    )
    with _about_files():
        store = _patiently(timeout, lambda: _core.store_open(os.fsencode(path), options, Store))
        store._path, store._timeout = os.path.realpath(os.fsdecode(path)), timeout
    return store
