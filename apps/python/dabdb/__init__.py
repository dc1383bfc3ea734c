"""An embedded transactional store for sets of ids, tables, sequences and trees.

with dabdb.open("shop.dab") as db:
    with db.write() as txn:
        txn["buyers"] = [3, 5, 8]
        txn["blocked"] = range(4, 6)
    with db.read() as txn:
        print(list(txn["buyers"] - txn["blocked"]))
"""

from . import _core
from .bits import Bits
from .catalog import ObjectInfo, StoreInfo
from .check import Fault, Report, recover, verify
from .dabtree import Branch, DabTree, DabTreeInfo
from .deletion_vectors import DeletionVector, list_deletion_vectors
from .errors import (
    AccessError,
    BadInputError,
    BusyError,
    ClosedError,
    DamagedError,
    Error,
    ExistsError,
    FileError,
    FileTakenError,
    ForkedError,
    InvalidError,
    LimitError,
    MissingFileError,
    NewerFormatError,
    NoAnswerError,
    NotAStoreError,
    NotFoundError,
    OutOfMemoryError,
    OutOfRangeError,
    PoisonedError,
    ReadOnlyError,
    WrongKindError,
)
from .query import Ids, Query
from .sequence import Sequence
from .set import Set
from .store import CacheInfo, Store, open
from .table import Rows, Table
from .transaction import Transaction
from .tree import Tree

__version__ = _core.version()

__all__ = [
    "AccessError",
    "BadInputError",
    "Bits",
    "Branch",
    "BusyError",
    "CacheInfo",
    "ClosedError",
    "DabTree",
    "DabTreeInfo",
    "DamagedError",
    "DeletionVector",
    "Error",
    "ExistsError",
    "Fault",
    "FileError",
    "FileTakenError",
    "ForkedError",
    "Ids",
    "InvalidError",
    "LimitError",
    "MissingFileError",
    "NewerFormatError",
    "NoAnswerError",
    "NotAStoreError",
    "NotFoundError",
    "ObjectInfo",
    "OutOfMemoryError",
    "OutOfRangeError",
    "PoisonedError",
    "Query",
    "ReadOnlyError",
    "Report",
    "Rows",
    "Sequence",
    "Set",
    "Store",
    "StoreInfo",
    "Table",
    "Transaction",
    "Tree",
    "WrongKindError",
    "list_deletion_vectors",
    "open",
    "recover",
    "verify",
]
