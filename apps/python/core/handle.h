/* The Python object that owns a pointer of the library. The package's classes derive from it.
 *
 * The GIL guards every field. These invariants keep a program from reaching freed memory:
 * 1. A handle keeps its parent alive: a query its table or transaction, and so on up to the store.
 * 2. A pointer is used only while its transaction and store are open, in the process that made it.
 * 3. A call claims each transaction that it uses, and no other call uses a claimed one. What is
 *    dropped meanwhile is closed when the claim ends.
 * 4. Closing a store refuses new calls at once, but frees it only when the last call has left. */
#ifndef DABDB_PYTHON_HANDLE_H
#define DABDB_PYTHON_HANDLE_H

#include "api.h"

typedef enum handle_kind {
    HANDLE_EMPTY,
    HANDLE_STORE,
    HANDLE_TXN,
    HANDLE_FID,
    HANDLE_SEQUENCE,
    HANDLE_TREE,
    HANDLE_DABTREE,
    HANDLE_TABLE,
    HANDLE_QUERY
} handle_kind;

typedef struct handle {
    PyObject base;
    handle_kind kind;
    void *pointer;
    struct handle *store; /* itself, for a store */
    struct handle *txn;   /* itself, for a transaction; NULL for a store */
    PyObject *parent;
    PyObject *operands; /* of a query: the tuple of values that it is bound to */

    /* Of a store. */
    uint64_t forks; /* that lay behind the process when it was opened */
    size_t calls;
    bool closed;

    /* Of a transaction. */
    const struct call *claimant;
    bool wanted; /* by a thread that waits */
    struct orphan *orphans;
} handle;

extern PyTypeObject *handle_type;
extern uint64_t process_forks;

bool handle_add_type(PyObject *module);

/* NULL, without an exception, if it is another kind of object. */
handle *handle_cast(PyObject *object);

/* Gives an empty handle its pointer. `origin` is a handle of the same transaction or store. */
void handle_fill(handle *self, handle_kind kind, void *pointer, handle *origin);

static inline bool handle_is_open(const handle *self) {
    return self->pointer && !self->store->closed && self->store->forks == process_forks &&
           (!self->txn || self->txn->pointer);
}

/* Raises unless it is open. */
bool handle_check(const handle *self);

/* Marks the handle as used by a call, and ends that. Both may be repeated for a transaction. */
void handle_claim(handle *self, const struct call *claimant);
void handle_release(handle *self, const struct call *claimant);

#endif
