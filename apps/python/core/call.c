#include "call.h"

#include "arguments.h"
#include "errors.h"
#include "owned.h"
#include "stack.h"

#include <time.h>

enum { CAUSE_BYTES = 1024 };

_Thread_local call *running_call;

static binding *all_bindings;

/* ---- Claiming ---- */

typedef bool visit_fn(handle *used, const call *self);

static bool visit_operands(PyObject *values, visit_fn *visit, const call *self) {
    for (Py_ssize_t i = 0, count = values ? PyTuple_Size(values) : 0; i < count; i++) {
        handle *const operand = handle_cast(PyTuple_GetItem(values, i));
        if (operand && !visit(operand, self))
            return false;
    }
    return true;
}

/* Visits the handles that the call uses, until a visit returns false. */
static bool visit_handles(const call *self, visit_fn *visit) {
    for (size_t i = 0; i < self->count; i++) {
        const value_type type = self->binding->takes[i];
        handle *const used = is_handle(type) ? handle_cast(self->arguments[i]) : NULL;
        if (used && !(visit(used, self) && visit_operands(used->operands, visit, self)))
            return false;
        if (type == VALUES && !visit_operands(self->arguments[i], visit, self))
            return false;
    }
    return true;
}

/* Raises if waiting could not help. */
static bool is_usable(handle *used, const call *Py_UNUSED(self)) {
    if (!handle_check(used))
        return false;
    for (const call *outer = running_call; outer; outer = outer->outer) {
        if (used->txn && used->txn->claimant == outer)
            return raise_error("InvalidError", "a callback cannot use the transaction of its call");
        if (outer->binding->takes[0] == STORE && outer->arguments[0] == &used->store->base)
            return raise_error("InvalidError", "a callback cannot use the store of its call");
    }
    return true;
}

static bool is_free(handle *used, const call *Py_UNUSED(self)) {
    if (!used->txn || !used->txn->claimant)
        return true;
    used->txn->wanted = true;
    return false;
}

static bool is_unwanted(handle *used, const call *Py_UNUSED(self)) {
    return !used->txn || !used->txn->wanted;
}

static bool claim(handle *used, const call *self) {
    handle_claim(used, self);
    return true;
}

static bool release(handle *used, const call *self) {
    handle_release(used, self);
    return true;
}

/* Threads rarely share a transaction, so they poll: that needs no lock for a fork to strand. */
static bool nap(void) {
    PyThreadState *const state = PyEval_SaveThread();
    nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
    PyEval_RestoreThread(state);
    return PyErr_CheckSignals() == 0;
}

static bool await_turn(const call *self) {
    /* Those who wait go first, or a thread that makes call after call would starve them. */
    if (!visit_handles(self, is_usable) || (!visit_handles(self, is_unwanted) && !nap()))
        return false;
    while (visit_handles(self, is_usable)) {
        if (visit_handles(self, is_free))
            return true;
        if (!nap())
            break;
    }
    return false;
}

bool call_await(handle *self) {
    while (is_usable(self, NULL)) {
        if (is_free(self, NULL))
            return true;
        if (!nap())
            break;
    }
    return false;
}

/* ---- Results ---- */

dab_status call_refuse(dab_status status, const char *cause) {
    running_call->refusal = cause;
    return status;
}

dab_status call_reserve(value *out, uint64_t count, size_t item_size) {
    const bool fits = count < (uint64_t)PY_SSIZE_T_MAX / item_size;
    out->memory.size = (size_t)count * item_size;
    out->memory.bytes = fits ? malloc(out->memory.size + 1) : NULL;
    return out->memory.bytes ? DAB_OK
                             : call_refuse(DAB_NO_MEMORY, "the result does not fit in memory");
}

dab_status call_give(value *out, const void *items, size_t size) {
    TRY(call_reserve(out, size, 1));
    memcpy(out->memory.bytes, items, size);
    return DAB_OK;
}

/* It is made before the call, so that nothing can fail between opening a pointer and owning it. */
static handle *empty_handle(PyObject *type) {
    if (PyType_Check(type) && PyType_IsSubtype((PyTypeObject *)type, handle_type))
        return (handle *)PyType_GenericAlloc((PyTypeObject *)type, 0);
    PyErr_SetString(PyExc_TypeError, "expected a class of handles");
    return NULL;
}

static void adopt(const call *self, handle *made, void *pointer) {
    handle_fill(made, (handle_kind)self->binding->gives, pointer, (handle *)self->arguments[0]);
    for (size_t i = 0; i < self->count; i++)
        if (self->binding->takes[i] == VALUES)
            made->operands = Py_NewRef(self->arguments[i]);
}

