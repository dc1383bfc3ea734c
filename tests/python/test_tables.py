"""Tables against SQLite."""

import io
import operator
import sqlite3
from array import array
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal, localcontext

import numpy as np
import pytest

TYPES = {"n": "integer", "price": "decimal", "day": "date", "at": "timestamp", "word": "text"}
MAKERS = {
    "n": lambda rng: rng.choice([rng.randint(-5, 5), rng.randint(-(2**50), 2**50)]),
    "price": lambda rng: Decimal(rng.randint(-40, 40)) / 4,
    "day": lambda rng: date(1969, 12, 20) + timedelta(rng.randrange(30)),
    "at": lambda rng: datetime(2001, 1, 1) + timedelta(0, rng.randrange(9), rng.choice([0, 7])),
    "word": lambda rng: rng.choice(["a", "b", "it's", "é", "a,b", "? or true"]),
}


def some_value(rng, column):
    return None if rng.random() < 0.15 else MAKERS[column](rng)


def in_sql(value):
    """Quarters are exact as floats, and ISO text sorts as its dates do."""
    if isinstance(value, Decimal):
        return float(value)
    return str(value) if isinstance(value, date) else value


def all_in_sql(rows):
    return [tuple(map(in_sql, row)) for row in rows]


def some_condition(rng, depth=2):
    column = rng.choice(list(TYPES))
    if depth and rng.random() < 0.6:
        (left, first), (right, second) = (some_condition(rng, depth - 1) for _ in range(2))
        return f"({left}) {rng.choice(['and', 'or', 'and not'])} ({right})", first + second
    test = rng.choice(["= ?", "!= ?", "< ?", ">= ?", "between ? and ?", "in (?, ?)", "is null"])
    return f"{column} {test}", [some_value(rng, column) for _ in range(test.count("?"))]


class Pair:
    """A table and its twin in SQLite."""

    def __init__(self, txn, rng):
        self.rng, self.table = rng, txn.create_table("t", types=TYPES)
        self.twin = sqlite3.connect(":memory:")
        self.twin.execute(f"create table t (id integer primary key, {', '.join(TYPES)})")

    def sql(self, text, values=()):
        return self.twin.execute(text, list(map(in_sql, values)))

    def change(self):
        rng, column = self.rng, self.rng.choice(list(TYPES))
        columns = {name: [some_value(rng, name) for _ in range(20)] for name in TYPES}
        ids = self.table.append(columns)
        for row in zip(ids, *columns.values(), strict=True):
            self.sql("insert into t values (?, ?, ?, ?, ?, ?)", row)
        fresh = [some_value(rng, column) for _ in range(3)]
        self.table.update(ids[:2], {column: fresh[:2]})
        del self.table[ids[2]]
        self.sql(
            f"update t set {column} = iif(id = ?, ?, ?) where id in (?, ?)",
            [ids[0], *fresh[:2], *ids[:2]],
        )
        self.sql("delete from t where id = ?", [ids[2]])

        text, values = some_condition(rng)
        rows = self.table.where(text, *values)
        if rng.random() < 0.2:
            assert rows.delete() == self.sql(f"delete from t where {text}", values).rowcount
        else:
            done = self.sql(f"update t set {column} = ? where {text}", [fresh[2], *values])
            assert rows.update({column: fresh[2]}) == done.rowcount

    def compare(self):
        def ask(what, rest=""):
            return self.sql(f"select {what} from t where {text} {rest}", values).fetchall()

        rng, (text, values) = self.rng, some_condition(self.rng)
        rows, column, key = self.table.where(text, *values), *rng.sample(list(TYPES), 2)
        assert [(id,) for id in rows] == ask("id") and len(rows) == len(ask("id"))
        assert all_in_sql(rows.rows()) == ask(", ".join(TYPES))
        page = rows.rows([column], order_by=key, descending=True, offset=2, limit=9)
        assert all_in_sql(page) == ask(column, f"order by {key} desc, id limit 9 offset 2")
        assert [(id,) for id in rows.order_by(key)] == ask("id", f"order by {key}, id")
        groups = f"group by {key} order by {key}"
        assert all_in_sql(rows.group_by(key).items()) == ask(f"{key}, count(*)", groups)
        for name in ("count", "sum", "min", "max"):
            of = rng.choice(["n", "price"]) if name == "sum" else column
            assert [(in_sql(getattr(rows, name)(of)),)] == ask(f"{name}({of})")
            found = rows.group_by(key, **{name: of})
            assert all_in_sql(found.items()) == ask(f"{key}, {name}({of})", groups)


def test_a_table_agrees_with_sqlite(txn, rng):
    pair = Pair(txn, rng)
    for _ in range(15):
        pair.change()
        pair.compare()
        pair.compare()
    assert [(id,) for id in txn["t"]] == pair.sql("select id from t").fetchall()
    pair.twin.close()


def test_rows_combine_as_sets_do(txn):
    table = txn.create_table("t", {"a": [1, None, 3, 4, None, 6], "b": [1, 2, None, 4, None, 0]})
    other = txn.create_table("u", {"a": [9, 0, 9]})
    del table[3]
    operands = [table.where("a > 2"), txn["t"].where("not b = 0"), other.where("a = 9")]
    operands += [txn.create_set("s", [1, 2, 3, 99]), txn.query("not s and 0..6")]
    for left in operands:
        for right in operands:
            for apply in (operator.and_, operator.or_, operator.xor, operator.sub, operator.le):
                assert apply(left, right) == apply(set(left), set(right))
            assert left.union(right, right) == set(left) | set(right)
            assert left.difference(right, [2]) == set(left) - set(right) - {2}
    assert (operands[3] & operands[1]).group_by("b") == {2: 1}
    assert list(operands[0].where("b = ?", 0)) == list(operands[0][1:]) == [5]
    assert list(table.where("? and a is null", txn["s"])) == [1]
    assert table.delete(txn["s"]) == 2 and list(table) == [0, 4, 5] and 1 not in table


