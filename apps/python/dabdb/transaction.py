"""Transactions, which open and make the objects of each kind."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING, Any, Self, TypeVar

from . import _core
from ._arrays import NO_ID, PIECE, Integers, frozen, pieces, whole
from ._columns import bound, cells_of
from ._files import (
    TUNINGS,
    Input,
    Output,
    Progress,
    choice,
    import_options,
    sink_of,
    source_of,
)
from ._object import Object
from .catalog import Catalog
from .dabtree import DabTree
from .errors import (
    ClosedError,
    Error,
    WrongKindError,
)
from .query import Ids, Query, Term
from .sequence import Sequence
from .set import Set
from .table import Columns, Rows, Table, inputs_of, table_options
from .tree import Tree

if TYPE_CHECKING:
    from .store import Store

Made = TypeVar("Made", bound=Object)


_TREE_FORMATS = ("auto", "parens", "xml")

_OPENERS: dict[str, tuple[Callable[..., Any], type]] = {
    "fid": (_core.fid_open, Set),
    "table": (_core.table_open, Table),
    "sequence": (_core.sequence_open, Sequence),
    "tree": (_core.tree_open, Tree),
    "dabtree": (_core.dabtree_open, DabTree),
}


def _unused_name() -> str:
    return f"draft:{os.urandom(16).hex()}"


class Transaction(Catalog):
    """A snapshot of a store, and a mapping from its names to their objects.

    A blob is its bytes. As a context manager it commits, or aborts on an exception. A transaction
    that is dropped while it is open aborts.
    """

    __slots__ = ("__weakref__", "_store", "_writes")

    _store: Store
    _writes: bool

    @property
    def store(self) -> Store:
        """The store that it belongs to."""
        return self._store

    @property
    def closed(self) -> bool:
        """Whether it has ended."""
        return not self._is_open

    def commit(self) -> None:
        """Keep the changes. This ends the transaction and its objects, even if it fails."""
        _core.txn_commit(self)

    def abort(self) -> None:
        """Undo the changes, and end the transaction unless it has ended."""
        with suppress(ClosedError):
            _core.txn_abort(self)

    def __enter__(self) -> Self:
        return self._checked(self)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None or not self._writes:
            self.abort()
        elif self._address:  # also if the store is closed, so that the loss is not silent
            self.commit()

    def __repr__(self) -> str:
        state = "ended" if self.closed else "write" if self._writes else "read"
        return f"<dabdb.Transaction of {self._store.path!r}: {state}>"

    # ---- Objects by name ----

    def __getitem__(self, name: str) -> Any:
        kind = self.kind(name)
        if kind == "blob":
            return self.read_blob(name)
        opener, cls = _OPENERS[kind]
        return opener(self, name, cls)._bind(self, name)

    def __setitem__(self, name: str, value: bytes | bytearray | memoryview | Integers) -> None:
        """Store bytes as a blob, or ids as a set, in place of whatever has the name."""
        if isinstance(value, bytes | bytearray | memoryview):
            self._put_blob(name, frozen(value))
        elif isinstance(value, _core.Handle) and self._is_named(value, name):
            return  # as after txn[name] |= ids
        elif isinstance(value, str | _core.Handle) and not isinstance(value, Set):
            raise TypeError(f"only bytes and ids can be assigned, not a {type(value).__name__}")
        else:
            self.create_set(name, value, replace=True)

    def _is_named(self, value: _core.Handle, name: str) -> bool:
        value._checked(None)
        return getattr(self.get(name), "_address", None) == value._address

    # ---- Sets and queries ----

    @contextmanager
    def _making(self, name: str, replace: bool, create: Callable[[str], Made]) -> Iterator[Made]:
        """Yield a new object to fill. After an exception it is gone, and has replaced nothing."""
        draft = _unused_name() if replace and name in self else name
        made = create(draft)._bind(self, name)
        try:
            yield made
            if draft != name:
                del self[name]
                self.rename(draft, name)
        except BaseException:
            with suppress(Error):
                del self[draft]
            raise

    def _making_set(self, name: str, replace: bool, length: int) -> AbstractContextManager[Set]:
        return self._making(name, replace, lambda new: _core.fid_create(self, new, length, Set))

    @contextmanager
    def _operand(self, ids: Iterable[Any], lenient: bool) -> Iterator[Ids]:
        """Yield any iterable as an operand of queries. If lenient, what is no id is left out."""
        if isinstance(ids, Ids) and not isinstance(ids, Rows):
            yield ids
            return
        with self._making_set(_unused_name(), False, 0) as made:
            if not lenient or isinstance(ids, Ids):
                made.update(ids)
            elif isinstance(ids, range) and ids.step == 1:
                made.update(range(max(ids.start, 0), min(ids.stop, NO_ID)))
            else:
                for piece in pieces(ids, lenient=True):
                    _core.fid_add_ids(made, piece)
            yield made
        del self[made.name]

    def create_set(
        self,
        name: str,
        ids: Integers = (),
        *,
        length: int = 0,
        replace: bool = False,
        tuning: str = "size",
    ) -> Set:
        """Make a set of whatever Set.update() takes, whose bits are at least `length` long."""
        tuned = choice("tuning", tuning, TUNINGS)
        if isinstance(ids, Ids):
            made = _core.query_store(self, name, ids._query(), replace, Set)._bind(self, name)
            if length > made.bits.length:
                made.bits.resize(length)
            _core.fid_tune(made, tuned)
            return made
        with self._making_set(name, replace, length) as made:
            _core.fid_tune(made, tuned)
            made.update(ids)
        return made

    def import_set(
        self, name: str, data: Input, *, progress: Progress = None, **options: Any
    ) -> Set:
        """Make a set of a path, a binary file or bytes. Most formats are told by content.

        The options are `replace`, `format`, `column` by name or number, `length`, `tuning`,
        `ranges`, `vector`, `totals` ("keep" or "skip"), `sort_memory_kib` and `temp_dir`.
        """
        with source_of(data) as source:
            made = _core.fid_import(self, name, source, import_options(**options), progress, Set)
        return made._bind(self, name)

    def query(self, expression: str, *values: Set | int | str) -> Query:
        """Open an expression such as "(a or ?) and not b", with a value for each ?."""
        query = Query(self, Term(expression, tuple(map(bound, values)), "?", self))
        query._query()  # so that a mistake shows here
        return query

    # ---- Tables ----

    def create_table(
        self,
        name: str,
        columns: Columns | None = None,
        *,
        types: Mapping[str, str] | None = None,
        replace: bool = False,
    ) -> Table:
        """Make a table of a dict of arrays or lists, or of a DataFrame.

        A column has the type of its values, unless `types` gives it one. A column that only `types`
        names is null.
        """
        chosen = dict(types or {})
        given = () if columns is None else columns.items()
        cells = {column: cells_of(column, values, chosen.get(column)) for column, values in given}
        found = {column: one.type or "text" for column, one in cells.items()}
        with self._making(name, replace, lambda new: _core.table_create(self, new, Table)) as made:
            for column, kind in {**found, **chosen}.items():
                made.add_column(column, kind)
            if cells:
                _core.table_append(made, inputs_of(cells))
        return made

    def import_table(
        self, name: str, data: Input, *, progress: Progress = None, **options: Any
    ) -> Table:
        """Make a table of CSV or the like, from a path, a binary file or bytes.

        The options are `replace`, `types` by column, `nulls` such as ["NA"], `header`, `units`,
        `decimal_mark`, `dates` ("day-first" or "month-first"), `tuning` and `temp_dir`.
        """
        with source_of(data) as source:
            made: Table = _core.table_import(
                self, name, source, progress, *table_options(**options), Table
            )
        return made._bind(self, name)

    # ---- Sequences and trees ----

    def create_sequence(self, name: str, symbols: bytes = b"") -> Sequence:
        """Make a sequence."""
        data = frozen(symbols)
        if data:
            return self.import_sequence(name, data)
        return _core.sequence_create(self, name, Sequence)._bind(self, name)

    def import_sequence(
        self,
        name: str,
        data: Input,
        *,
        replace: bool = False,
        tuning: str = "size",
        progress: Progress = None,
    ) -> Sequence:
        """Make a sequence of a path, a binary file or bytes."""
        with source_of(data) as source:
            options = import_options(replace=replace, tuning=tuning)
            made = _core.sequence_import(self, name, source, options, progress, Sequence)
        return made._bind(self, name)

    def create_tree(self, name: str, parentheses: str = "") -> Tree:
        """Make a tree, such as "(()())"."""
        if parentheses:
            return self.import_tree(name, parentheses.encode(), format="parens")
        return _core.tree_create(self, name, Tree)._bind(self, name)

    def import_tree(
        self,
        name: str,
        data: Input,
        *,
        format: str = "auto",
        replace: bool = False,
        progress: Progress = None,
    ) -> Tree:
        """Make a tree of a path, a binary file or bytes, in the format "parens" or "xml"."""
        number = choice("format of a tree", format, _TREE_FORMATS)
        with source_of(data) as source:
            options = import_options(replace=replace)
            made = _core.tree_import(self, name, source, number, options, progress, Tree)
        return made._bind(self, name)

    def create_dabtree(
        self,
        name: str,
        symbols: Integers,
        *,
        alphabet: int,
        labels: int,
        leaf: Callable[[int], int],
        combine: Callable[[int, int, int], int],
    ) -> DabTree:
        """Make a general daB-tree, whose labels are leaf(symbol) and combine(left, right, length).

        The functions are called only now. The number of symbols is a power of two.
        """
        array = whole(symbols)
        made = _core.dabtree_create(self, name, array, alphabet, labels, leaf, combine, DabTree)
        return made._bind(self, name)

    # ---- Blobs ----

    def _put_blob(self, name: str, data: bytes) -> None:
        if len(data) <= PIECE:
            with suppress(WrongKindError):
                return _core.blob_put(self, name, data)
        self.import_blob(name, data, replace=True)

    def read_blob(self, name: str, offset: int = 0, size: int | None = None) -> bytes:
        """Return `size` bytes of a blob from an offset, or all from there."""
        size = max(self.blob_size(name) - offset, 0) if size is None else size
        if size <= PIECE:
            return bytes(_core.blob_read(self, name, offset, size))
        starts = range(0, size, PIECE)
        return b"".join(
            _core.blob_read(self, name, offset + i, min(PIECE, size - i)) for i in starts
        )

    def blob_size(self, name: str) -> int:
        """Count the bytes of a blob."""
        return _core.blob_size(self, name)

    def import_blob(
        self, name: str, data: Input, *, replace: bool = False, progress: Progress = None
    ) -> None:
        """Make a blob of a path, a binary file or bytes."""
        with source_of(data) as source:
            _core.blob_import(self, name, source, import_options(replace=replace), progress)

    def export_blob(self, name: str, output: Output, *, progress: Progress = None) -> None:
        """Write a blob to a path or a binary file."""
        with sink_of(output, self._store.path) as sink:
            _core.blob_export(self, name, sink, progress)
