/* Hands memory from malloc() to Python without a copy. */
#ifndef DABDB_PYTHON_OWNED_H
#define DABDB_PYTHON_OWNED_H

#include "api.h"

bool memory_add_type(PyObject *module);

/* A writable memoryview of bytes. It owns them from now on, even if it fails. */
PyObject *memory_view(void *bytes, size_t size);

#endif
