"""Import and export."""

import gzip
import io
import os
import threading

import pytest

import dabdb

IDS = [0, 7, 8, 70000]


@pytest.mark.parametrize(
    "format", ["ints", "bits", "raw", "redis", "roaring", "roaring64", "npy", "deletion-vector"]
)
def test_sets_make_the_round_trip(txn, tmp_path, format):
    ids, file = txn.create_set("a", IDS), tmp_path / "ids"
    ids.export(file, format)
    data = (ids | ids).to_bytes(format)
    assert data == file.read_bytes()
    for source in (file, str(file), data, bytearray(data), io.BytesIO(data)):
        assert list(txn.import_set("b", source, format=format, replace=True)) == IDS


def test_options_and_notices(txn, caplog):
    data = gzip.compress(b"name,id\nx,4\ny,2\n")
    ids = txn.import_set("a", data, column="id", length=10)
    assert (list(ids), len(ids.bits)) == ([2, 4], 10)
    ids.add_from(b"id\n9\n")
    ids.remove_from(b"2")
    assert list(ids) == [4, 9] and 'skipped the header "id"' in caplog.text
    for totals, kept in [("keep", [2, 4, 6]), ("skip", [2, 4])]:
        table = b"name,id\nx,4\ny,2\nTotal,6\n"
        assert list(txn.import_set(totals, table, column="id", totals=totals)) == kept


def test_ranges_and_one_deletion_vector_of_several(txn):
    sets = [txn.import_set("a", b"1-3 9", ranges=True), txn.create_set("b", IDS)]
    first, second = (ids.to_bytes("deletion-vector") for ids in sets)
    data = b"\1" + first + second
    assert dabdb.list_deletion_vectors(data) == [
        (1, 1, len(first), 4, None),
        (2, 1 + len(first), len(second), 4, None),
    ]
    assert list(txn.import_set("c", data, vector=1)) == [1, 2, 3, 9]
    assert list(txn.import_set("d", data, vector=2)) == IDS


def test_tuning_is_chosen_at_import_or_later(txn):
    txn.import_set("a", b"1 5", tuning="speed")
    txn.import_sequence("s", b"abc", tuning="speed")
    txn.create_set("b", [2], tuning="speed")
    txn.create_set("c", txn["a"] | txn["b"], tuning="speed")
    assert [txn.tuning(name) for name in txn] == ["speed"] * 4
    txn.tune("a", "size")
    assert txn.tuning("a") == "size" and list(txn["a"]) == [1, 5]


def test_bad_input_names_its_cause_and_changes_nothing(txn, tmp_path):
    txn["a"] = IDS
    (tmp_path / "bad.txt").write_text("1\n2\nthree\n")
    for source, options, error, words in [
        (tmp_path / "bad.txt", {}, dabdb.BadInputError, "bad.txt:3"),
        (tmp_path / "none.txt", {}, dabdb.MissingFileError, "none.txt"),
        (b"1", {"format": "xls"}, ValueError, "roaring64"),
        (io.StringIO("1"), {}, TypeError, "binary mode"),
    ]:
        with pytest.raises(error, match=words):
            txn.import_set("a", source, replace=True, **options)
    assert list(txn["a"]) == IDS


def test_a_failed_export_leaves_the_old_file(txn, path, tmp_path):
    ids, file = txn.create_set("a", [2**40]), tmp_path / "out" / "ids"
    file.parent.mkdir()
    file.write_text("old")
    file.chmod(0o600)
    with pytest.raises(dabdb.LimitError, match="roaring64"):
        ids.export(file, "roaring")
    assert file.read_text() == "old" and os.listdir(file.parent) == ["ids"]
    ids.export(file)
    assert file.read_text() == f"{2**40}\n" and file.stat().st_mode & 0o777 == 0o600
    with pytest.raises(ValueError, match="the store itself"):
        ids.export(path)


def test_pipes_and_short_writes(db, txn, tmp_path):
    class Trickle(io.RawIOBase):
        def write(self, data):
            written.append(data[0])
            return 1

    written, pipe = bytearray(), tmp_path / "pipe"
    txn.import_blob("a", io.BytesIO(b"bytes"))
    txn.export_blob("a", Trickle())
    assert written == b"bytes"

    os.mkfifo(pipe)
    with dabdb.open(tmp_path / "other.dab") as other, other.write() as sender:
        writer = threading.Thread(target=sender.create_set("a", IDS).export, args=[pipe])
        writer.start()
        assert list(txn.import_set("b", pipe)) == IDS
        writer.join()
