"""Paths, files and bytes as the library's sources and sinks."""

from __future__ import annotations

import io
import logging
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any, TypeAlias

from ._arrays import frozen
from .errors import FileError, InvalidError, _about_files

Path: TypeAlias = str | os.PathLike[str] | os.PathLike[bytes]
Input: TypeAlias = Path | bytes | bytearray | memoryview | IO[bytes]
Output: TypeAlias = Path | IO[bytes]
Progress: TypeAlias = Callable[[int, int], object] | None
Source: TypeAlias = tuple[object, bytes | str | None, Callable[[bytes], None]]
Sink: TypeAlias = tuple[Callable[[bytes], object], bytes | str | None]
ImportOptions: TypeAlias = tuple[object, ...]

TUNINGS = ("size", "speed")


def choice(what: str, word: str, choices: tuple[str, ...]) -> int:
    """Return the number that the library has for a word."""
    if word not in choices:
        raise InvalidError(f"{word!r} is no {what}; there are {', '.join(map(repr, choices))}")
    return choices.index(word)


def import_options(
    *,
    format: str = "auto",
    column: str | int | None = None,
    length: int | None = None,
    replace: bool = False,
    sort_memory_kib: int = 0,
    temp_dir: Path | None = None,
    totals: str = "auto",
    tuning: str = "size",
    ranges: bool = False,
    vector: str | int | None = None,
) -> ImportOptions:
    """Return the fields of dab_import_options, in the order that the extension takes."""
    return (
        format,
        None if column is None else str(column),
        length,
        replace,
        sort_memory_kib,
        None if temp_dir is None else os.fsencode(temp_dir),
        choice("rule for totals", totals, ("auto", "keep", "skip")),
        choice("tuning", tuning, TUNINGS),
        ranges,
        None if vector is None else str(vector),
    )


def _notice(message: bytes) -> None:
    logging.getLogger("dabdb").warning("%s", message.decode(errors="backslashreplace"))


def _name_of(file: object) -> str | None:
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file must be opened in binary mode")
    name = getattr(file, "name", None)
    return name if isinstance(name, str) else None


@contextmanager
def source_of(data: Any) -> Iterator[Source]:
    if isinstance(data, str | os.PathLike):
        with _about_files():
            file = io.FileIO(data)
        with file:
            # A pipe may block, and then only Python's own read() is sure to heed Ctrl-C.
            regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            yield file.fileno() if regular else file.read, os.fsencode(data), _notice
    elif hasattr(data, "read"):
        yield data.read, _name_of(data), _notice
    else:
        yield frozen(data), None, _notice


def _write_all(file: io.RawIOBase, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        with _about_files():
            written = file.write(rest)
        if written is None:
            raise FileError("the output would block")
        rest = rest[written:]


@contextmanager
def _replacing(path: str) -> Iterator[io.FileIO]:
    """Yield a file that takes the place of the path only once it is whole."""
    draft = os.path.join(os.path.dirname(path), f".dabdb-{os.urandom(8).hex()}")
    with _about_files():
        try:
            file = io.FileIO(draft, "x")
        except OSError as error:
            error.filename = path
            raise
    try:
        with file:
            with suppress(FileNotFoundError):
                os.fchmod(file.fileno(), stat.S_IMODE(os.stat(path).st_mode))
            yield file
        with _about_files():
            os.replace(draft, path)
    except BaseException:
        with suppress(FileNotFoundError):
            os.unlink(draft)
        raise


def is_same_file(one: Path, other: Path) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return False


@contextmanager
def sink_of(output: Any, store_path: str) -> Iterator[Sink]:
    if isinstance(output, io.RawIOBase):
        yield partial(_write_all, output), _name_of(output)
    elif not isinstance(output, str | os.PathLike):
        yield output.write, _name_of(output)
    elif is_same_file(output, store_path):
        raise InvalidError(f"{os.fsdecode(output)} is the store itself")
    elif os.path.exists(output) and not os.path.isfile(output):
        with _about_files():
            device = io.FileIO(output, "w")
        with device:
            yield partial(_write_all, device), os.fsencode(output)
    else:
        with _replacing(os.path.realpath(os.fsdecode(output))) as file:
            yield partial(_write_all, file), os.fsencode(output)


def gathered(export: Callable[[IO[bytes]], object]) -> bytes:
    """Return what an export writes."""
    output = io.BytesIO()
    export(output)
    return output.getvalue()
