"""Sets and queries against the built-in set."""

import operator
from bisect import bisect_left
from collections.abc import MutableSet
from functools import reduce

import pytest

import dabdb

OPERATORS = [operator.and_, operator.or_, operator.xor, operator.sub]
IN_PLACE = [operator.iand, operator.ior, operator.ixor, operator.isub]
ORDERS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


def some_ids(rng):
    base = rng.choice([0, 0, 0, 2**32 - 100, 2**64 - 5002])
    spread = rng.choice([10, 300, 5000])
    return {base + rng.randrange(spread) for _ in range(rng.choice([0, 3, 400]))}


def expect_same(ids, model, rng):
    ordered = sorted(model)
    assert list(ids) == ids.to_numpy().tolist() == ids.to_array().tolist() == ordered
    assert list(reversed(ids)) == ordered[::-1]
    assert (len(ids), bool(ids)) == (len(model), bool(model))
    assert ids == model and model == ids
    for probe in [0, 2**64 - 1, rng.randrange(6000), *rng.sample(ordered, min(3, len(ordered)))]:
        below = bisect_left(ordered, probe)
        assert (probe in ids, ids.rank(probe)) == (probe in model, below)
        assert list(ids.iter_from(probe)) == ordered[below:]
    ends = [rng.choice([None, rng.randint(-500, 500)]) for _ in range(2)]
    part = slice(*ends, rng.choice([None, None, 3, -1, -7]))
    assert list(ids[part]) == ordered[part]
    if model:
        k = rng.randrange(len(model))
        assert ids.select(k) == ids[k] == ids[k - len(model)] == ordered[k]
        assert (ids.min(), ids.max()) == (ordered[0], ordered[-1])
    for ask in (lambda: ids.select(len(model)), lambda: ids[-len(model) - 1]):
        with pytest.raises(IndexError):
            ask()


@pytest.mark.parametrize("backend", ["mmap", "lmdb"])
def test_changes_agree_with_a_set(path, backend, rng):
    model = set()
    with dabdb.open(path, backend=backend, durability="no-sync") as db:
        with db.write() as txn:
            txn.create_set("a")
        for _ in range(40):
            with db.write() as txn:
                ids, other = txn["a"], some_ids(rng)
                form = rng.choice(["set", "iterator", "stored", "query", "range"])
                if form == "range":
                    other = range(rng.randrange(300), rng.randrange(300), rng.choice([1, 1, 4]))
                txn["b"] = other
                forms = {"iterator": iter(other), "stored": txn["b"], "query": txn["b"][:]}
                change = rng.choice(IN_PLACE)
                assert change(ids, forms.get(form, other)) is ids
                change(model, set(other))
                for one in (ids, model):
                    one.add(7)
                    one.discard(8)
                assert list(txn) == ["a", "b"]
            with db.read() as txn:
                expect_same(txn["a"], model, rng)
    dabdb.verify(path)


