"""Daily active users: a set for each day, against pyroaring's bitmaps kept in LMDB and SQLite."""

import sqlite3
import statistics
from array import array
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import lmdb
import numpy as np
from pyroaring import BitMap
from timing import Row, medians, timed

import dabdb

DAYS = 60
COHORTS = range(0, 30, 10)


def name_of(day: int) -> str:
    return f"day:{day:02}"


class Dabdb:
    tuning = "size"
    cache_mib: int | None = None

    def __init__(self, path: Path) -> None:
        self.db = dabdb.open(path, cache_mib=self.cache_mib)

    def add(self, day: int, ids: Any) -> None:
        with self.db.write() as txn:
            txn.create_set(name_of(day), ids, tuning=self.tuning)

    def retained(self, cohort: int, days: range) -> int:
        with self.db.read() as txn:
            first, *rest = (txn[name_of(day)] for day in days)
            return len(txn[name_of(cohort)] & first.union(*rest))

    def close(self) -> None:
        self.db.close()


class TunedDabdb(Dabdb):
    tuning = "speed"
    cache_mib = 128


def serialized(ids: Any) -> bytes:
    """Sorting first and passing an array is the fastest way to build a bitmap."""
    return BitMap(array("I", np.sort(ids.astype(np.uint32)).tobytes())).serialize()


def overlap(cohort: Any, first: Any, *rest: Any) -> int:
    later = BitMap.deserialize(first)
    if rest:
        later = BitMap.union(later, *map(BitMap.deserialize, rest))
    return BitMap.deserialize(cohort).intersection_cardinality(later)


class InLmdb:
    title = "pyroaring in LMDB"

    def __init__(self, path: Path) -> None:
        self.db = lmdb.open(str(path), subdir=False, map_size=1 << 30)

    def add(self, day: int, ids: Any) -> None:
        with self.db.begin(write=True) as txn:
            txn.put(name_of(day).encode(), serialized(ids))

    def retained(self, cohort: int, days: range) -> int:
        with self.db.begin(buffers=True) as txn:
            return overlap(*(txn.get(name_of(day).encode()) for day in [cohort, *days]))

    def close(self) -> None:
        self.db.close()


class InSqlite:
    title = "pyroaring in SQLite"

    def __init__(self, path: Path) -> None:
        self.db = sqlite3.connect(path)
        self.db.executescript(
            """pragma page_size = 65536; pragma journal_mode = wal; pragma synchronous = full;
            pragma mmap_size = 1073741824;
            create table if not exists days (day integer primary key, ids blob)"""
        )

    def add(self, day: int, ids: Any) -> None:
        with self.db:
            self.db.execute("insert into days values (?, ?)", (day, serialized(ids)))

    def retained(self, cohort: int, days: range) -> int:
        ask = "select ids from days where day = ?"
        return overlap(*(self.db.execute(ask, [day]).fetchone()[0] for day in [cohort, *days]))

    def close(self) -> None:
        self.db.close()


KINDS = [Dabdb, TunedDabdb, InLmdb, InSqlite]


def against_peers(measure: str, unit: str, figures: list[float], *target: Any) -> Iterator[Row]:
    """The targets are for the defaults."""
    default, tuned, in_lmdb, in_sqlite = figures
    yield Row(measure, unit, default, InLmdb.title, in_lmdb, *target)
    yield Row(measure, unit, default, InSqlite.title, in_sqlite, *target)
    yield Row(f"{measure}, tuned", unit, tuned, InLmdb.title, in_lmdb)


def fill(paths: list[Path], users: int) -> list[float]:
    """Return the median time of adding a day to each store."""
    rng = np.random.default_rng(2)
    stores = [kind(path) for kind, path in zip(KINDS, paths, strict=True)]
    times = []
    for day in range(DAYS):
        ids = rng.choice(users, users // 20, replace=False)
        times.append([timed(partial(store.add, day, ids))[0] for store in stores])
    for store in stores:
        store.close()
    return [statistics.median(column) for column in zip(*times, strict=True)]


def ask(kind: Any, path: Path, first: int, last: int, warm: bool) -> tuple[float, list[int]]:
    """Time the question for each cohort, on a store that is just open or has just answered it."""
    results = []
    for cohort in COHORTS:
        store = kind(path)
        question = partial(store.retained, cohort, range(cohort + first, cohort + last + 1))
        for _ in range(2 * warm):
            question()
        results.append(timed(question))
        store.close()
    return statistics.mean(seconds for seconds, _ in results), [count for _, count in results]


def rows(folder: Path, users: int, repeats: int) -> Iterator[Row]:
    paths = [folder / kind.__name__ for kind in KINDS]
    yield from against_peers("Adding a day durably", "seconds", fill(paths, users))
    sizes = [float(path.stat().st_size) for path in paths]
    yield from against_peers(f"File of {DAYS} days", "bytes", sizes, "<=", 0.5)
    for question, first, last in [
        ("on day 7", 7, 7),
        ("within 7 days", 1, 7),
        ("within 30 days", 1, 30),
    ]:
        for warm in (True, False):
            places = zip(KINDS, paths, strict=True)
            trials = [partial(ask, *place, first, last, warm) for place in places]
            measure = f"Retention {question}, {'warm' if warm else 'cold'}"
            yield from against_peers(measure, "seconds", medians(trials, min(repeats, 3)), "<", 1)
