"""The exceptions. Each is a dabdb.Error, and also the built-in exception that fits its cause."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager


class Error(Exception):
    """The base of all errors of dabdb."""


class ClosedError(Error, ValueError):
    """The transaction has ended, or the store is closed."""


class ForkedError(ClosedError):
    """The store was opened by the parent process. Open it anew."""


class NotFoundError(Error, KeyError):
    """There is no such name, or no such member."""

    def __str__(self) -> str:
        return Exception.__str__(self)  # KeyError would put the message in quotes


class NoAnswerError(Error, IndexError):
    """A sound question has no answer, such as a select past the last id."""


class OutOfRangeError(Error, IndexError, ValueError):
    """A position lies outside its object, or a number outside its type."""


class ExistsError(Error, ValueError):
    """The name is taken."""


class WrongKindError(Error, TypeError):
    """The name belongs to another kind of object."""


class ReadOnlyError(Error):
    """A read transaction or a read-only store was asked for a change."""


class InvalidError(Error, ValueError):
    """An argument or a call is never valid."""


class BadInputError(Error, ValueError):
    """A file or an expression is malformed."""


class LimitError(Error, ValueError):
    """Something is past a documented limit."""


class PoisonedError(Error):
    """A change failed half-way, so the transaction can only be aborted."""


class OutOfMemoryError(Error, MemoryError):
    """There is not enough memory."""


class FileError(Error, OSError):
    """A file could not be used. It has an errno if the system gave one."""


class MissingFileError(FileError, FileNotFoundError):
    """The store or the input does not exist."""


class FileTakenError(FileError, FileExistsError, ExistsError):
    """There is a file where a new store was to be."""


class AccessError(FileError, PermissionError):
    """The system refused access to a file."""


class BusyError(FileError, TimeoutError):
    """Another writer holds the lock."""


class NotAStoreError(FileError):
    """The file is something else."""


class NewerFormatError(FileError):
    """The store or the object needs a later release."""


class DamagedError(FileError):
    """The store is damaged."""


_NO_STORE, _NO_SPACE, _IO = 10, 16, 17

# By the numbers of dab_status, which are stable.
_BY_STATUS: dict[int, type[Error]] = {
    1: NoAnswerError,
    2: OutOfRangeError,
    3: NotFoundError,
    4: ExistsError,
    5: WrongKindError,
    6: ReadOnlyError,
    7: InvalidError,
    8: BadInputError,
    9: LimitError,
    11: NotAStoreError,
    12: NewerFormatError,
    13: DamagedError,
    14: BusyError,
    15: OutOfMemoryError,
    18: PoisonedError,
    19: ForkedError,
}

_BY_ERRNO: dict[int | None, type[FileError]] = {
    errno.ENOENT: MissingFileError,
    errno.EACCES: AccessError,
    errno.EPERM: AccessError,
}


def _from_status(status: int, cause: bytes, number: int) -> Error:
    message = cause.decode(errors="backslashreplace")
    if status not in (_NO_STORE, _NO_SPACE, _IO):
        return _BY_STATUS.get(status, Error)(message)
    if status == _NO_STORE:
        number = errno.ENOENT
    number = number or (errno.ENOSPC if status == _NO_SPACE else errno.EIO)
    return _BY_ERRNO.get(number, FileError)(number, message)


@contextmanager
def _about_files() -> Iterator[None]:
    """Bring the system's errors into the hierarchy. What exists already is a file here."""
    try:
        yield
    except ExistsError as error:
        raise FileTakenError(errno.EEXIST, str(error)) from None
    except Error:
        raise
    except OSError as error:
        kind = _BY_ERRNO.get(error.errno, FileError)
        raise kind(error.errno, error.strerror, error.filename) from None
