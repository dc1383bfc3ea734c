"""What Python adds to a call: the package against the same calls from C, on the same store."""

import ctypes
from collections.abc import Callable, Iterator
from ctypes import c_bool, c_char_p, c_size_t, c_uint64, c_void_p
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from timing import Row, medians, timed

import dabdb

ALLOWANCE_SECONDS = 100e-9


def load_calls(path: str) -> ctypes.CDLL:
    library = ctypes.CDLL(path)
    batch = (c_uint64, c_void_p, c_void_p, c_size_t)
    for name, (result, *arguments) in {
        "open_store": (c_void_p, c_char_p),
        "begin": (c_void_p, c_void_p, c_bool),
        "open_set": (c_void_p, c_void_p, c_char_p),
        "contains_each": batch,
        "rank_each": batch,
        "add_all": batch,
        "read_all": (c_uint64, c_void_p),
        "count_query": (c_uint64, c_void_p, c_char_p),
        "dab_abort": (None, c_void_p),
    }.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def contains_each(ids: dabdb.Set, probes: list[int]) -> int:
    total = 0
    for probe in probes:
        if probe in ids:
            total += 1
    return total


def rank_each(ids: dabdb.Set, probes: list[int]) -> int:
    total = 0
    for probe in probes:
        total += ids.rank(probe)
    return total


class Comparison:
    def __init__(self, calls: str, folder: Path, users: int, repeats: int) -> None:
        self.users, self.repeats, self.rng = users, repeats, np.random.default_rng(1)
        self.db = dabdb.open(folder / "overhead.dab")
        with self.db.write() as txn:
            for name in "abc":
                txn.create_set(name, self.some_ids(), length=users)
            txn.create_set("empty")
        self.c = load_calls(calls)
        self.store = self.c.open_store(self.db.path.encode())
        self.txn, self.c_txn = self.db.read(), self.c.begin(self.store, False)
        self.c_set = self.c.open_set(self.c_txn, b"a")

    def some_ids(self) -> Any:
        return self.rng.choice(self.users, self.users // 20, replace=False)

    def times(self, ours: Callable[[], int], theirs: Callable[[], int]) -> list[float]:
        return medians([partial(timed, ours), partial(timed, theirs)], 8 * self.repeats)

    def point_rows(self) -> Iterator[Row]:
        probes = self.rng.integers(0, self.users, self.users // 1000)
        for measure, loop in [("`x in s`", contains_each), ("`s.rank(x)`", rank_each)]:
            in_c = partial(getattr(self.c, loop.__name__), self.c_set, probes.ctypes.data)
            times = self.times(
                partial(loop, self.txn["a"], probes.tolist()), partial(in_c, len(probes))
            )
            ours, theirs = (seconds / len(probes) for seconds in times)
            bound = theirs + ALLOWANCE_SECONDS
            yield Row(f"{measure}, with its loop", "seconds", ours, "C + 100 ns", bound, "<=", 1)

    def update_rows(self) -> Iterator[Row]:
        def ours(ids: Any) -> tuple[float, int]:
            txn = self.db.write()
            target = txn["empty"]
            result = timed(lambda: target.update(ids) or len(target))
            txn.abort()
            return result

        def theirs(ids: Any) -> tuple[float, int]:
            txn = self.c.begin(self.store, True)
            target = self.c.open_set(txn, b"empty")
            result = timed(lambda: self.c.add_all(target, ids.ctypes.data, len(ids)))
            self.c.dab_abort(txn)
            return result

        scattered = self.some_ids()
        for order, ids in [("scattered", scattered), ("sorted", np.sort(scattered))]:
            mine, its = medians([partial(ours, ids), partial(theirs, ids)], 4 * self.repeats)
            yield Row(f"`update` of {len(ids):,} {order} ids", "seconds", mine, "C", its, "<=", 1.1)

    def read_rows(self) -> Iterator[Row]:
        a, b, c = (self.txn[name] for name in "abc")
        count = partial(self.c.count_query, self.c_txn)
        for measure, ours, theirs in [
            ("`to_numpy`", lambda: int(a.to_numpy()[-1]), partial(self.c.read_all, self.c_set)),
            ("`len(a & b)`", lambda: len(a & b), partial(count, b"a and b")),
            (
                "`len((a ^ b) - c)`",
                lambda: len((a ^ b) - c),
                partial(count, b"(a xor b) and not c"),
            ),
        ]:
            mine, its = self.times(ours, theirs)
            yield Row(measure, "seconds", mine, "C", its, "<=", 1.1)

    def rows(self) -> list[Row]:
        return [*self.point_rows(), *self.update_rows(), *self.read_rows()]
