"""Stored ordinal trees."""

from __future__ import annotations

from collections.abc import Iterator

from . import _core
from ._arrays import packed_bytes, packed_words
from ._files import Output, Progress
from ._object import Object, counted
from .errors import BadInputError

_TO_DIGITS = str.maketrans("()", "10")
_TO_PARENTHESES = str.maketrans("10", "()")


class Tree(_core.Handle, Object):
    """An ordinal tree as balanced parentheses.

    A node is the position of its "(", so the root is 0, and edits renumber the nodes behind them.
    A relative that does not exist is None.
    """

    __slots__ = ("__weakref__", "_name", "_txn")

    def _summary(self) -> str:
        return counted(len(self), "node")

    def __len__(self) -> int:
        return _core.tree_nodes(self)

    def __iter__(self) -> Iterator[int]:
        """Iterate over the nodes in preorder."""
        return map(self.preorder_select, range(len(self)))

    def children(self, node: int) -> Iterator[int]:
        """Iterate over the children of a node."""
        child = self.first_child(node)
        while child is not None:
            yield child
            child = self.next_sibling(child)

    def parentheses(self, node: int | None = None) -> str:
        """Return the tree, or the subtree of a node, as text."""
        count = 2 * (len(self) if node is None else self.subtree_size(node))
        packed = packed_bytes(_core.tree_read_words(self, node or 0, count), count)
        digits = f"{int.from_bytes(packed, 'little'):0{count}b}"
        return digits[::-1][:count].translate(_TO_PARENTHESES)

    def export(self, output: Output, *, progress: Progress = None) -> None:
        """Write the parentheses as one line to a path or a binary file."""
        with self._sink(output) as sink:
            _core.tree_export(self, sink, progress)

    # ---- Changes ----

    def insert_subtrees(self, position: int, parentheses: str) -> None:
        """Insert whole subtrees, such as "(())()", before a position."""
        if parentheses.strip("()"):
            raise BadInputError('subtrees are made of "(" and ")" alone')
        count = len(parentheses)
        number = int(parentheses.translate(_TO_DIGITS)[::-1] or "0", 2)
        packed = number.to_bytes((count + 7) // 8, "little")
        _core.tree_insert_subtrees(self, position, *packed_words(packed, count))

    def insert(self, begin: int, end: int) -> None:
        """Put a new node around [begin, end), which holds whole siblings or nothing."""
        _core.tree_insert(self, begin, end)

    def delete(self, node: int) -> None:
        """Remove a node, whose children take its place."""
        _core.tree_delete(self, node)

    def delete_subtree(self, node: int) -> None:
        """Remove a node with all that is below it."""
        _core.tree_delete_subtree(self, node)

    # ---- Nodes ----

    def leaves(self) -> int:
        """Count the leaves."""
        return _core.tree_leaves(self)

    def is_leaf(self, node: int) -> bool:
        """Tell whether a node has no children."""
        return _core.tree_is_leaf(self, node)

    def is_ancestor(self, ancestor: int, node: int) -> bool:
        """Tell whether one node lies above another, or is that node."""
        return _core.tree_is_ancestor(self, ancestor, node)

    def depth(self, node: int) -> int:
        """Count the levels above a node."""
        return _core.tree_depth(self, node)

    def height(self, node: int) -> int:
        """Count the levels below a node."""
        return _core.tree_height(self, node)

    def subtree_size(self, node: int) -> int:
        """Count the nodes of a subtree, its root among them."""
        return _core.tree_subtree_size(self, node)

    def deepest_node(self, node: int) -> int:
        """Find the first of a subtree's deepest nodes."""
        return _core.tree_deepest_node(self, node)

    def parent(self, node: int) -> int | None:
        """Find the parent."""
        return _core.tree_parent(self, node)

    def first_child(self, node: int) -> int | None:
        """Find the first child."""
        return _core.tree_first_child(self, node)

    def last_child(self, node: int) -> int | None:
        """Find the last child."""
        return _core.tree_last_child(self, node)

    def next_sibling(self, node: int) -> int | None:
        """Find the next sibling."""
        return _core.tree_next_sibling(self, node)

    def prev_sibling(self, node: int) -> int | None:
        """Find the previous sibling."""
        return _core.tree_prev_sibling(self, node)

    def degree(self, node: int) -> int:
        """Count the children."""
        return _core.tree_degree(self, node)

    def child(self, node: int, k: int) -> int | None:
        """Find the child that has k siblings before it."""
        return _core.tree_child(self, node, k)

    def child_rank(self, node: int) -> int:
        """Count the siblings before a node."""
        return _core.tree_child_rank(self, node)

    def lca(self, a: int, b: int) -> int:
        """Find the lowest common ancestor."""
        return _core.tree_lca(self, a, b)

    # ---- Levels ----

    def level_ancestor(self, node: int, levels: int) -> int | None:
        """Find the ancestor that lies so many levels above a node."""
        return _core.tree_level_ancestor(self, node, levels)

    def level_next(self, node: int) -> int | None:
        """Find the next node of the same depth."""
        return _core.tree_level_next(self, node)

    def level_prev(self, node: int) -> int | None:
        """Find the previous node of the same depth."""
        return _core.tree_level_prev(self, node)

    def level_leftmost(self, depth: int) -> int | None:
        """Find the first node of a depth."""
        return _core.tree_level_leftmost(self, depth)

    def level_rightmost(self, depth: int) -> int | None:
        """Find the last node of a depth."""
        return _core.tree_level_rightmost(self, depth)

    # ---- Orders ----

    def preorder_rank(self, node: int) -> int:
        """Count the nodes before this one in preorder."""
        return _core.tree_preorder_rank(self, node)

    def preorder_select(self, k: int) -> int:
        """Find the node that has k others before it in preorder."""
        return _core.tree_preorder_select(self, k)

    def postorder_rank(self, node: int) -> int:
        """Count the nodes before this one in postorder."""
        return _core.tree_postorder_rank(self, node)

    def postorder_select(self, k: int) -> int:
        """Find the node that has k others before it in postorder."""
        return _core.tree_postorder_select(self, k)

    def inorder_rank(self, node: int) -> int | None:
        """Count the visits before a node's first. One with fewer than two children has none."""
        return _core.tree_inorder_rank(self, node)

    def inorder_select(self, k: int) -> int:
        """Find the node of the visit that has k others before it in inorder."""
        return _core.tree_inorder_select(self, k)

    def leaf_rank(self, position: int) -> int:
        """Count the leaves that start before a position."""
        return _core.tree_leaf_rank(self, position)

    def leaf_select(self, k: int) -> int:
        """Find the leaf that has k others before it."""
        return _core.tree_leaf_select(self, k)

    def leftmost_leaf(self, node: int) -> int:
        """Find the first leaf of a subtree."""
        return _core.tree_leftmost_leaf(self, node)

    def rightmost_leaf(self, node: int) -> int:
        """Find the last leaf of a subtree."""
        return _core.tree_rightmost_leaf(self, node)

    # ---- Parentheses ----

    def is_open(self, position: int) -> bool:
        """Tell whether there is a "(" at a position."""
        return _core.tree_is_open(self, position)

    def excess(self, position: int) -> int:
        """Count the "(" less the ")" up to and including a position."""
        return _core.tree_excess(self, position)

    def find_close(self, node: int) -> int:
        """Find the ")" of a node."""
        return _core.tree_find_close(self, node)

    def find_open(self, close: int) -> int:
        """Find the node of a ")"."""
        return _core.tree_find_open(self, close)

    def enclose(self, position: int) -> int | None:
        """Find the tightest pair strictly around the pair of a position."""
        return _core.tree_enclose(self, position)

    def range_min(self, begin: int, end: int) -> int:
        """Find the first position in [begin, end) with the least excess."""
        return _core.tree_range_min(self, begin, end)

    def range_max(self, begin: int, end: int) -> int:
        """Find the first position in [begin, end) with the greatest excess."""
        return _core.tree_range_max(self, begin, end)

    def rank(self, position: int, opening: bool = True) -> int:
        """Count the "(", or else the ")", in [0, position)."""
        return _core.tree_rank(self, opening, position)

    def select(self, k: int, opening: bool = True) -> int:
        """Find the "(", or else the ")", that has k others before it."""
        return _core.tree_select(self, opening, k)