static PyObject *result_of(value_type type, value *out, handle *made) {
    void *const bytes = out->memory.bytes;
    switch (type) {
    case NOTHING:
        return Py_NewRef(Py_None);
    case NUMBER:
    case ANSWER:
        return PyLong_FromUnsignedLongLong(out->number);
    case FLAG:
        return PyBool_FromLong(out->flag);
    case REAL:
        return PyFloat_FromDouble(out->real);
    case TEXT:
        return PyUnicode_DecodeUTF8(out->text, (Py_ssize_t)strlen(out->text), "surrogateescape");
    case MEMORY:
        out->memory.bytes = NULL;
        return memory_view(bytes, out->memory.size);
    default:
        return Py_XNewRef((PyObject *)made);
    }
}

/* ---- Running ---- */

static dab_status run_body(call *self, const value *in, value *out, int *error_number) {
    self->outer = running_call;
    running_call = self;
    if (self->binding->manner != QUICK)
        self->released = PyEval_SaveThread();
    errno = 0;
    const dab_status status = self->binding->body(in, out);
    *error_number = errno;
    if (self->released)
        PyEval_RestoreThread(self->released);
    running_call = self->outer;
    return status;
}

static PyObject *run(call *self, value *in, handle *made) {
    const binding *const bound = self->binding;
    if (!stack_has_room() || !await_turn(self))
        return NULL;
    visit_handles(self, claim);
    for (size_t i = 0; i < self->count; i++)
        if (is_handle(bound->takes[i]))
            in[i].pointer =
                self->arguments[i] == Py_None ? NULL : ((handle *)self->arguments[i])->pointer;

    value out;
    memset(&out, 0, sizeof out);
    int error_number;
    const dab_status status = run_body(self, in, &out, &error_number);
    if (bound->manner == ENDING)
        ((handle *)self->arguments[0])->pointer = NULL;
    if (made && status == DAB_OK)
        adopt(self, made, out.pointer);
    /* Releasing may call the library, which would overwrite the cause. */
    char cause[CAUSE_BYTES];
    if (status != DAB_OK)
        (void)snprintf(cause, sizeof cause, "%s", self->refusal ? self->refusal : dab_last_error());
    visit_handles(self, release);

    PyObject *result = NULL;
    if (self->raised)
        assert(PyErr_Occurred());
    else if (status == DAB_OK)
        result = result_of(bound->gives, &out, made);
    else if (status == DAB_NO_ANSWER && bound->gives == ANSWER)
        result = Py_NewRef(Py_None);
    else
        raise_status(status, cause, error_number);
    if (bound->gives == MEMORY)
        free(out.memory.bytes);
    return result;
}

static PyObject *dispatch(PyObject *capsule, PyObject *const *arguments, Py_ssize_t given) {
    const binding *const bound = PyCapsule_GetPointer(capsule, NULL);
    size_t count = 0;
    while (bound->takes[count] != NOTHING)
        count++;
    if ((size_t)given != count + is_handle(bound->gives))
        return PyErr_Format(PyExc_TypeError, "wrong number of arguments for %s",
                            bound->method.ml_name);
    handle *const made = is_handle(bound->gives) ? empty_handle(arguments[count]) : NULL;
    if (is_handle(bound->gives) && !made)
        return NULL;

    call self = {.binding = bound, .arguments = arguments};
    value in[MAX_ARGUMENTS];
    /* Converting may run any Python code, so no handle is looked at until that is over. */
    while (self.count < count &&
           argument_take(&self, bound->takes[self.count], arguments[self.count], &in[self.count]))
        self.count++;
    PyObject *const result = self.count == count ? run(&self, in, made) : NULL;
    for (size_t i = 0; i < self.count; i++)
        argument_free(bound->takes[i], &in[i]);
    Py_XDECREF(self.kept);
    Py_XDECREF((PyObject *)made);
    return result;
}

void call_enlist(binding *bound) {
    bound->method.ml_meth = METHOD(dispatch);
    bound->method.ml_flags = METH_FASTCALL;
    bound->next = all_bindings;
    all_bindings = bound;
}

bool call_add_functions(PyObject *module) {
    bool added = true;
    for (binding *bound = all_bindings; bound && added; bound = bound->next) {
        PyObject *const capsule = PyCapsule_New(bound, NULL, NULL);
        PyObject *const function = capsule ? PyCFunction_New(&bound->method, capsule) : NULL;
        added = function && PyModule_AddObjectRef(module, bound->method.ml_name, function) == 0;
        Py_XDECREF(function);
        Py_XDECREF(capsule);
    }
    return added;
}