def test_expressions_agree_with_sets(txn, rng):
    def expression(depth):
        if depth == 0:
            name = rng.choice("abcd")
            return txn[name], models[name]
        (left, left_model), (right, right_model) = expression(depth - 1), expression(depth // 2)
        apply = rng.choice(OPERATORS)
        if rng.random() < 0.2:
            right = range(rng.randrange(300), rng.randrange(300))
            right_model = set(right)
        if rng.random() < 0.5:
            return apply(right, left), apply(right_model, left_model)
        return apply(left, right), apply(left_model, right_model)

    models = {name: some_ids(rng) | {rng.randrange(300) for _ in range(99)} for name in "abcd"}
    txn.update(models)
    for _ in range(40):
        query, model = expression(rng.randint(1, 4))
        assert isinstance(query, dabdb.Query)
        expect_same(query, model, rng)


def test_comparisons_and_named_operations_take_anything(txn):
    models = [set(), {1}, {1, 2}, {2, 3}, {1, 2, 3}]
    stored = [txn.create_set(str(i), model) for i, model in enumerate(models)]
    names = ["union", "intersection", "difference", "symmetric_difference"]
    for ids, model in zip(stored, models, strict=True):
        for other, other_model in zip(stored, models, strict=True):
            for operand in (other, other_model):
                for apply in OPERATORS + ORDERS:
                    assert apply(ids, operand) == apply(model, other_model)
                    assert apply(operand, ids) == apply(other_model, model)
            for operand in (other, sorted(other_model), range(2, 4)):
                for name in [*names, "isdisjoint", "issubset", "issuperset"]:
                    assert getattr(ids, name)(operand) == getattr(model, name)(set(operand))


def test_it_has_the_habits_of_a_set(txn):
    ids = txn.create_set("a", [5, 1, 9])
    assert isinstance(ids, MutableSet)
    assert repr(ids) == "<dabdb.Set 'a': 3 ids {1, 5, 9}>"
    for stranger in (-1, 2**64, "5", None, 1.5):
        assert stranger not in ids and stranger not in ids | ids
        ids.discard(stranger)
        with pytest.raises(KeyError):
            ids.remove(stranger)
    ids -= [-1, "x", 2**70]
    ids &= [1, 5, 9, -3, "x"]
    assert [ids.next(6), ids.next(10**9), ids.prev(10**9), ids.prev(0)] == [9, None, 9, None]
    assert ids.pop() == 1
    txn["a"] |= {2}
    assert list(ids) == [2, 5, 9]
    ids ^= ids
    for empty in (ids.pop, ids.min, ids.max):
        with pytest.raises(LookupError):
            empty()
    for bad, error in [(-1, ValueError), (2**64 - 1, ValueError), (1.0, TypeError)]:
        for change in (ids.add, lambda id: ids.update([3, id])):
            with pytest.raises(error):
                change(bad)
    assert not ids


def test_huge_sets_are_never_listed(txn):
    huge = txn.create_set("huge", range(2**64 - 1))
    huge -= range(-5, 10)
    assert huge and huge.count() == 2**64 - 11 and next(reversed(huge)) == 2**64 - 2
    assert huge[2**62 : 2**63].count() == 2**62
    with pytest.raises(MemoryError):
        huge.to_numpy()


def test_text_queries_bind_and_compose(txn):
    txn.update({"day:1": [1, 2], "day:2": [2, 3], "it's": [3, 100]})
    assert list(txn.query("atleast(?, prefix(?), ?)", 2, "day:", txn["it's"])) == [2, 3]
    assert list(txn.query('"day:1" or "day:2"') & txn["it's"]) == [3]
    assert list(txn.query('not "day:1"') | txn["it's"]) == [0, 3, 100]
    with pytest.raises(ValueError, match="column 5"):
        txn.query("a or")
    with pytest.raises(KeyError, match="nobody"):
        txn.query("nobody")


def test_a_query_is_lazy_and_may_be_long(txn):
    sets = [txn.create_set(f"s{i}", [i]) for i in range(500)]
    query = reduce(operator.or_, sets)
    assert len(query) == len(sets[0].union(*sets)) == 500
    sets[0].add(1000)
    assert query.max() == 1000
    assert list(zip(query, query, strict=True)) == [(id, id) for id in query]
    txn["s0"] = query[:3]
    assert list(txn["s0"]) == [0, 1, 2]


def test_sets_of_two_stores_combine(txn, tmp_path):
    mine = txn.create_set("a", [1, 2])
    with dabdb.open(tmp_path / "other.dab") as db, db.write() as other:
        both = mine | other.create_set("a", [2, 3])
        assert list(both) == list(txn.create_set("both", both)) == [1, 2, 3]
        assert list(mine & other.query("a")) == [2]
        with pytest.raises(ValueError, match="two transactions"):
            txn.query("a") & other.query("a")
    with pytest.raises(dabdb.ClosedError):
        len(both)


def test_bits_agree_with_a_list(txn, rng):
    bits, model = txn.create_set("a", length=70).bits, [False] * 70
    for _ in range(60):
        begin, end = sorted(rng.randrange(len(model)) for _ in range(2))
        bit, count, packed = rng.random() < 0.5, rng.randint(1, 90), rng.randbytes(12)
        fresh = [bool(packed[i // 8] >> i % 8 & 1) for i in range(count)]
        bits[begin:end], model[begin:end] = bit, [bit] * (end - begin)
        bits[-1] = model[-1] = not bit
        bits.insert(end, bit, count // 30)
        model[end:end] = [bit] * (count // 30)
        bits.insert_packed(begin, packed, count)
        model[begin:begin] = fresh
        bits.flip(begin, end)
        model[begin:end] = [not old for old in model[begin:end]]
        del bits[begin : begin + count], model[begin : begin + count], bits[end], model[end]
        bits.append(bit)
        bits.append_packed(packed, count)
        model += [bit, *fresh]

        assert list(bits) == model and bits[end:begin:-2] == model[end:begin:-2]
        where = [i for i, value in enumerate(model) if value == bit]
        assert bits.rank(end, bit) == bits.rank_many([end], bit)[0] == bisect_left(where, end)
        assert bits.select_many(range(len(where)), bit) == where
        assert bits.select(0, bit) == bits.next(0, bit) == where[0]
        assert bits.prev(len(bits), bit) == where[-1]
        assert bits.count(bit, begin, end) == model[begin:end].count(bit)
        number = sum(value << i for i, value in enumerate(model[begin:end]))
        assert bits.read_packed(begin, end) == number.to_bytes((end - begin + 7) // 8, "little")
    bits.resize(4)
    bits[:], bits[1] = False, True
    assert bits.entropy_bits == pytest.approx(2)
    for refused in (lambda: bits[4], lambda: bits.rank(5), lambda: bits.append_packed(b"x", 9)):
        with pytest.raises(IndexError):
            refused()
