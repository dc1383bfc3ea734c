/* Python's integers, and buffers of any integer type, stride and byte order, as 64-bit words. */
#ifndef DABDB_PYTHON_NUMBERS_H
#define DABDB_PYTHON_NUMBERS_H

#include "api.h"

typedef enum number_range {
    RANGE_UNSIGNED, /* a negative number is refused */
    RANGE_IDS,      /* a negative number becomes UINT64_MAX, which no set holds */
    RANGE_SIGNED    /* a number above INT64_MAX is refused */
} number_range;

typedef struct numbers {
    uint64_t *items;
    size_t count;
} numbers;

/* All of these return false or NULL with an exception. */

bool number_from(PyObject *object, uint64_t *number);

/* Whatever is no id becomes UINT64_MAX. */
bool id_from(PyObject *object, uint64_t *id);

/* Always a copy, for free(): another thread could change the buffer under the library. */
bool numbers_from(PyObject *buffer, number_range range, numbers *copy);

/* check_unsigned(buffer) raises if it holds a negative number. */
PyObject *numbers_check_unsigned(PyObject *module, PyObject *buffer);

#endif
