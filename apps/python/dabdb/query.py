"""Ordered sets of ids that can be read and combined, and the lazy results of combining them."""

from __future__ import annotations

import operator
from abc import abstractmethod
from array import array
from collections.abc import Iterable, Iterator
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import reduce
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _core
from ._arrays import NO_ID, cover_of, numpy_array, position_of
from ._files import Output, Progress, gathered, sink_of
from ._object import batch_sizes, flattened
from .errors import Error, InvalidError, NoAnswerError

if TYPE_CHECKING:
    from .table import Table
    from .transaction import Transaction


@dataclass(slots=True)
class Term:
    """An expression with its bound values."""

    text: str
    values: tuple[object, ...]
    # What joins its parts at the top: "" if it has one part, and "?" if that is unknown.
    joint: str = ""
    # The transaction in which its names are looked up, if it may have any.
    home: Transaction | None = None
    # The table that it is a condition of.
    table: Table | None = None

    def within(self, joint: str) -> str:
        """Return the text as an operand of that joint, in brackets only if it needs them."""
        return self.text if self.joint in ("", joint) else f"({self.text})"


def _term_of(operand: object) -> Term | None:
    if isinstance(operand, (_core.SetHandle, Query)):  # far sooner than an abstract class tells
        return operand._term()  # type: ignore[union-attr]
    if isinstance(operand, range) and operand.step == 1 and 0 <= operand.start <= NO_ID:
        return Term("?..?", (operand.start, min(max(operand.start, operand.stop), NO_ID)))
    return None


def _operand_for(left: object, right: Any) -> Any:
    return right if isinstance(left, Ids) else set(right)


def _is_expressible(joint: str, terms: list[Term], subtracts: bool = False) -> bool:
    """Tell whether one expression gives what the operation gives on sets.

    A condition of a table matches only live rows, and its negation matches no null.
    """
    tables = {None if term.table is None else term.table._address for term in terms}
    if len(tables - {None}) > 1:
        return False
    if subtracts:
        return terms[-1].table is None
    return joint == "and" or (len(tables) == 1 if joint == "or" else tables == {None})


def _query_of(txn: Transaction, text: str, joint: str, terms: list[Term]) -> Query:
    homes = {term.home for term in terms if term.home is not None}
    if len(homes) > 1:
        raise InvalidError("expressions with names from two transactions cannot be combined")
    home = homes.pop() if homes else None
    values = tuple(chain.from_iterable(term.values for term in terms))
    for term in terms:
        if term.table is not None:
            return term.table._rows_of(Term(text, values, joint, home, term.table))
    return Query(txn if home is None else home, Term(text, values, joint, home))


