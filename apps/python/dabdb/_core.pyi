"""The extension. core/call.h explains its functions, and core/calls defines them."""

from array import array
from collections.abc import Callable
from typing import Any, SupportsIndex, TypeAlias, TypeVar

from ._files import Progress, Sink, Source

_T = TypeVar("_T")
_H = TypeVar("_H", bound=Handle)
_N: TypeAlias = SupportsIndex
_Text: TypeAlias = str | bytes | None
_Buffer: TypeAlias = memoryview | array[int]
_Fields: TypeAlias = tuple[object, ...]
_Function: TypeAlias = Callable[..., Any]

class Handle:
    _is_open: bool
    _address: int
    def _checked(self, value: _T, /) -> _T: ...
    def _close_store(self) -> None: ...

class SetHandle(Handle):
    def __contains__(self, id: object, /) -> bool: ...
    def rank(self, id: SupportsIndex, /) -> int: ...
    def select(self, k: SupportsIndex, /) -> int: ...
    def add(self, id: SupportsIndex, /) -> None: ...
    def discard(self, id: object, /) -> None: ...

check_unsigned: Callable[[_Buffer], None]

# calls/dabtrees.c
dabtree_create: Callable[[Handle, _Text, _Buffer, _N, _N, _Function, _Function, type[_H]], _H]
dabtree_open: Callable[[Handle, _Text, type[_H]], _H]
dabtree_stat: Callable[[Handle], memoryview]
dabtree_set: Callable[[Handle, _N, _N], None]
dabtree_read: Callable[[Handle, _N, _N], memoryview]
dabtree_descend: Callable[[Handle, _Function], int]

# calls/fids.c
fid_create: Callable[[Handle, _Text, _N, type[_H]], _H]
fid_open: Callable[[Handle, _Text, type[_H]], _H]
fid_length: Callable[[Handle], int]
fid_ones: Callable[[Handle], int]
fid_entropy_bits: Callable[[Handle], float]
fid_get: Callable[[Handle, _N], bool]
fid_rank: Callable[[Handle, bool, _N], int]
fid_select: Callable[[Handle, bool, _N], int]
fid_next: Callable[[Handle, bool, _N], int | None]
fid_prev: Callable[[Handle, bool, _N], int | None]
fid_count: Callable[[Handle, bool, _N, _N], int]
fid_get_many: Callable[[Handle, _Buffer], memoryview]
fid_contains_many: Callable[[Handle, _Buffer], memoryview]
fid_rank_many: Callable[[Handle, bool, _Buffer, bool], memoryview]
fid_select_many: Callable[[Handle, bool, _Buffer], memoryview]
fid_read_words: Callable[[Handle, _N, _N], memoryview]
fid_add_many: Callable[[Handle, _Buffer], None]
fid_add_ids: Callable[[Handle, _Buffer], None]
fid_remove_many: Callable[[Handle, _Buffer], None]
fid_add_range: Callable[[Handle, _N, _N], None]
fid_remove_range: Callable[[Handle, _N, _N], None]
fid_flip_range: Callable[[Handle, _N, _N], None]
fid_delete_range: Callable[[Handle, _N, _N], None]
fid_tune: Callable[[Handle, _N], None]
fid_set: Callable[[Handle, _N, bool], None]
fid_set_range: Callable[[Handle, _N, _N, bool], None]
fid_resize: Callable[[Handle, _N], None]
fid_append_run: Callable[[Handle, bool, _N], None]
fid_insert_run: Callable[[Handle, _N, bool, _N], None]
fid_insert_words: Callable[[Handle, _N, _Buffer, _N], None]
fid_delete: Callable[[Handle, _N], None]
fid_import: Callable[[Handle, _Text, Source, _Fields, Progress, type[_H]], _H]
fid_add_from: Callable[[Handle, Source, _Fields, Progress], None]
fid_remove_from: Callable[[Handle, Source, _Fields, Progress], None]
fid_export: Callable[[Handle, _Text, Sink, Progress], None]
list_deletion_vectors: Callable[[Source, _Fields, _Function], None]

