"""Stored tables, and the rows that a condition picks from one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, SupportsIndex, TypeAlias

from . import _columns, _core
from ._arrays import NO_ID, Integers, pieces, whole, words
from ._columns import Cells, Value, bound, cells_of
from ._files import TUNINGS, Input, Output, Path, Progress, choice, source_of
from ._object import Object, counted, flattened
from .errors import InvalidError, NotFoundError, OutOfRangeError
from .query import Ids, Query, Term

# Arrays or any iterables by the names of their columns. A DataFrame will do.
Columns: TypeAlias = Mapping[str, Any]
Names: TypeAlias = Iterable[str] | None

_COUNT, _SUM, _MIN, _MAX = range(4)
_ROWS_AT_A_TIME = 4096


def table_options(
    *,
    replace: bool = False,
    header: bool = True,
    decimal_mark: str | None = None,
    dates: str = "auto",
    types: Mapping[str, str] | None = None,
    nulls: Iterable[str] = (),
    temp_dir: Path | None = None,
    units: bool = False,
    tuning: str = "size",
) -> tuple[Any, ...]:
    """Return the fields of dab_table_import_options, in the order that the extension takes."""
    if decimal_mark is not None:
        choice("decimal mark", decimal_mark, (".", ","))
    return (
        replace,
        not header,
        ord(decimal_mark or "\0"),
        choice("order of dates", dates, ("auto", "day-first", "month-first")),
        tuple(chain.from_iterable((types or {}).items())),
        (nulls,) if isinstance(nulls, str) else tuple(nulls),
        None if temp_dir is None else os.fsencode(temp_dir),
        units,
        choice("tuning", tuning, TUNINGS),
    )


def inputs_of(cells: Mapping[str, Cells]) -> tuple[object, ...]:
    """Return converted columns as the extension takes them."""
    return tuple((name, *one[1:]) for name, one in cells.items())


class Selection:
    """What can be asked of a whole table, and of some of its rows."""

    __slots__ = ()

    def _scope(self) -> tuple[Table, _core.Handle | None]:
        """Return the table, and the query of the rows unless they are all."""
        raise NotImplementedError

    def _ids(self) -> Query:
        raise NotImplementedError

    # ---- Aggregates ----

    def _aggregate(self, aggregate: int, column: str | None, by: str | None = None) -> Any:
        results = _columns.Output(_core.table_aggregate(*self._scope(), aggregate, column, by))
        if by is None:
            return results.to_list()[0]
        return dict(zip(_columns.Output(results.rest).to_list(), results.to_list(), strict=True))

    def count(self, column: str | None = None) -> int:
        """Count the rows, or a column's values that are not null."""
        return int(self._aggregate(_COUNT, column))

    def sum(self, column: str) -> Any:
        """Add up a column exactly. The sum of no values is None."""
        return self._aggregate(_SUM, column)

    def min(self, column: str | None = None) -> Any:
        """Return a column's least value or None; without a column, the least id."""
        return Ids.min(self._ids()) if column is None else self._aggregate(_MIN, column)

    def max(self, column: str | None = None) -> Any:
        """Return a column's greatest value or None; without a column, the greatest id."""
        return Ids.max(self._ids()) if column is None else self._aggregate(_MAX, column)

    def group_by(
        self,
        column: str,
        *,
        count: str | None = None,
        sum: str | None = None,
        min: str | None = None,
        max: str | None = None,
    ) -> dict[Any, Any]:
        """Count the rows of each value of a column, or take one aggregate of another column.

        The values ascend, with None first.
        """
        asked = [pair for pair in enumerate((count, sum, min, max)) if pair[1] is not None]
        if len(asked) > 1:
            raise InvalidError("group_by() takes one aggregate at a time")
        aggregate, of = asked[0] if asked else (_COUNT, None)
        return dict(self._aggregate(aggregate, of, column))

    # ---- Rows ----

    def _page(
        self, order_by: str | None, descending: bool, offset: int, limit: int | None
    ) -> memoryview:
        if descending and order_by is None:
            raise InvalidError("descending needs order_by")
        # A small limit needs no count to bound it.
        if limit is None or limit > _ROWS_AT_A_TIME:
            left = max(self.count() - offset, 0)
            limit = left if limit is None else min(limit, left)
        if order_by is None:
            return _core.query_read(self._ids()._query(), 0, offset, limit).cast("Q")
        return _core.table_order(*self._scope(), order_by, descending, offset, limit).cast("Q")

    def order_by(
        self, column: str, *, descending: bool = False, offset: int = 0, limit: int | None = None
    ) -> list[int]:
        """Return the ids in the order of a column. Null is the least value, and ties go by id."""
        return self._page(column, descending, offset, limit).tolist()

    def rows(
        self,
        columns: Names = None,
        *,
        order_by: str | None = None,
        descending: bool = False,
        offset: int = 0,
        limit: int | None = None,
    ) -> Iterator[tuple[Value, ...]]:
        """Iterate over tuples of the values of some columns, or of all."""
        table = self._scope()[0]
        names = table._names(columns)
        batches: Iterable[memoryview]
        if order_by is None and limit is None and not offset and not descending:
            batches = self._ids()._batches(0)
        else:
            ids = self._page(order_by, descending, offset, limit)
            batches = (ids[i : i + _ROWS_AT_A_TIME] for i in range(0, len(ids), _ROWS_AT_A_TIME))
        return flattened(table, (table._tuples(batch, names) for batch in batches))

    def to_columns(
        self,
        columns: Names = None,
        *,
        order_by: str | None = None,
        descending: bool = False,
        offset: int = 0,
        limit: int | None = None,
        floats: bool = False,
    ) -> dict[str, Any]:
        """Return a numpy array for each column, as Table.fetch() does. pandas takes the dict."""
        ids = self._page(order_by, descending, offset, limit)
        return self._scope()[0].fetch(ids, columns, floats=floats)

    def export_rows(
        self,
        output: Output,
        format: str = "csv",
        *,
        columns: Names = None,
        order_by: str | None = None,
        descending: bool = False,
        offset: int = 0,
        limit: int | None = None,
        progress: Progress = None,
    ) -> None:
        """Write the rows as "csv", "tsv", "excel", "jsonl" or "aligned" text."""
        table, rows = self._scope()
        page = order_by, descending, offset, NO_ID if limit is None else limit
        with table._sink(output) as sink:
            _core.table_export(table, rows, sink, progress, format, table._names(columns), *page)


