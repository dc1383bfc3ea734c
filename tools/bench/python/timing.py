"""Timing, as the rest of the benchmark does it: trials take turns, and the median counts."""

import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Row(NamedTuple):
    measure: str
    unit: str  # "seconds" or "bytes"
    ours: float
    against: str
    theirs: float
    sign: str = ""  # of the target: "<=", "<" or none
    factor: float = 0


Trial = Callable[[], tuple[float, Any]]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Return the seconds that it took, and its answer."""
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def medians(trials: list[Trial], repeats: int) -> list[float]:
    """Run each trial once to warm up, and then in turns. All must give the same answer."""
    rounds = [[trial() for trial in trials] for _ in range(repeats + 1)]
    for results in rounds:
        if any(answer != results[0][1] for _, answer in results):
            raise RuntimeError(f"the answers differ: {results}")
    return [statistics.median(s for s, _ in column) for column in zip(*rounds[1:], strict=True)]
