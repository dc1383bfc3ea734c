#include "owned.h"

typedef struct memory {
    PyObject base;
    void *bytes;
    Py_ssize_t size;
} memory;

static PyTypeObject *memory_type;

PyObject *memory_view(void *bytes, size_t size) {
    memory *const owner = (memory *)PyType_GenericAlloc(memory_type, 0);
    if (!owner) {
        free(bytes);
        return NULL;
    }
    owner->bytes = bytes;
    owner->size = (Py_ssize_t)size;
    PyObject *const view = PyMemoryView_FromObject(&owner->base);
    Py_DECREF(&owner->base);
    return view;
}

static int get_buffer(PyObject *object, Py_buffer *view, int flags) {
    const memory *const self = (memory *)object;
    return PyBuffer_FillInfo(view, object, self->bytes, self->size, 0, flags);
}

static void deallocate(PyObject *object) {
    PyTypeObject *const type = Py_TYPE(object);
    free(((memory *)object)->bytes);
    PyObject_Free(object);
    Py_DECREF(type);
}

bool memory_add_type(PyObject *module) {
    static PyType_Slot slots[] = {
        SLOT(Py_tp_dealloc, deallocate), SLOT(Py_bf_getbuffer, get_buffer), {0}};
    static PyType_Spec spec = {.name = "dabdb._core.Memory",
                               .basicsize = sizeof(memory),
                               .flags =
                                   Py_TPFLAGS_DISALLOW_INSTANTIATION | Py_TPFLAGS_IMMUTABLETYPE,
                               .slots = slots};
    memory_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return memory_type && PyModule_AddType(module, memory_type) == 0;
}
