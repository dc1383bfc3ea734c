"""Verifying a store, and recovering what is left of a damaged one."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _core
from ._arrays import words
from ._files import Path, Progress
from .errors import DamagedError, _about_files

_NO_PAGE = 2**64 - 1


@dataclass(frozen=True)
class Fault:
    """One fault or one loss. `positions` are those of the object's bit vector `part`."""

    area: str
    cause: str
    page: int | None
    file_page: int | None
    name: str | None
    kind: str | None
    part: int
    positions: range


@dataclass(frozen=True)
class Report:
    """What was wrong or lost, and how much was read."""

    faults: list[Fault]
    pages: int
    objects: int
    blocks: int


def _fault_of(*fields: Any) -> Fault:
    area, cause, page, file_page, name, kind, part, begin, end = fields
    return Fault(
        area,
        cause.decode(errors="backslashreplace"),
        None if page == _NO_PAGE else page,
        None if file_page == _NO_PAGE else file_page,
        None if name is None else name.decode(errors="surrogateescape"),
        None if name is None else kind,
        part,
        range(begin, end),
    )


def _report_of(run: Callable[[Callable[..., None]], memoryview]) -> Report:
    faults: list[Fault] = []
    with _about_files():
        return Report(faults, *words(run(lambda *fields: faults.append(_fault_of(*fields)))))


def verify(path: Path, *, check: bool = True, progress: Progress = None) -> Report:
    """Check everything in a store. Damage raises DamagedError, or without `check` is reported."""
    report = _report_of(lambda note: _core.verify(os.fsencode(path), note, progress))
    if check and report.faults:
        count, first = len(report.faults), report.faults[0].cause
        raise DamagedError(f"{os.fsdecode(path)}: fault 1 of {count}: {first}")
    return report


def recover(damaged: Path, new: Path, *, progress: Progress = None) -> Report:
    """Build a new store from the sound blocks of a damaged one. The report lists each loss."""
    paths = os.fsencode(damaged), os.fsencode(new)
    return _report_of(lambda note: _core.recover(*paths, note, progress))
