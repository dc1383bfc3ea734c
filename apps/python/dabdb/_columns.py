"""Python's values and numpy's arrays as the values of a table's columns, and back."""

from __future__ import annotations

import operator
import sys
from array import array
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from decimal import Context, Decimal
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from . import _core
from ._arrays import is_numpy_like, numpy_array, words
from .errors import BadInputError

Value: TypeAlias = int | Decimal | date | datetime | str | None

TYPES = ("", "integer", "decimal", "date", "timestamp", "text")

_EPOCH = datetime(1970, 1, 1)
_EXACT = Context(prec=40)
_MAX_SCALE = 18
_UNITS = {"date": "M8[D]", "timestamp": "M8[us]"}

# A column of one type takes the values of its kin too, as long as it holds them exactly.
_KIN = [{"integer", "decimal"}, {"date", "timestamp"}]


# ---- Going in ----


class Cells(NamedTuple):
    """Values for one column: a buffer of numbers, or a tuple of texts."""

    type: str | None  # that they suggest, unless all are null
    values: object
    nulls: bytes | None = None
    scale: int = 0


def _is_null(value: Any) -> bool:
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def _spelled(value: Any) -> tuple[str | None, str | None]:
    """Return the type of a value, and its text."""
    if isinstance(value, str):
        return "text", value
    if is_numpy_like(value) and getattr(value, "shape", None) == ():
        kind = value.dtype.kind
        if kind == "M" and value == value:
            return _type_of_moments(value.dtype), str(value)
        value = Decimal(str(value)) if kind == "f" else value.item()
    if hasattr(value, "__index__") and not hasattr(value, "__len__"):
        return "integer", str(int(operator.index(value)))
    if hasattr(value, "__len__") or not _is_null(value):
        if isinstance(value, datetime) and value.utcoffset() is not None:
            raise BadInputError(f"a timestamp has no time zone, so convert {value} to a naive one")
        if isinstance(value, date):
            return "timestamp" if isinstance(value, datetime) else "date", str(value)
        if isinstance(value, Decimal | Real):
            return "decimal", str(value)
        raise TypeError(f"a value cannot be of the type {type(value).__name__}")
    return None, None


def bound(value: Any) -> object:
    """Return a value for a ? as the extension takes it, where a tuple holds a decimal's text."""
    if isinstance(value, _core.SetHandle | str):
        return value
    kind, text = _spelled(value)
    if kind == "integer" and text and -(2**63) <= int(text) < 2**64:
        return int(text)
    return (text,) if kind in ("integer", "decimal") else text


def _type_of_moments(dtype: Any) -> str:
    return "date" if sys.modules["numpy"].datetime_data(dtype)[0] in "YMWD" else "timestamp"


def _cells_of_objects(column: str, values: Iterable[Any]) -> Cells:
    items = tuple(values)
    classes = set(map(type, items))
    if classes <= {str, type(None)}:
        return Cells("text" if str in classes else None, items)
    if classes == {int} and min(items) >= -(2**63) and max(items) < 2**63:
        return Cells("integer", array("q", items))
    kinds, texts = zip(*map(_spelled, items), strict=True)
    found = set(kinds) - {None}
    if len(found) > 1 and found not in _KIN:
        raise TypeError(f'column "{column}" mixes the types {" and ".join(sorted(found))}')
    return Cells(max(found, key=TYPES.index, default=None), texts)


def _cells_of_floats(values: Any, nulls: Any) -> Cells:
    """Each stands for the shortest decimal that gives it back, as in its repr."""
    numpy = sys.modules["numpy"]
    nulls = nulls | numpy.isnan(values)
    values = numpy.where(nulls, values.dtype.type(0), values)
    wide, digits = values.astype("f8"), min(numpy.finfo(values.dtype).precision, 15)
    largest = float(numpy.abs(wide).max(initial=0))
    for scale in range(_MAX_SCALE + 1):
        if not largest * 10**scale < 10**digits:
            break
        scaled = numpy.rint(wide * 10.0**scale)
        if numpy.array_equal((scaled / 10.0**scale).astype(values.dtype), values):
            kind = None if nulls.all() else "decimal"
            return Cells(kind, scaled.astype("i8"), nulls.tobytes(), scale)
    return Cells("decimal", tuple(values.astype(str).tolist()), nulls.tobytes())


