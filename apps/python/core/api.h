/* Python's stable ABI, and the public API of dabdb. The extension uses nothing else of either. */
#ifndef DABDB_PYTHON_API_H
#define DABDB_PYTHON_API_H

/* 3.11 is the first release whose stable ABI has the buffer protocol. */
#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <dabdb.h>

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Python wants functions as data pointers in slots, and as one type of function in methods. */
#define SLOT(id, function)                                                                         \
    { id, __extension__(void *)(function) }
#define METHOD(function) ((PyCFunction)(void (*)(void))(function))

#endif
