/* Python's objects as the arguments of a call. */
#ifndef DABDB_PYTHON_ARGUMENTS_H
#define DABDB_PYTHON_ARGUMENTS_H

#include "call.h"

/* Returns false with an exception. Of a handle it checks only the kind. */
bool argument_take(call *self, value_type type, PyObject *object, value *taken);

void argument_free(value_type type, value *taken);

#endif