class Rows(Selection, Query):
    """The ids of the rows that meet a condition. It is lazy, as any Query is."""

    __slots__ = ()

    def _scope(self) -> tuple[Table, _core.Handle]:
        assert self._source.table is not None
        return self._source.table, self._query()

    def _ids(self) -> Query:
        return self

    def _query(self) -> _core.Handle:
        if self._handle is None:
            source = self._source
            assert source.table is not None
            self._handle = _core.table_where(source.table, source.text, source.values, _core.Handle)
        return self._handle

    def _term(self) -> Term:
        return self._source

    def count(self, column: str | None = None) -> int:
        """Count the rows, or a column's values that are not null."""
        return len(self) if column is None else super().count(column)

    def where(self, condition: str, *values: Any) -> Rows:
        """Narrow the rows by a further condition."""
        narrowed: Rows = self & self._scope()[0].where(condition, *values)
        return narrowed

    def update(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> int:
        """Give each of the rows the same values, by the names of their columns. Count the rows."""
        table, rows = self._scope()
        columns = {name: [value] for name, value in {**(values or {}), **more}.items()}
        return _core.table_update_where(table, rows, table._inputs(columns))

    def delete(self) -> int:
        """Delete the rows, and count them."""
        return _core.table_delete_where(*self._scope())


class Table(_core.Handle, Object, Selection):
    """Rows with ids that never change. Iterating gives the ids, and table[id] a row as a dict."""

    __slots__ = ("__weakref__", "_name", "_txn")

    def _summary(self) -> str:
        names = list(self.columns)
        return f"{counted(len(self), 'row')} of {', '.join(names[:8])}{', ...' * (len(names) > 8)}"

    def _scope(self) -> tuple[Table, None]:
        return self, None

    def _ids(self) -> Query:
        return self.where("true")

    def _rows_of(self, source: Term) -> Rows:
        return Rows(self._txn, source)

    # ---- Columns ----

    @property
    def columns(self) -> dict[str, str]:
        """The type of each column: "integer", "decimal", "date", "timestamp" or "text"."""
        listed = str(_core.table_columns(self), "utf-8", "surrogateescape").split("\0")[:-1]
        return dict(zip(listed[::2], listed[1::2], strict=True))

    def _names(self, columns: Names) -> tuple[str, ...]:
        if isinstance(columns, str):
            return (columns,)
        return tuple(self.columns if columns is None else columns)

    def column_bytes(self, column: str) -> int:
        """Measure what a column takes in the store."""
        return _core.table_column_bytes(self, column)

    def add_column(self, column: str, type: str) -> None:
        """Add a column, which is null in the rows that are there."""
        _core.table_add_column(self, column, type)

    def drop_column(self, column: str) -> None:
        """Remove a column."""
        _core.table_drop_column(self, column)

    # ---- Questions ----

    def __len__(self) -> int:
        return words(_core.table_stat(self))[0]

    @property
    def next_id(self) -> int:
        """The id that the next row will get."""
        return words(_core.table_stat(self))[1]

    def __iter__(self) -> Iterator[int]:
        return iter(self._ids())

    def __contains__(self, id: object) -> bool:
        return id in self._ids()

    def __getitem__(self, id: SupportsIndex) -> dict[str, Value]:
        names = self._names(None)
        try:
            return dict(zip(names, next(self._tuples(whole([id]), names), ()), strict=True))
        except OutOfRangeError:
            raise NotFoundError(f"there is no row {id}") from None

    def where(self, condition: str, *values: Any) -> Rows:
        """Pick rows by a condition such as "delay > ? and origin = ?", with a value for each ?."""
        rows = self._rows_of(Term(condition, tuple(map(bound, values)), "?", self._txn, self))
        rows._query()  # so that a mistake shows here
        return rows

    def _values(self, ids: memoryview, column: str) -> _columns.Output:
        return _columns.Output(_core.table_fetch(self, ids, column))

    def _tuples(self, ids: memoryview, names: tuple[str, ...]) -> Iterator[tuple[Value, ...]]:
        return zip(*(self._values(ids, name).to_list() for name in names), strict=True)

    def fetch(
        self, ids: Integers, columns: Names = None, *, floats: bool = False
    ) -> dict[str, Any]:
        """Return a numpy array for each column, with the values of these rows.

        Integers are int64, and dates and timestamps datetime64 with NaT for null. Text, decimals,
        and integers among which is a null are objects; with `floats` the last two are float64.
        """
        rows = whole(ids)
        return {name: self._values(rows, name).to_numpy(floats) for name in self._names(columns)}

    export = Selection.export_rows

    # ---- Changes ----

    def _inputs(self, columns: Columns) -> tuple[object, ...]:
        types = self.columns
        return inputs_of(
            {name: cells_of(name, values, types.get(name)) for name, values in columns.items()}
        )

    def append(self, columns: Columns) -> range:
        """Add rows, which are null in the columns left out. Return their ids."""
        first, end = words(_core.table_append(self, self._inputs(columns)))
        return range(first, end)

    def append_from(self, data: Input, *, progress: Progress = None, **options: Any) -> int:
        """Add the rows of a file, with the options of import_table(). Count them."""
        with source_of(data) as source:
            return _core.table_append_from(self, source, progress, *table_options(**options))

    def update(self, ids: Integers, columns: Columns) -> None:
        """Give each of these rows its own values."""
        _core.table_update(self, whole(ids), self._inputs(columns))

    def delete(self, ids: Integers) -> int:
        """Delete the rows that are there among these, and count them."""
        if isinstance(ids, Ids):
            return _core.table_delete_where(self, ids._query())
        return sum(_core.table_delete(self, piece) for piece in pieces(ids, lenient=True))

    def __delitem__(self, id: SupportsIndex) -> None:
        if not self.delete([id]):
            raise NotFoundError(f"there is no row {id}")
