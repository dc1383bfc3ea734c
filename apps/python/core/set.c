#include "set.h"

#include "call.h"
#include "errors.h"
#include "stack.h"

/* The FID, for one call that keeps the GIL. NULL with an exception. */
static inline dab_fid *ready(PyObject *object) {
    handle *const self = (handle *)object;
    if (self->kind != HANDLE_FID) {
        PyErr_SetString(PyExc_TypeError, "expected the handle of a set");
        return NULL;
    }
    const bool is_free = handle_is_open(self) && !self->txn->claimant;
    return stack_has_room() && (is_free || call_await(self)) ? self->pointer : NULL;
}

static inline bool succeeded(dab_status status) {
    return status == DAB_OK || raise_status(status, dab_last_error(), errno);
}

static int contains(PyObject *self, PyObject *object) {
    uint64_t id, length;
    dab_fid *const fid = id_from(object, &id) ? ready(self) : NULL;
    bool found = false;
    if (!fid || !succeeded(dab_fid_length(fid, &length)) ||
        (id < length && !succeeded(dab_fid_get(fid, id, &found))))
        return -1;
    return found;
}

static PyObject *rank(PyObject *self, PyObject *object) {
    uint64_t id, length, count;
    dab_fid *const fid = number_from(object, &id) ? ready(self) : NULL;
    if (!fid || !succeeded(dab_fid_length(fid, &length)) ||
        !succeeded(dab_fid_rank(fid, true, id < length ? id : length, &count)))
        return NULL;
    return PyLong_FromUnsignedLongLong(count);
}

static PyObject *select_id(PyObject *self, PyObject *object) {
    uint64_t k, id;
    dab_fid *const fid = number_from(object, &k) ? ready(self) : NULL;
    if (!fid || !succeeded(dab_fid_select(fid, true, k, &id)))
        return NULL;
    return PyLong_FromUnsignedLongLong(id);
}

static PyObject *add(PyObject *self, PyObject *object) {
    uint64_t id;
    dab_fid *const fid = number_from(object, &id) ? ready(self) : NULL;
    return fid && succeeded(dab_fid_add_many(fid, &id, 1)) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *discard(PyObject *self, PyObject *object) {
    uint64_t id;
    dab_fid *const fid = id_from(object, &id) ? ready(self) : NULL;
    return fid && succeeded(dab_fid_remove_many(fid, &id, 1)) ? Py_NewRef(Py_None) : NULL;
}

bool set_add_type(PyObject *module) {
    static PyMethodDef methods[] = {
        {"rank", rank, METH_O,
         "rank($self, id, /)\n--\n\nCount the ids below this one. Unlike pyroaring's rank, it "
         "does not count the id itself."},
        {"select", select_id, METH_O,
         "select($self, k, /)\n--\n\nReturn the id that has k others before it."},
        {"add", add, METH_O, "add($self, id, /)\n--\n\nAdd an id from 0 to 2**64 - 2."},
        {"discard", discard, METH_O, "discard($self, id, /)\n--\n\nRemove an id if it is there."},
        {0}};
    static PyType_Slot slots[] = {SLOT(Py_sq_contains, contains), {Py_tp_methods, methods}, {0}};
    static PyType_Spec spec = {.name = "dabdb._core.SetHandle",
                               .flags = Py_TPFLAGS_BASETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION |
                                        Py_TPFLAGS_IMMUTABLETYPE,
                               .slots = slots};
    PyObject *const type = PyType_FromSpecWithBases(&spec, (PyObject *)handle_type);
    const bool added = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return added;
}
