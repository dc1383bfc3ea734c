"""Stores, transactions, names, blobs and errors."""

import errno
import inspect
import pickle
import re
from pathlib import Path

import pytest

import dabdb


def test_a_block_commits_or_aborts(db):
    with db.write() as txn:
        txn["kept"] = b"1"
    before = db.read()
    with pytest.raises(ZeroDivisionError), db.write() as txn:
        txn["lost"] = b"2"
        raise ZeroDivisionError
    with db.write() as txn:
        txn["early"] = b"3"
        txn.commit()
    with db.write() as txn:
        txn["undone"] = b"4"
        txn.abort()
    db.write()["dropped"] = b"5"
    assert dict(db.read()) == {"early": b"3", "kept": b"1"}
    assert dict(before) == {"kept": b"1"}
    with pytest.raises(dabdb.ReadOnlyError):
        before["x"] = b""


def test_closing_the_store_under_a_writer_is_not_silent(db):
    with pytest.raises(dabdb.ClosedError, match="store is closed"), db.write() as txn:
        txn["a"] = b""
        db.close()


def test_names_agree_with_a_dict(txn, rng):
    model = {}
    for _ in range(300):
        name = "".join(rng.choices("abé\udcff", k=rng.randint(1, 4)))
        if name in model and rng.random() < 0.5:
            assert txn.pop(name) == model.pop(name)
        else:
            txn[name] = model[name] = rng.randbytes(rng.choice([0, 9, 900]))

    def key(name):
        return name.encode(errors="surrogateescape")

    names = sorted(model, key=key)
    assert dict(txn) == model and len(txn) == len(model)
    assert list(txn) == names and list(reversed(txn)) == names[::-1]
    some = [name for name in names if name.startswith("a")]
    assert list(txn.names("a", start="ab")) == [name for name in some if key(name) >= b"ab"]
    assert txn.drop_prefix("a") == len(some)
    for name in txn:
        del txn[name]
    assert not txn


def test_a_transaction_is_a_mapping(txn):
    txn["a"] = [1]
    for name in ("missing", "", "x" * 256, "a\0", 5, None):
        assert name not in txn and txn.get(name) is None
        with pytest.raises(KeyError):
            txn[name]
    with pytest.raises(KeyError):
        del txn["missing"]
    with pytest.raises(dabdb.ExistsError):
        txn.create_set("a")
    with pytest.raises(TypeError):
        txn["a"] = "text"
    txn["a"] = (id + 1 for id in txn["a"])
    txn.rename("a", "b")
    old = txn["b"]
    assert list(old) == [2] and txn.stat_object("b").kind == "fid"
    with pytest.raises(dabdb.WrongKindError):
        txn.read_blob("b")
    large = bytes(range(256)) * 2500
    txn["b"] = bytearray(large)
    assert txn["b"] == large and txn.read_blob("b", 257, 2) == b"\1\2"
    with pytest.raises(KeyError):
        len(old)
    txn.clear()
    assert list(txn) == []


def test_options_reach_the_store(path):
    with dabdb.open(path, "new", backend="lmdb", block_bytes=512, cache_mib=3) as db:
        info = db.read().stat()
        assert (info.backend, info.block_bytes) == ("lmdb", 512)
        assert db.stat_cache().budget_bytes == 3 << 20
        assert repr(db) == f"<dabdb.Store '{path}'>"
    with dabdb.open(path, durability="sync-later", cache_mib=0) as db:
        db.sync()
        assert db.stat_cache().budget_bytes == 0
    with dabdb.open(path, "read-only") as db, pytest.raises(dabdb.ReadOnlyError):
        db.write()
    for bad in ({"mode": "w"}, {"backend": "x"}, {"block_bytes": 1}, {"timeout": -1}):
        with pytest.raises(ValueError):
            dabdb.open(path, **bad)


def test_errors_about_files_are_os_errors(db, path, tmp_path):
    (tmp_path / "text").write_text("no store" * 2000)
    for attempt, kind, number in [
        (lambda: dabdb.open(tmp_path / "none", "existing"), FileNotFoundError, errno.ENOENT),
        (lambda: dabdb.open(tmp_path / "no" / "folder"), FileNotFoundError, errno.ENOENT),
        (lambda: dabdb.open(path, "new"), FileExistsError, errno.EEXIST),
        (lambda: db.copy(path), FileExistsError, errno.EEXIST),
        (lambda: dabdb.open(tmp_path / "text"), dabdb.NotAStoreError, None),
        (lambda: db.write().import_set("a", tmp_path), OSError, errno.EISDIR),
    ]:
        with pytest.raises(kind, match=str(tmp_path)) as caught:
            attempt()
        error = pickle.loads(pickle.dumps(caught.value))
        assert isinstance(error, dabdb.Error) and error.errno == number
        del caught


def test_copy_compact_verify_and_recover(path, tmp_path, rng):
    ids = sorted(rng.sample(range(10**6), 30000))
    with dabdb.open(path, durability="no-sync") as db:
        with db.write() as txn:
            txn["a"], txn["junk"] = ids, rng.randbytes(300_000)
        with db.write() as txn:
            del txn["junk"]
        size, steps = path.stat().st_size, []
        db.compact(progress=lambda done, total: steps.append(done <= total))
        assert path.stat().st_size < size / 2 and steps and all(steps)
        db.copy(tmp_path / "lmdb.dab", backend="lmdb")
    with dabdb.open(tmp_path / "lmdb.dab") as db, db.read() as txn:
        assert list(txn["a"]) == ids and txn.stat().backend == "lmdb"
    assert dabdb.verify(path).faults == []

    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2)
        file.write(b"damage")
    with pytest.raises(dabdb.DamagedError):
        dabdb.verify(path)
    assert any(fault.name == "a" for fault in dabdb.verify(path, check=False).faults)
    lost = [fault.positions for fault in dabdb.recover(path, tmp_path / "new.dab").faults]
    kept = [id for id in ids if not any(id in positions for positions in lost)]
    assert list(dabdb.open(tmp_path / "new.dab").read()["a"]) == kept != ids


def test_the_stub_names_the_whole_extension():
    stub = Path(dabdb.__file__).with_name("_core.pyi").read_text()
    functions = {name for name, _ in inspect.getmembers(dabdb._core, inspect.isbuiltin)}
    assert set(re.findall(r"^(\w+): Callable", stub, re.M)) == functions
