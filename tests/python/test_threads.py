"""Threads, the lock and Ctrl-C. A test hangs or fails if the GIL is kept; none is timed."""

import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import dabdb


@contextmanager
def interrupted(handler=signal.default_int_handler):
    """Another thread presses Ctrl-C, which it can only do while the GIL is free."""
    timer = threading.Timer(0.03, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        yield
    timer.join()
    signal.signal(signal.SIGINT, previous)


def test_threads_share_a_transaction(txn):
    def work(number):
        for id in range(number, 400, 4):
            ids.update([id])
            assert id in ids and id in txn["a"] | ids

    ids = txn.create_set("a")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert list(ids) == list(range(400))


@pytest.mark.parametrize("ending", ["commit", "abort", "close"])
def test_a_transaction_may_end_under_other_threads(db, ending):
    def work():
        with pytest.raises(dabdb.ClosedError):
            while True:
                assert len((ids ^ txn.query("a and 0..10")).to_array()) == 9995
                started.set()

    txn, started = db.write(), threading.Event()
    ids = txn.create_set("a", range(0, 20000, 2))
    with ThreadPoolExecutor(2) as pool:
        workers = [pool.submit(work) for _ in range(2)]
        started.wait(60)
        getattr(db if ending == "close" else txn, ending)()
        for worker in workers:
            worker.result()


def test_a_thread_with_a_small_stack_is_refused(txn):
    ids = txn.create_set("a", [1])
    usual = threading.stack_size(1 << 17)
    try:
        with ThreadPoolExecutor(1) as pool:
            attempts = [pool.submit(ids.add, 2), pool.submit(ids.to_array)]
    finally:
        threading.stack_size(usual)
    for attempt in attempts:
        with pytest.raises(dabdb.LimitError, match="stack"):
            attempt.result()


def test_writers_take_turns(db):
    def work(_):
        for _ in range(20):
            with db.write() as txn:
                txn["count"] = txn.get("count", b"") + b"x"

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, range(3)))
    assert len(db.read()["count"]) == 60


def test_a_thread_does_not_wait_for_itself(db, txn, path):
    for attempt in (db.write, db.sync, db.compact, dabdb.open(path).write):
        with pytest.raises(dabdb.BusyError, match="this thread"):
            attempt()


def test_a_wait_for_the_lock_times_out_or_is_interrupted(db, path):
    with ThreadPoolExecutor(1) as pool, pool.submit(db.write).result():
        for timeout in (0, 0.06):
            with pytest.raises(TimeoutError, match="another writer"):
                dabdb.open(path, timeout=timeout).write()
        for store in (db, dabdb.open(path)):
            with interrupted():
                store.write()
    db.write().commit()


def test_long_calls_are_interrupted(txn, tmp_path):
    huge = txn.create_set("huge", range(2**35))
    with interrupted():
        huge.export(os.devnull)

    os.mkfifo(tmp_path / "pipe")
    silent = os.open(tmp_path / "pipe", os.O_RDWR)
    with interrupted():
        txn.import_set("waiting", tmp_path / "pipe")
    os.close(silent)
    assert list(txn) == ["huge"]


def test_a_long_query_is_interrupted(txn):
    def stop(*_):
        # Only inside the call is the transaction refused.
        with pytest.raises(dabdb.InvalidError, match="callback"):
            len(noise)
        raise KeyboardInterrupt

    noise = txn.import_set("noise", random.Random(1).randbytes(1 << 21), format="raw")
    query = txn.query("atleast(9, ?" + ", ?" * 9999 + ")", *[noise] * 10000)
    with interrupted(stop):
        len(query)
    assert noise.rank(2**24) == len(noise)


def test_the_interpreter_may_exit_in_the_middle_of_calls(path):
    program = """if True:
        import dabdb, os, sys, threading
        db = dabdb.open(sys.argv[1])
        txn = db.write()
        ids, started = txn.create_set("a", range(2**35)), threading.Event()
        def export():
            ids.export(os.devnull, progress=lambda *_: started.set())
        threading.Thread(target=export, daemon=True).start()
        threading.Thread(target=db.write, daemon=True).start()
        started.wait()
    """
    subprocess.run([sys.executable, "-c", program, path], check=True, timeout=60)
    assert not dabdb.open(path).read()
