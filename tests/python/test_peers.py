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
