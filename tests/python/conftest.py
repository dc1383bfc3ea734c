import random

import pytest

import dabdb


@pytest.fixture
def path(tmp_path):
    return tmp_path / "db.dab"


@pytest.fixture
def db(path):
    """A store, which must be sound when the test is over."""
    with dabdb.open(path, durability="no-sync") as store:
        yield store
    dabdb.verify(path)


@pytest.fixture
def txn(db):
    with db.write() as transaction:
        yield transaction


@pytest.fixture(params=range(3), ids="seed{}".format)
def rng(request):
    return random.Random(request.param)
