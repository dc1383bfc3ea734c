/* Calling Python from inside a long call, which has released the GIL.
 *
 * The first exception is kept for the call to raise, and every later callback then fails. */
#ifndef DABDB_PYTHON_CALLBACKS_H
#define DABDB_PYTHON_CALLBACKS_H

#include "call.h"

/* The format is that of Py_BuildValue(), for a tuple. With `answer`, the function must return an
 * integer that is not negative. */
bool call_back(PyObject *function, uint64_t *answer, const char *format, ...);

/* Reports to the call's PROGRESS, and runs Python's signal handlers. It needs no context. */
dab_progress_fn on_progress;

/* Those of a query that Ctrl-C can interrupt. */
static inline dab_query_options query_options(bindings values) {
    return (dab_query_options){.size = sizeof(dab_query_options),
                               .values = values.items,
                               .value_count = values.count,
                               .progress = on_progress};
}

dab_notice_fn on_notice;

/* Their context is a function: read(size) gives bytes, and write(bytes) takes them all. */
dab_read_fn on_read;
dab_write_fn on_write;

#endif
