"""No order of ending, dropping and calling back may crash the interpreter."""

import copy
import gc
import inspect
import io
import itertools
import os
import random

import pytest

import dabdb


def everything(txn):
    """One of each object that belongs to a transaction."""
    ids = txn.create_set("ids", range(0, 600, 3), replace=True)
    family = {"alphabet": 2, "labels": 1, "leaf": lambda _: 0, "combine": lambda *_: 0}
    table = txn.create_table("table", {"a": [1, 2, 3]}, replace=True)
    for name in ("sequence", "tree", "dabtree"):
        txn.pop(name, None)
    return [
        txn,
        ids,
        ids.bits,
        txn.query("ids or 5..9"),
        ids & ids,
        table,
        table.where("a > 1 or ?", ids),
        txn.create_sequence("sequence", b"abc"),
        txn.create_tree("tree", "(())"),
        txn.create_dabtree("dabtree", [0, 1], **family),
    ]


ENDINGS = {
    "commit": lambda txn: txn.commit(),
    "abort": lambda txn: txn.abort(),
    "close": lambda txn: txn.store.close(),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_use_after_the_end_raises(db, ending):
    txn = db.write()
    objects = everything(txn)
    ids, iterators = (
        objects[1],
        [iter(one) for one in objects] + [reversed(objects[1]), txn["table"].rows()],
    )
    for iterator in iterators:
        next(iterator)
    ENDINGS[ending](txn)
    uses = [lambda: 3 in ids, lambda: ids.rank(3), lambda: ids.add(1), lambda: ids | ids]
    uses += [txn.commit, lambda: txn["ids"], lambda: "ids" in txn, lambda: 5 in txn, ids.to_numpy]
    uses += [one.__len__ for one in objects] + [one.__iter__ for one in objects]
    for use in uses + [iterator.__next__ for iterator in iterators]:
        with pytest.raises(dabdb.ClosedError):
            use()
    for one in objects:
        assert "ended" in repr(one) or "closed" in repr(one)


def test_any_order_of_collection(path, rng):
    for _ in range(20):
        db = dabdb.open(path, durability="no-sync", timeout=0)
        objects = [db, *everything(db.write())]
        objects += [iter(objects[2]), objects[1].commit, db.close][: rng.randint(1, 3)]
        del db
        rng.shuffle(objects)
        while objects:
            cycle = [objects.pop()]
            if inspect.ismethod(cycle[0]) and not cycle[0].__self__.closed:
                cycle[0]()
            if rng.random() < 0.3:
                cycle.append(cycle)
            del cycle
        gc.collect(1)
    dabdb.verify(path)


def test_an_object_keeps_its_transaction_and_store(path):
    ids = dabdb.open(path).write().create_set("a", [1])
    gc.collect()
    assert list(ids) == [1]


def test_an_exception_in_an_iterator_is_passed_on(txn):
    def failing(action):
        yield 1
        action()
        yield 2

    ids = txn.create_set("a", [5])
    for change in (ids.update, ids.intersection_update, lambda ids: txn.update(a=ids)):
        with pytest.raises(ZeroDivisionError):
            change(failing(lambda: 1 // 0))
    assert list(ids) == [5] and list(txn) == ["a"]
    with pytest.raises(dabdb.ClosedError):
        ids.update(failing(txn.abort))


@pytest.mark.parametrize("method", ["__contains__", "add", "rank", "__getitem__"])
def test_an_argument_may_end_the_transaction(txn, method):
    class Ending:
        def __index__(self):
            txn.abort()
            return 0

    with pytest.raises(dabdb.ClosedError):
        getattr(txn.create_set("a", [0]), method)(Ending())


class Reader:
    def __init__(self, action):
        self.action, self.pieces = action, [b"", b"1 2 3"]

    def read(self, size):
        self.action()
        return self.pieces.pop()


def test_callbacks_cannot_pull_the_rug(db):
    txn = db.write()
    objects = everything(txn)
    for action in (txn.commit, txn.abort, lambda: 3 in objects[1]):
        with pytest.raises(dabdb.InvalidError, match="callback"):
            txn.import_set("new", Reader(action))
    with pytest.raises(ZeroDivisionError):
        objects[1].export(io.BytesIO(), progress=lambda *_: 1 // 0)
    assert list(txn.import_set("new", Reader(objects.clear))) == [1, 2, 3]
    txn.commit()

    with pytest.raises(dabdb.InvalidError, match="callback"):
        db.compact(progress=lambda *_: db.read())
    with pytest.raises(dabdb.ClosedError):
        len(db.write().import_set("last", Reader(db.close)))
    assert "last" not in dabdb.open(db.path, timeout=0).write()


def test_a_reader_that_gives_too_much_is_refused(txn):
    class Generous:
        def read(self, size):
            return b"1" * (size + 1)

    with pytest.raises(ValueError, match="more bytes"):
        txn.import_blob("a", Generous())


def test_handles_cannot_be_made_or_copied(txn):
    ids = txn.create_set("a")
    for make in (dabdb.Set, dabdb.Store, lambda: copy.copy(ids), lambda: object.__new__(dabdb.Set)):
        with pytest.raises(TypeError):
            make()


def test_the_extension_checks_all_its_arguments(db):
    txn = db.write()
    handles = [one for one in everything(txn) if isinstance(one, dabdb._core.Handle)]
    handles.append(txn.query("ids")._query())
    others = [0, 1, 2**63, 2**64 - 1, -1, "ids", b"x", None, (), (txn,), dabdb.Set, int]
    rests = [rest for count in range(3) for rest in itertools.product(others, repeat=count)]
    rests += random.Random(1).sample(list(itertools.product(others[:8], repeat=3)), 100)
    answered = set()
    for name, function in inspect.getmembers(dabdb._core, inspect.isbuiltin):
        if name.startswith(("txn_", "drop", "rename")):
            continue  # they would leave the others nothing to work on
        for first, rest in itertools.product(handles, rests):
            try:
                function(first, *rest)
                answered.add(name)
            except (dabdb.Error, TypeError):
                pass
    assert {"fid_rank", "query_read", "sequence_extract", "tree_read_words"} <= answered


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["mmap", "lmdb"])
def test_a_forked_child_is_refused_and_opens_anew(path, backend):
    with dabdb.open(path, backend=backend) as db:
        with db.write() as txn:
            txn["a"] = [1]
        txn = db.write()
        objects = everything(txn)
        if (child := os.fork()) == 0:
            status = 1
            try:
                for use in [db.read, txn.commit, *(one.__len__ for one in objects)]:
                    with pytest.raises(dabdb.ForkedError):
                        use()
                txn.abort()
                db.close()
                del objects, txn, use
                status = list(dabdb.open(path).read()["a"]) != [1]
            finally:
                os._exit(status)
        assert os.waitpid(child, 0)[1] == 0
        txn.commit()
        assert len(db.read()["ids"]) == 200
