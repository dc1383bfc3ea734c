/* Raising the exceptions of dabdb.errors. Each of these returns false. */
#ifndef DABDB_PYTHON_ERRORS_H
#define DABDB_PYTHON_ERRORS_H

#include "api.h"

bool raise_status(dab_status status, const char *cause, int error_number);

/* Takes the name of the class, and a format of PyUnicode_FromFormat(). */
bool raise_error(const char *name, const char *format, ...);

#endif