# calls/names.c
kind_of: Callable[[Handle, _Text], str]
drop: Callable[[Handle, _Text], None]
drop_prefix: Callable[[Handle, _Text], int]
rename_object: Callable[[Handle, _Text, _Text], None]
object_stat: Callable[[Handle, _Text], memoryview]
tune: Callable[[Handle, _Text, _N], None]
tuning_of: Callable[[Handle, _Text], int]
names: Callable[[Handle, _Text, _Text, bool, _N], memoryview]
blob_put: Callable[[Handle, _Text, bytes], None]
blob_size: Callable[[Handle, _Text], int]
blob_read: Callable[[Handle, _Text, _N, _N], memoryview]
blob_import: Callable[[Handle, _Text, Source, _Fields, Progress], None]
blob_export: Callable[[Handle, _Text, Sink, Progress], None]

# calls/queries.c
query_open: Callable[[Handle, _Text, _Fields, type[_H]], _H]
query_length: Callable[[Handle], int]
query_count: Callable[[Handle], int]
query_is_empty: Callable[[Handle], bool]
query_read: Callable[[Handle, _N, _N, _N], memoryview]
query_export: Callable[[Handle, _Text, Sink, Progress], None]
query_store: Callable[[Handle, _Text, Handle, bool, type[_H]], _H]

# calls/sequences.c
sequence_create: Callable[[Handle, _Text, type[_H]], _H]
sequence_open: Callable[[Handle, _Text, type[_H]], _H]
sequence_length: Callable[[Handle], int]
sequence_counts: Callable[[Handle], memoryview]
sequence_entropy_bits: Callable[[Handle], float]
sequence_get: Callable[[Handle, _N], int]
sequence_rank: Callable[[Handle, _N, _N], int]
sequence_select: Callable[[Handle, _N, _N], int]
sequence_next: Callable[[Handle, _N, _N], int | None]
sequence_prev: Callable[[Handle, _N, _N], int | None]
sequence_extract: Callable[[Handle, _N, _N], memoryview]
sequence_get_many: Callable[[Handle, _Buffer], memoryview]
sequence_rank_many: Callable[[Handle, _N, _Buffer], memoryview]
sequence_get_rank: Callable[[Handle, _N], memoryview]
sequence_set: Callable[[Handle, _N, _N], None]
sequence_append: Callable[[Handle, bytes], None]
sequence_insert: Callable[[Handle, _N, bytes], None]
sequence_delete: Callable[[Handle, _N, _N], None]
sequence_import: Callable[[Handle, _Text, Source, _Fields, Progress, type[_H]], _H]
sequence_export: Callable[[Handle, Sink, Progress], None]

# calls/stores.c
version: Callable[[], str]
store_open: Callable[[_Text, _Fields, type[_H]], _H]
store_sync: Callable[[Handle], None]
store_copy: Callable[[Handle, _Text, _Fields, Progress], None]
store_compact: Callable[[Handle, Progress], None]
cache_stat: Callable[[Handle], memoryview]
txn_begin: Callable[[Handle, bool, type[_H]], _H]
txn_commit: Callable[[Handle], None]
txn_abort: Callable[[Handle], None]
store_stat: Callable[[Handle], memoryview]
verify: Callable[[_Text, _Function, Progress], memoryview]
recover: Callable[[_Text, _Text, _Function, Progress], memoryview]