def _cells_of_moments(column: str, values: Any, nulls: Any, wanted: str | None) -> Cells:
    kind = wanted if wanted in _UNITS else _type_of_moments(values.dtype)
    nulls = nulls | sys.modules["numpy"].isnat(values)
    converted = values.astype(_UNITS[kind or ""])
    inexact = (converted.astype(values.dtype) != values) & ~nulls
    if inexact.any():
        raise BadInputError(f'column "{column}" cannot hold {values[inexact][0]} as a {kind}')
    return Cells(kind, converted.view("i8"), nulls.tobytes())


def _cells_of_array(column: str, values: Any, wanted: str | None) -> Cells:
    numpy = sys.modules["numpy"]
    if hasattr(values, "isna") and not isinstance(values.dtype, numpy.dtype):
        # As a plain array, a nullable column of pandas would be rounded to floats.
        return _cells_of_objects(column, values.to_numpy(dtype=object, na_value=None))
    plain = numpy.asarray(values)
    if plain.ndim != 1:
        raise TypeError(f'column "{column}" has {plain.ndim} dimensions')
    masked = isinstance(values, numpy.ma.MaskedArray)
    nulls = numpy.ma.getmaskarray(values) if masked else numpy.zeros(len(plain), bool)
    if plain.dtype.kind in "iub":
        return Cells("integer", plain.view("u1") if plain.dtype == bool else plain, nulls.tobytes())
    if plain.dtype.kind == "f":
        return _cells_of_floats(plain, nulls)
    if plain.dtype.kind == "M":
        return _cells_of_moments(column, plain, nulls, wanted)
    if plain.dtype.kind not in "OUT":
        raise TypeError(f"a table has no values of the type {plain.dtype}")
    return _cells_of_objects(column, (values if masked else plain).tolist())


def cells_of(column: str, values: Any, wanted: str | None) -> Cells:
    """Convert the values for a column, whose type is `wanted` if it has one yet."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f'column "{column}" needs a value for each row, not {values!r:.40}')
    if is_numpy_like(values):
        cells = _cells_of_array(column, values, wanted)
    elif isinstance(values, array | memoryview) and memoryview(values).format[-1] in "bhilqBHILQ":
        cells = Cells("integer", values)
    else:
        cells = _cells_of_objects(column, values)
    if wanted and cells.type not in (None, "text", wanted) and {cells.type, wanted} not in _KIN:
        raise TypeError(f'column "{column}" has the type {wanted}, not {cells.type}')
    return cells


# ---- Coming out ----


class Output:
    """The values of a column, as core/calls/tables.c lays them out."""

    def __init__(self, packed: memoryview) -> None:
        count, kind, self.scale, size = words(packed[:32])
        self.type = TYPES[kind]
        self.data, self.nulls = packed[32 : 32 + size], packed[32 + size : 32 + size + count]
        self.has_nulls = 1 in bytes(self.nulls)
        self.rest = packed[32 + (size + count + 7) // 8 * 8 :]

    def _reader(self) -> Callable[[int], Value]:
        if self.type == "decimal":
            return lambda number: Decimal(number).scaleb(-self.scale, _EXACT)
        if self.type == "date":
            return lambda days: date.fromordinal(_EPOCH.toordinal() + days)
        return lambda microseconds: _EPOCH + timedelta(0, 0, microseconds)

    def to_list(self) -> list[Any]:
        values: list[Any]
        if self.type == "text":
            values = str(self.data, "utf-8", "surrogateescape").split("\0")[:-1]
        elif self.type == "integer":
            values = self.data.cast("q").tolist()
        else:
            values = list(map(self._reader(), self.data.cast("q")))
        if self.has_nulls:
            return [None if null else v for v, null in zip(values, self.nulls, strict=True)]
        return values

    def to_numpy(self, floats: bool) -> Any:
        import numpy

        if self.type in _UNITS:
            values, null = numpy_array(self.data, _UNITS[self.type]), numpy.datetime64("NaT", "D")
        elif self.type == "integer" and not self.has_nulls:
            return numpy_array(self.data, "i8")
        elif floats and self.type != "text":
            values, null = numpy_array(self.data, "i8") / 10.0**self.scale, numpy.nan
        else:
            return numpy.array(self.to_list(), object)
        values[numpy_array(self.nulls, "?")] = null
        return values
