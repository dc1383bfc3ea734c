"""Listing the deletion vectors in a file of Delta Lake or Iceberg."""

from typing import NamedTuple

from . import _core
from ._files import Input, Path, import_options, source_of


class DeletionVector(NamedTuple):
    """One vector of a file. Its number will do as the option `vector` of an import."""

    number: int
    offset: int
    bytes: int
    ones: int
    data_file: str | None


def list_deletion_vectors(data: Input, *, temp_dir: Path | None = None) -> list[DeletionVector]:
    """Check and describe each deletion vector of a path, a binary file or bytes."""
    found: list[DeletionVector] = []

    def note(number: int, offset: int, size: int, ones: int, data_file: bytes | None) -> None:
        name = None if data_file is None else data_file.decode(errors="surrogateescape")
        found.append(DeletionVector(number, offset, size, ones, name))

    with source_of(data) as source:
        _core.list_deletion_vectors(source, import_options(temp_dir=temp_dir), note)
    return found
