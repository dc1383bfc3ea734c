/* The base class of dabdb.Set, with the calls that are too quick to afford a frame. */
#ifndef DABDB_PYTHON_SET_H
#define DABDB_PYTHON_SET_H

#include "api.h"

bool set_add_type(PyObject *module);

#endif