def test_values_keep_their_types(txn):
    row = {"n": -(2**63), "price": Decimal("-1234567890123456.78"), "day": date.min}
    row |= {"at": datetime.max, "word": "\udcff\n"}
    table = txn.create_table("t", {name: [value, None] for name, value in row.items()})
    assert table.columns == TYPES and repr(table).endswith("2 rows of n, price, day, at, word>")
    with localcontext(prec=3):
        assert repr(table[0]) == repr(row) and table[1] == dict.fromkeys(row)
    for missing in (2, -1):
        with pytest.raises(KeyError):
            table[missing]
    for value in (-1e30, -(10**30), np.float32(-1e20)):
        assert list(table.where("price > ?", value)) == [0]
    assert list(table.where("at > ? and n < ?", np.datetime64("2001-01-01"), np.int8(-1))) == [0]


def test_arrays_make_the_round_trip(txn):
    columns = {
        "n": np.arange(6, dtype=">i2")[::-2],
        "flag": np.array([True, False, True]),
        "holes": np.ma.array([2**62 + 1, 0, 5], mask=[False, True, False]),
        "plain": array("B", [1, 2, 3]),
        "price": np.array([0.1, np.nan, -2.25]),
        "single": np.array([0.1, 2, 3], "f4"),
        "long": np.array([0.1 + 0.2, 1, np.nan]),
        "day": np.array(["2001-02-03", "NaT", "1900-01-01"], "M8[D]"),
        "at": np.array(["2001-02-03T04:05:06.000007", "NaT", "1970"], "M8[ns]"),
        "word": np.array(["x", "é", "x"]),
    }
    table = txn.create_table("t", columns)
    back = table.to_columns()
    assert [back[name].dtype for name in ("n", "day", "at")] == ["i8", "M8[D]", "M8[us]"]
    for name in ("n", "flag", "plain", "day", "at", "word"):
        np.testing.assert_array_equal(back[name], columns[name])
    assert back["holes"].tolist() == [2**62 + 1, None, 5]
    assert back["price"].tolist() == [Decimal("0.1"), None, Decimal("-2.25")]
    assert (back["single"][0], back["long"][0]) == (Decimal("0.1"), Decimal(repr(0.1 + 0.2)))
    np.testing.assert_array_equal(table.to_columns(floats=True)["price"], columns["price"])
    assert list(txn.create_table("u", back).rows()) == list(table.rows())
    assert table.fetch([2, 2, 0], "n")["n"].tolist() == [1, 1, 5]
    assert [len(one) for one in table.where("n > 9").to_columns().values()] == [0] * len(columns)


@pytest.mark.parametrize(
    ("columns", "error", "words"),
    [
        ({"n": [1], "word": ["a", "b"]}, ValueError, "word"),
        ({"n": [1.5]}, ValueError, "1.5"),
        ({"n": [2**63]}, ValueError, str(2**63)),
        ({"n": np.array([2**63], "u8")}, ValueError, str(2**63)),
        ({"n": [1, date.min]}, TypeError, "mixes"),
        ({"price": np.array([np.inf])}, ValueError, "inf"),
        ({"day": np.arange(2)}, TypeError, "date"),
        ({"day": np.array(["2001-01-01T01"], "M8[h]")}, ValueError, "2001-01-01T01"),
        ({"at": np.array([1], "M8[ns]")}, ValueError, "000000001"),
        ({"at": [datetime(2001, 1, 1, tzinfo=UTC)]}, ValueError, "time zone"),
        ({"word": "abc"}, TypeError, "each row"),
        ({"word": [5]}, TypeError, "text"),
        ({"word": ["a\0"]}, ValueError, "NUL"),
        ({"word": [[]]}, TypeError, "list"),
        ({"other": [1]}, KeyError, "other"),
    ],
)
def test_bad_values_are_refused_by_name(txn, columns, error, words):
    table = txn.create_table("t", {"n": [7]}, types=TYPES)
    with pytest.raises(error, match=words):
        table.append(columns)
    if error is not KeyError:
        with pytest.raises(error, match=words):
            txn.create_table("t", columns, types=TYPES, replace=True)
    assert list(txn) == ["t"] and list(table.rows("n")) == [(7,)]


def test_files_go_in_and_out(txn):
    data = b"id;when;cost\n007;01/02/2024;1,50\n8;NA;2,00\n"
    options = {"types": {"id": "text"}, "nulls": ["NA"], "dates": "day-first", "decimal_mark": ","}
    table = txn.import_table("t", data, **options)
    assert table[0] == {"id": "007", "when": date(2024, 2, 1), "cost": Decimal("1.50")}
    assert table.append_from(b"cost,id\n3.25,x\n") == 1 and table.next_id == 3
    table.drop_column("when")
    output = io.BytesIO()
    table.export(output)
    table.where("cost < 3").export_rows(output, "tsv", order_by="cost", descending=True, limit=1)
    assert output.getvalue() == b"id,cost\n007,1.50\n8,2.00\nx,3.25\nid\tcost\n8\t2.00\n"
    assert list(txn.import_table("u", b"1,2\n", header=False).rows()) == [(1, 2)]
    assert table.column_bytes("cost") > 0
    weights = txn.import_table("w", b"mass\nkg\n5\n", units=True, tuning="speed")
    assert list(weights.rows()) == [(5,)] and txn.tuning("w") == "speed"
