/* Python's objects as the arguments of a call. */
#ifndef DABDB_PYTHON_ARGUMENTS_H
#define DABDB_PYTHON_ARGUMENTS_H

#include "call.h"

/* Returns false with an exception. Of a handle it checks only the kind. */
bool argument_take(call *self, value_type type, PyObject *object, value *taken);

void argument_free(value_type type, value *taken);

/* ---- What arguments.c and tuples.c share. They too return false with an exception. ---- */

bool wrong_type(const char *wanted, PyObject *object);
bool has_fields(PyObject *object, Py_ssize_t count);
bool take_bytes(PyObject *object, span *taken);
bool take_text(call *self, PyObject *object, const char **text);
bool take_bounded(PyObject *object, uint32_t largest, uint32_t *taken);

bool take_values(call *self, PyObject *object, bindings *taken);
bool take_texts(call *self, PyObject *object, texts *taken);
bool take_inputs(call *self, PyObject *object, inputs *taken);
void free_inputs(inputs *taken);

#endif