class Ids(AbstractSet[int]):
    """Ids in ascending order: a stored Set, or a lazy Query.

    With other ids or a range, the operators & | ^ - give a Query. With anything else they give a
    built-in set.
    """

    __slots__ = ()

    _txn: Transaction

    @abstractmethod
    def _term(self) -> Term:
        """Return these ids as an operand."""

    @abstractmethod
    def _query(self) -> _core.Handle:
        """Return an open query of these ids."""

    @abstractmethod
    def count(self) -> int:
        """Count the ids. Unlike len(), this can exceed sys.maxsize."""

    @abstractmethod
    def rank(self, id: SupportsIndex, /) -> int:
        """Count the ids below this one."""

    @abstractmethod
    def select(self, k: SupportsIndex, /) -> int:
        """Return the id that has k others before it."""

    @abstractmethod
    def export(self, output: Output, format: str = "ints", *, progress: Progress = None) -> None:
        """Write the ids to a path or a binary file, in any format of a FID."""

    def __len__(self) -> int:
        return self.count()

    # ---- Reading ----

    def _batches(self, start: int) -> Iterator[memoryview]:
        query = self._query()
        for size in batch_sizes():
            batch = _core.query_read(query, start, 0, size).cast("Q")
            yield batch
            if len(batch) < size:
                return
            start = batch[-1] + 1

    def _batches_backward(self) -> Iterator[memoryview]:
        query, end, sizes = self._query(), NO_ID, batch_sizes(last=1 << 20)
        while left := self.rank(end):
            size = min(next(sizes), left)
            end = self.select(left - size)
            yield _core.query_read(query, end, 0, size).cast("Q")[::-1]

    def __iter__(self) -> Iterator[int]:
        return self.iter_from(0)

    def __reversed__(self) -> Iterator[int]:
        return flattened(self._txn, self._batches_backward())

    def iter_from(self, start: SupportsIndex) -> Iterator[int]:
        """Iterate over the ids from this one on."""
        return flattened(self._txn, self._batches(min(max(operator.index(start), 0), NO_ID)))

    @overload
    def __getitem__(self, index: SupportsIndex) -> int: ...

    @overload
    def __getitem__(self, index: slice) -> Any: ...

    def __getitem__(self, index: SupportsIndex | slice) -> Any:
        """Return the id at an index, or a slice: a Query, or with a step a list."""
        if not isinstance(index, slice):
            k = operator.index(index)
            return self.select(k if k >= 0 else position_of(k, self.count()))
        begin, end, step = cover_of(index, self.count())
        part: Any = self & (
            range(self.select(begin), self.select(end - 1) + 1) if end else range(0)
        )
        return part if step == 1 else part._all().cast("Q")[::step].tolist()

    def min(self) -> int:
        """Return the smallest id."""
        return self.select(0)

    def max(self) -> int:
        """Return the largest id."""
        return self.select(max(self.count() - 1, 0))

    def _all(self) -> memoryview:
        return _core.query_read(self._query(), 0, 0, self.count())

    def to_numpy(self) -> Any:
        """Return the ids as a numpy array of uint64."""
        return numpy_array(self._all(), "Q")

    __array_priority__ = 1.0  # or `array & ids` would be numpy's AND of the bits of each id

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise InvalidError("the ids cannot be an array without a copy")
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype, copy=False)

    def to_array(self) -> array[int]:
        """Return the ids as an array.array, which needs no numpy."""
        result = array("Q")
        result.frombytes(self._all())
        return result

    def to_bytes(self, format: str) -> bytes:
        """Return what export() would write."""
        return gathered(lambda output: self.export(output, format))

    def to_roaring(self, bits: int = 32) -> bytes:
        """Return portable Roaring, for pyroaring's BitMap or, with 64 bits, its BitMap64."""
        if bits not in (32, 64):
            raise InvalidError(f"Roaring has 32 or 64 bits, not {bits}")
        return self.to_bytes("roaring" if bits == 32 else "roaring64")

    def _preview(self) -> str:
        first = list(islice(self, 6))
        return "{" + ", ".join(map(str, first[:5])) + (", ...}" if len(first) > 5 else "}")

    # ---- Combining ----

    @classmethod
    def _from_iterable(cls, values: Iterable[Any]) -> set[Any]:
        return set(values)

    def _combine(self, name: str, other: Any, joint: str, negation: str = "") -> Any:
        left, right = self._term(), _term_of(other)
        if right is None:
            return getattr(AbstractSet, name)(self, other)
        if name == "__rsub__":
            left, right = right, left
        text = f"{left.within(joint)} {joint} {negation}{right.within(negation or joint)}"
        if left.home is None and right.home is None:  # the usual case, of bound sets alone
            return Query(self._txn, Term(text, left.values + right.values, joint))
        if not _is_expressible(joint, [left, right], bool(negation)):
            return getattr(set(self), name)(set(other))
        return _query_of(self._txn, text, joint, [left, right])

    def __and__(self, other: Iterable[Any]) -> Any:
        return self._combine("__and__", other, "and")

    def __or__(self, other: Iterable[Any]) -> Any:
        return self._combine("__or__", other, "or")

    def __xor__(self, other: Iterable[Any]) -> Any:
        return self._combine("__xor__", other, "xor")

    def __sub__(self, other: Iterable[Any]) -> Any:
        return self._combine("__sub__", other, "and", "not ")

    def __rsub__(self, other: Iterable[Any]) -> Any:
        return self._combine("__rsub__", other, "and", "not ")

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def _join(self, joint: str, others: tuple[Iterable[Any], ...]) -> Any:
        terms = [term for term in map(_term_of, (self, *others)) if term is not None]
        if len(terms) <= len(others) or not _is_expressible(joint, terms):
            return reduce(operator.or_ if joint == "or" else operator.and_, map(set, others), self)
        text = f" {joint} ".join(term.within(joint) for term in terms)
        return _query_of(self._txn, text, joint, terms)

    def union(self, *others: Iterable[Any]) -> Any:
        """Return the ids that are here or in any of the others."""
        return self._join("or", others)

    def intersection(self, *others: Iterable[Any]) -> Any:
        """Return the ids that are here and in all of the others."""
        return self._join("and", others)

    def difference(self, *others: Iterable[Any]) -> Any:
        """Return the ids that are here and in none of the others."""
        return reduce(lambda ids, other: ids - _operand_for(ids, other), others, self.union())

    def symmetric_difference(self, other: Iterable[Any]) -> Any:
        """Return the ids that are here or in the other, but not in both."""
        return self ^ other

    # ---- Comparing ----

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        """Tell whether no id is in both."""
        return not self & other

    def issubset(self, other: Iterable[Any]) -> bool:
        """Tell whether every id is in the other too."""
        return self <= set(other) if _term_of(other) is None else not self - other

    def issuperset(self, other: Iterable[Any]) -> bool:
        """Tell whether every member of the other is here too."""
        return self >= set(other) if _term_of(other) is None else not self.__rsub__(other)

    def __le__(self, other: AbstractSet[Any]) -> bool:
        return not self - other if isinstance(other, Ids) else super().__le__(other)

    def __ge__(self, other: AbstractSet[Any]) -> bool:
        return not other - self if isinstance(other, Ids) else super().__ge__(other)

    def __eq__(self, other: object) -> bool:
        return not self ^ other if isinstance(other, Ids) else super().__eq__(other)

    __hash__ = None  # type: ignore[assignment]


