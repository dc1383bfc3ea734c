#include "handle.h"

#include "errors.h"

#include <pthread.h>

PyTypeObject *handle_type;
uint64_t process_forks;

/* A pointer whose handle was dropped while its transaction was claimed. */
typedef struct orphan {
    handle_kind kind;
    void *pointer;
    struct orphan *next;
} orphan;

handle *handle_cast(PyObject *object) {
    return PyObject_TypeCheck(object, handle_type) ? (handle *)object : NULL;
}

void handle_fill(handle *self, handle_kind kind, void *pointer, handle *origin) {
    self->kind = kind;
    self->pointer = pointer;
    if (kind == HANDLE_STORE) {
        self->store = self;
        self->forks = process_forks;
        return;
    }
    self->store = origin->store;
    self->txn = kind == HANDLE_TXN ? self : origin->txn;
    self->parent = Py_NewRef((PyObject *)origin);
}

bool handle_check(const handle *self) {
    if (handle_is_open(self))
        return true;
    if (!self->pointer && !self->store)
        return raise_error("ClosedError", "the object was never opened");
    if (self->store->forks != process_forks)
        return raise_error("ForkedError", "the store was opened by the parent process");
    if (self->txn && !self->txn->pointer)
        return raise_error("ClosedError", "the transaction has ended");
    return raise_error("ClosedError", "the store is closed");
}

/* ---- Closing ---- */

/* A forked child leaves all as it is: a thread that it lacks may have been changing it. */
static bool is_inherited(const handle *self) {
    return self->store->forks != process_forks;
}

static void settle_store(handle *store) {
    if (!store->closed || store->calls || is_inherited(store))
        return;
    dab_close(store->pointer);
    store->pointer = NULL;
}

/* A failure poisons the transaction, so the program hears of it at the commit. */
static void close_member(const handle *txn, handle_kind kind, void *pointer) {
    if (is_inherited(txn))
        return;
    if (kind == HANDLE_QUERY)
        dab_query_close(pointer);
    else if (!txn->pointer || !txn->store->pointer)
        return; /* it ended with its transaction */
    else if (kind == HANDLE_FID)
        (void)dab_fid_close(pointer);
    else if (kind == HANDLE_SEQUENCE)
        (void)dab_sequence_close(pointer);
    else if (kind == HANDLE_TREE)
        (void)dab_tree_close(pointer);
    else if (kind == HANDLE_DABTREE)
        (void)dab_dabtree_close(pointer);
    else if (kind == HANDLE_TABLE)
        (void)dab_table_close(pointer);
}

static void leave_orphan(const handle *self) {
    orphan *const left = malloc(sizeof *left);
    if (!left)
        return;
    *left = (orphan){self->kind, self->pointer, self->txn->orphans};
    self->txn->orphans = left;
}

static void close_pointer(handle *self) {
    if (self->kind == HANDLE_STORE) {
        self->closed = true;
        settle_store(self);
    } else if (self->kind == HANDLE_TXN) {
        if (self->store->pointer && !is_inherited(self))
            dab_abort(self->pointer);
    } else if (self->txn->claimant) {
        leave_orphan(self);
    } else {
        close_member(self->txn, self->kind, self->pointer);
    }
}

/* ---- Claims ---- */

void handle_claim(handle *self, const struct call *claimant) {
    if (self->txn && self->txn->claimant == claimant)
        return;
    self->store->calls++;
    if (self->txn) {
        self->txn->claimant = claimant;
        self->txn->wanted = false;
    }
}

void handle_release(handle *self, const struct call *claimant) {
    handle *const txn = self->txn;
    if (txn && txn->claimant != claimant)
        return;
    while (txn && txn->orphans) {
        orphan *const first = txn->orphans;
        txn->orphans = first->next;
        close_member(txn, first->kind, first->pointer);
        free(first);
    }
    if (txn)
        txn->claimant = NULL;
    self->store->calls--;
    settle_store(self->store);
}

/* ---- The type ---- */

static void deallocate(PyObject *object) {
    handle *const self = (handle *)object;
    PyTypeObject *const type = Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    if (self->pointer)
        close_pointer(self);
    Py_XDECREF(self->operands);
    Py_XDECREF(self->parent);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

/* There is no tp_clear, so a parent outlives its children in a collection too. */
static int traverse(PyObject *object, visitproc visit, void *arg) {
    Py_VISIT(((handle *)object)->parent);
    Py_VISIT(((handle *)object)->operands);
    Py_VISIT(Py_TYPE(object));
    return 0;
}

static PyObject *checked(PyObject *self, PyObject *value) {
    return handle_check((handle *)self) ? Py_NewRef(value) : NULL;
}

static PyObject *close_store(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    handle *const self = (handle *)object;
    if (self->kind == HANDLE_STORE)
        close_pointer(self);
    return Py_NewRef(Py_None);
}

static PyObject *is_open(PyObject *self, void *Py_UNUSED(closure)) {
    return PyBool_FromLong(handle_is_open((handle *)self));
}

static PyObject *address(PyObject *self, void *Py_UNUSED(closure)) {
    return PyLong_FromVoidPtr(((handle *)self)->pointer);
}

static void count_fork(void) {
    process_forks++;
}

bool handle_add_type(PyObject *module) {
    static PyMethodDef methods[] = {
        {"_checked", checked, METH_O, "Return the argument, or raise if the handle has ended."},
        {"_close_store", close_store, METH_NOARGS, "Close a store once its calls have left."},
        {0}};
    static PyGetSetDef properties[] = {
        {.name = "_is_open", .get = is_open}, {.name = "_address", .get = address}, {0}};
    static PyType_Slot slots[] = {SLOT(Py_tp_dealloc, deallocate),
                                  SLOT(Py_tp_traverse, traverse),
                                  {Py_tp_methods, methods},
                                  {Py_tp_getset, properties},
                                  {0}};
    static PyType_Spec spec = {.name = "dabdb._core.Handle",
                               .basicsize = sizeof(handle),
                               .flags = Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC |
                                        Py_TPFLAGS_DISALLOW_INSTANTIATION |
                                        Py_TPFLAGS_IMMUTABLETYPE,
                               .slots = slots};
    if (pthread_atfork(NULL, NULL, count_fork) != 0) {
        PyErr_NoMemory();
        return false;
    }
    handle_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return handle_type && PyModule_AddType(module, handle_type) == 0;
}