# calls/tables.c
table_create: Callable[[Handle, _Text, type[_H]], _H]
table_open: Callable[[Handle, _Text, type[_H]], _H]
table_stat: Callable[[Handle], memoryview]
table_columns: Callable[[Handle], memoryview]
table_column_bytes: Callable[[Handle, _Text], int]
table_add_column: Callable[[Handle, _Text, _Text], None]
table_drop_column: Callable[[Handle, _Text], None]
table_where: Callable[[Handle, _Text, _Fields, type[_H]], _H]
table_fetch: Callable[[Handle, _Buffer, _Text], memoryview]
table_order: Callable[[Handle, Handle | None, _Text, bool, _N, _N], memoryview]
table_aggregate: Callable[[Handle, Handle | None, _N, _Text, _Text], memoryview]
table_append: Callable[[Handle, _Fields], memoryview]
table_update: Callable[[Handle, _Buffer, _Fields], None]
table_update_where: Callable[[Handle, Handle | None, _Fields], int]
table_delete: Callable[[Handle, _Buffer], int]
table_delete_where: Callable[[Handle, Handle | None], int]
table_import: Callable[..., Any]
table_append_from: Callable[..., int]
table_export: Callable[
    [Handle, Handle | None, Sink, Progress, _Text, _Fields, _Text, bool, _N, _N], None
]

# calls/trees.c
tree_create: Callable[[Handle, _Text, type[_H]], _H]
tree_open: Callable[[Handle, _Text, type[_H]], _H]
tree_nodes: Callable[[Handle], int]
tree_leaves: Callable[[Handle], int]
tree_excess: Callable[[Handle, _N], int]
tree_find_close: Callable[[Handle, _N], int]
tree_find_open: Callable[[Handle, _N], int]
tree_depth: Callable[[Handle, _N], int]
tree_subtree_size: Callable[[Handle, _N], int]
tree_deepest_node: Callable[[Handle, _N], int]
tree_height: Callable[[Handle, _N], int]
tree_degree: Callable[[Handle, _N], int]
tree_child_rank: Callable[[Handle, _N], int]
tree_preorder_rank: Callable[[Handle, _N], int]
tree_preorder_select: Callable[[Handle, _N], int]
tree_postorder_rank: Callable[[Handle, _N], int]
tree_postorder_select: Callable[[Handle, _N], int]
tree_inorder_select: Callable[[Handle, _N], int]
tree_leaf_rank: Callable[[Handle, _N], int]
tree_leaf_select: Callable[[Handle, _N], int]
tree_leftmost_leaf: Callable[[Handle, _N], int]
tree_rightmost_leaf: Callable[[Handle, _N], int]
tree_enclose: Callable[[Handle, _N], int | None]
tree_parent: Callable[[Handle, _N], int | None]
tree_first_child: Callable[[Handle, _N], int | None]
tree_last_child: Callable[[Handle, _N], int | None]
tree_next_sibling: Callable[[Handle, _N], int | None]
tree_prev_sibling: Callable[[Handle, _N], int | None]
tree_level_next: Callable[[Handle, _N], int | None]
tree_level_prev: Callable[[Handle, _N], int | None]
tree_level_leftmost: Callable[[Handle, _N], int | None]
tree_level_rightmost: Callable[[Handle, _N], int | None]
tree_inorder_rank: Callable[[Handle, _N], int | None]
tree_range_min: Callable[[Handle, _N, _N], int]
tree_range_max: Callable[[Handle, _N, _N], int]
tree_lca: Callable[[Handle, _N, _N], int]
tree_child: Callable[[Handle, _N, _N], int | None]
tree_level_ancestor: Callable[[Handle, _N, _N], int | None]
tree_is_open: Callable[[Handle, _N], bool]
tree_is_leaf: Callable[[Handle, _N], bool]
tree_is_ancestor: Callable[[Handle, _N, _N], bool]
tree_rank: Callable[[Handle, bool, _N], int]
tree_select: Callable[[Handle, bool, _N], int]
tree_read_words: Callable[[Handle, _N, _N], memoryview]
tree_insert: Callable[[Handle, _N, _N], None]
tree_delete: Callable[[Handle, _N], None]
tree_insert_subtrees: Callable[[Handle, _N, _Buffer, _N], None]
tree_delete_subtree: Callable[[Handle, _N], None]
tree_import: Callable[[Handle, _Text, Source, _N, _Fields, Progress, type[_H]], _H]
tree_export: Callable[[Handle, Sink, Progress], None]