class Query(Ids):
    """Ids that are worked out each time that they are asked for, from the sets as they are then."""

    __slots__ = ("_handle", "_source", "_txn")

    def __init__(self, txn: Transaction, source: Term) -> None:
        self._txn = txn._checked(txn)
        self._source = source
        self._handle: _core.Handle | None = None

    def _query(self) -> _core.Handle:
        if self._handle is None:
            source = self._source
            self._handle = _core.query_open(self._txn, source.text, source.values, _core.Handle)
        return self._handle

    def _term(self) -> Term:
        source = self._source
        if source.joint != "?" or not any(
            w in source.text.lower() for w in ("not", "all", "least")
        ):
            return source
        # These may take a complement, which would grow beside a longer operand.
        values = (*source.values, _core.query_length(self._query()))
        return Term(f"({source.text}) and 0..?", values, "and", source.home)

    def count(self) -> int:
        """Count the ids. Unlike len(), this can exceed sys.maxsize."""
        return _core.query_count(self._query())

    def __len__(self) -> int:
        return _core.query_count(self._handle or self._query())

    def __bool__(self) -> bool:
        return not _core.query_is_empty(self._query())

    def __contains__(self, value: Any) -> bool:
        id = operator.index(value) if hasattr(value, "__index__") else -1
        return bool(self & (range(id, id + 1) if 0 <= id < NO_ID else range(0)))

    def rank(self, id: SupportsIndex, /) -> int:
        """Count the ids below this one."""
        below: Query = self & range(operator.index(id))
        return below.count()

    def select(self, k: SupportsIndex, /) -> int:
        """Return the id that has k others before it."""
        found = _core.query_read(self._query(), 0, k, 1).cast("Q")
        if not found:
            raise NoAnswerError(f"the query has no id with {k} others before it")
        return found[0]

    def export(self, output: Output, format: str = "ints", *, progress: Progress = None) -> None:
        """Write the ids to a path or a binary file, in any format of a FID."""
        with sink_of(output, self._txn.store.path) as sink:
            _core.query_export(self._query(), format, sink, progress)

    def __repr__(self) -> str:
        text = self._source.text if len(self._source.text) <= 60 else self._source.text[:57] + "..."
        try:
            summary = self._preview()
        except Error as error:
            summary = str(error)
        return f"<dabdb.{type(self).__name__} {text!r}: {summary}>"
