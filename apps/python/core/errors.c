#include "errors.h"

static PyObject *from_errors(const char *name) {
    PyObject *const module = PyImport_ImportModule("dabdb.errors");
    PyObject *const found = module ? PyObject_GetAttrString(module, name) : NULL;
    Py_XDECREF(module);
    return found;
}

bool raise_status(dab_status status, const char *cause, int error_number) {
    /* First of all, since a garbage collection may call the library, which holds the cause. */
    PyObject *const message = PyBytes_FromString(cause);
    PyObject *const make = message ? from_errors("_from_status") : NULL;
    PyObject *const error =
        make ? PyObject_CallFunction(make, "iOi", (int)status, message, error_number) : NULL;
    if (error)
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_XDECREF(error);
    Py_XDECREF(make);
    Py_XDECREF(message);
    return false;
}

bool raise_error(const char *name, const char *format, ...) {
    PyObject *const type = from_errors(name);
    if (!type)
        return false;
    va_list arguments;
    va_start(arguments, format);
    PyErr_FormatV(type, format, arguments);
    va_end(arguments);
    Py_DECREF(type);
    return false;
}
