"""Sequences, trees and general daB-trees against naive models."""

import io
from collections import Counter

import numpy as np
import pytest

import dabdb


def test_a_sequence_agrees_with_a_bytearray(txn, rng):
    sequence, model = txn.create_sequence("s", b"abracadabra"), bytearray(b"abracadabra")
    for _ in range(50):
        fresh = bytes(rng.choices(b"abc\0\xff", k=rng.randrange(2, 30)))
        at, to = (rng.randrange(-len(model), len(model)) for _ in range(2))
        for one in (sequence, model):
            one[at] = fresh[0]
            one.insert(at * 2, fresh[1])
            one[at : at + 3] = fresh
            del one[to : to + 2]
            one.extend(fresh)
            one.append(one.pop(0))
            one.remove(fresh[0])
        assert bytes(sequence) == bytes(iter(sequence)) == model
        assert sequence[at:to:-2] == model[at:to:-2] and sequence[-1] == model[-1]
        assert sequence.counts() == Counter(model)
        symbol, position = fresh[1], rng.randrange(len(model))
        assert sequence.rank(symbol, position) == model[:position].count(symbol)
        assert sequence.select(symbol, 0) == sequence.index(symbol) == model.index(symbol)
        assert sequence.get_rank(position) == (
            model[position],
            model[:position].count(model[position]),
        )
        assert sequence.get_many(np.array([position, 0])).tolist() == [model[position], model[0]]
        assert sequence.rank_many(symbol, [position, 0]) == [model[:position].count(symbol), 0]
        assert sequence.prev(symbol, len(model)) == model.rindex(symbol)
    sequence.reverse()
    sequence.extend(np.array([1, 2], np.int64))
    output = io.BytesIO()
    sequence.export(output)
    assert output.getvalue() == model[::-1] + b"\1\2"
    assert 300 not in sequence and sequence.next(9, 0) is None and sequence.entropy_bits > 0
    for refused in (lambda: sequence.append(256), lambda: sequence.index(9)):
        with pytest.raises(dabdb.Error):
            refused()


def parse(text):
    """Returns the parent, the children and the ")" of each node."""
    parents, children, closes, stack = {}, {None: []}, {}, [None]
    for position, mark in enumerate(text):
        if mark == "(":
            parents[position], children[position] = stack[-1], []
            children[stack[-1]].append(position)
            stack.append(position)
        else:
            closes[stack.pop()] = position
    return parents, children, closes


def neighbours(row, node):
    padded = [None, *row, None]
    return padded[row.index(node)], padded[row.index(node) + 2]


def test_a_tree_agrees_with_its_parentheses(txn, rng):
    tree, text = txn.create_tree("t"), "()"
    tree.insert(0, 0)
    for _ in range(25):
        at, piece = rng.randrange(1, len(text)), rng.choice(["()", "(())()", "(()()())"])
        tree.insert_subtrees(at, piece)
        text = text[:at] + piece + text[at:]
    end = parse(text)[2][1]
    tree.delete(1)
    text = text[0] + text[2:end] + text[end + 1 :]
    tree.delete_subtree(tree.leaf_select(0))
    text = text.replace("()", "", 1)
    assert tree.parentheses() == text

    parents, children, closes = parse(text)
    nodes, postorder = list(parents), list(closes)
    leaves = [node for node in nodes if not children[node]]
    lines = {None: []}
    for node in nodes:
        lines[node] = [*lines[parents[node]], node]
    assert list(tree) == nodes and (len(tree), tree.leaves()) == (len(nodes), len(leaves))
    for k, node in enumerate(nodes):
        below = [other for other in nodes if node in lines[other]]
        depth, other = len(lines[node]) - 1, rng.choice(nodes)
        level = [other for other in nodes if len(lines[other]) == depth + 1]
        deepest = max(below, key=lambda one: len(lines[one]))
        own, siblings = children[node] or [None], children[parents[node]]
        assert tree.parent(node) == tree.enclose(node) == parents[node]
        assert tree.level_ancestor(node, 1) == parents[node]
        assert list(tree.children(node)) == children[node]
        assert (tree.child(node, 0), tree.last_child(node)) == (own[0], own[-1])
        assert (tree.degree(node), tree.is_leaf(node)) == (len(children[node]), node in leaves)
        assert (tree.prev_sibling(node), tree.next_sibling(node)) == neighbours(siblings, node)
        assert (tree.level_prev(node), tree.level_next(node)) == neighbours(level, node)
        assert (tree.level_leftmost(depth), tree.level_rightmost(depth)) == (level[0], level[-1])
        assert (tree.child_rank(node), tree.depth(node)) == (siblings.index(node), depth)
        assert (tree.subtree_size(node), tree.excess(node)) == (len(below), depth + 1)
        assert tree.deepest_node(node) == tree.range_max(node, closes[node]) == deepest
        assert tree.height(node) == len(lines[deepest]) - depth - 1
        assert tree.find_close(node) == tree.range_min(node, closes[node] + 1) == closes[node]
        assert tree.find_open(closes[node]) == tree.select(k) == node and tree.is_open(node)
        assert tree.preorder_rank(node) == tree.rank(node) == k
        assert tree.postorder_rank(postorder[k]) == k and tree.postorder_select(k) == postorder[k]
        assert tree.lca(node, other) == max(set(lines[node]) & set(lines[other]))
        assert tree.is_ancestor(node, other) == (other in below)
        assert tree.leftmost_leaf(node) == leaves[tree.leaf_rank(node)]
        assert tree.rightmost_leaf(node) == below[-1]
        assert tree.parentheses(node) == text[node : closes[node] + 1]
        visit = tree.inorder_rank(node)
        assert visit is None if len(own) < 2 else tree.inorder_select(visit) == node


def test_trees_come_from_xml_and_refuse_imbalance(txn):
    tree, output = txn.import_tree("t", b"<a><b/><c>text</c></a>"), io.BytesIO()
    for parentheses in ("(", "(x)"):
        with pytest.raises(ValueError):
            tree.insert_subtrees(1, parentheses)
    tree.export(output)
    assert output.getvalue() == b"(()())\n" and repr(tree) == "<dabdb.Tree 't': 3 nodes>"


def test_a_dabtree_finds_its_maximum(txn, rng):
    model = [rng.randrange(7) for _ in range(32)]
    family = {"alphabet": 8, "labels": 8, "leaf": int}
    txn.create_dabtree("d", model, **family, combine=lambda left, right, _: max(left, right))
    tree = txn["d"]
    tree[-5] = model[-5] = 7
    assert list(tree) == model and tree[3] == model[3] and tree.stat().root_label == 7
    assert tree.descend(lambda branch: branch.right_label > branch.left_label) == 27
    with pytest.raises(ZeroDivisionError):
        txn.create_dabtree("e", model, **family, combine=lambda *_: 1 // 0)
    with pytest.raises(ZeroDivisionError):
        tree.descend(lambda _: 1 // 0)
    assert list(txn) == ["d"]
