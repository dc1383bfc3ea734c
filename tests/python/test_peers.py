"""Exchanging data with packages that may be missing."""

import pytest


def test_sets_go_to_and_from_pyroaring(txn, rng):
    pyroaring = pytest.importorskip("pyroaring")
    for kind, bits in [(pyroaring.BitMap, 32), (pyroaring.BitMap64, 64)]:
        theirs = kind([rng.randrange(2**bits - 1) for _ in range(500)] + list(range(9, 99999)))
        theirs.run_optimize()
        ours = txn.import_set("a", theirs.serialize(), replace=True)
        assert list(ours) == list(theirs) and kind.deserialize(ours.to_roaring(bits)) == theirs
        assert ours.rank(50) == theirs.rank(50) - 1 == theirs.rank(49)


def test_tables_go_to_and_from_pandas(txn):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        {
            "n": [1, 2],
            "price": [0.5, None],
            "at": pandas.to_datetime(["2001-01-01 10:00", None]).as_unit("us"),
            "word": ["x", None],
        }
    )
    table = txn.create_table("t", frame)
    pandas.testing.assert_frame_equal(pandas.DataFrame(table.to_columns(floats=True)), frame)
    assert list(table.where("at = ? or price = ?", frame["at"][0], pandas.NA)) == [0]
    table.append({"n": pandas.array([2**62 + 1, None]), "word": pandas.Categorical(["y", None])})
    assert list(table.rows(["n", "word"], offset=2)) == [(2**62 + 1, "y"), (None, None)]
    assert list(txn.create_set("ids", frame["n"])) == [1, 2]
