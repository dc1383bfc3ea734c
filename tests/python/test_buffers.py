"""Bulk data, through the buffer protocol."""

import ctypes
import sys
from array import array

import numpy as np
import pytest

import dabdb
from dabdb._arrays import PIECE

TYPES = [f"{order}{kind}{size}" for order in "<>" for kind in "iu" for size in (1, 2, 4, 8)]


@pytest.mark.parametrize("dtype", TYPES)
def test_every_integer_type_stride_and_byte_order(txn, dtype):
    top = min(np.iinfo(dtype).max, 2**64 - 2)
    values = np.array([top, 0, 5, top // 3, 5, 77, 1], dtype)
    unaligned = np.zeros(7, [("pad", "u1"), ("id", dtype)])
    unaligned["id"] = values
    for view in (values, values[::2], values[::-3], unaligned["id"], np.broadcast_to(values[3], 4)):
        ids = txn.create_set("a", view, replace=True)
        assert list(ids) == sorted(set(view.tolist()))
        assert ids.contains_many(values).tolist() == [id in ids for id in values.tolist()]
        assert ids.select_many(ids.rank_many(view)).tolist() == view.tolist()
    if values.dtype.kind == "i":
        ids.add(2**64 - 2)
        negative = np.array([1, -2], dtype)
        with pytest.raises(dabdb.OutOfRangeError, match="-2"):
            ids.update(negative)
        assert ids.contains_many(negative).tolist() == [False, False]
        ids.difference_update(negative)
        assert 2**64 - 2 in ids


def test_buffers_need_no_numpy(txn):
    for buffer in (array("h", [3, 1]), b"\1\3", (ctypes.c_uint32.__ctype_be__ * 2)(1, 3)):
        ids = txn.create_set("a", buffer, replace=True)
        assert list(ids) == [1, 3] and ids.contains_many(buffer) == [True, True]
    assert ids.rank_many([]) == [] and ids.rank_many([2, 99]) == [1, 2]


@pytest.mark.parametrize(
    "bad",
    [np.ones(2), np.ones(2, bool), np.ones((2, 2), int), np.ones(2, "M8[D]"), array("d", [1]), 5],
    ids=repr,
)
def test_other_arrays_are_refused(txn, bad):
    with pytest.raises(TypeError):
        txn["a"] = bad
    assert not txn


def test_an_array_is_a_set_on_either_side(txn):
    ids, other = txn.create_set("a", [1, 2]), np.array([2, 7])
    assert ids & other == {2} and other & ids == {2} and other - ids == {7}


def test_masks_and_objects_are_heeded(txn):
    assert list(txn.create_set("a", np.array([2**63, 1], object))) == [1, 2**63]
    with pytest.raises(TypeError):
        txn["a"].update(np.ma.array([7, 8], mask=[True, False]))
    assert 7 not in txn["a"]


def test_large_arrays_take_no_python_loop_and_are_refused_whole(txn):
    values = np.random.default_rng(1).integers(0, 10**6, PIECE + 11)
    ids = txn.create_set("a")
    with pytest.raises(ValueError, match="-1"):
        ids.update(np.append(values, -1))
    assert not ids

    events = []
    sys.setprofile(lambda *event: events.append(event))
    ids.update(values)
    found, listed = ids.contains_many(values + 1), np.asarray(ids)
    sys.setprofile(None)
    assert len(events) < 500
    assert listed.dtype == np.uint64 and listed.flags.writeable
    model = np.zeros(10**6 + 1, bool)
    model[values] = True
    assert np.array_equal(listed, np.flatnonzero(model)) and np.array_equal(
        found, model[values + 1]
    )
