#include "numbers.h"

#include "errors.h"

/* Gives 1, 0 if the integer does not fit, or -1 with an exception. */
static int fit(PyObject *object, uint64_t *number) {
    PyObject *const integer = PyNumber_Index(object);
    if (!integer)
        return -1;
    /* The first is much the faster for numbers of two digits of Python. */
    *number = sizeof(long) == sizeof *number ? PyLong_AsUnsignedLong(integer)
                                             : PyLong_AsUnsignedLongLong(integer);
    Py_DECREF(integer);
    if (*number != UINT64_MAX || !PyErr_Occurred())
        return 1;
    PyErr_Clear();
    return 0;
}

bool number_from(PyObject *object, uint64_t *number) {
    const int fits = fit(object, number);
    if (!fits)
        raise_error("OutOfRangeError", "%S is not between 0 and 2**64 - 1", object);
    return fits > 0;
}

bool id_from(PyObject *object, uint64_t *id) {
    *id = UINT64_MAX;
    return !PyIndex_Check(object) || fit(object, id) >= 0;
}

/* ---- Buffers ---- */

typedef struct array {
    Py_buffer view;
    size_t count;
    Py_ssize_t stride;
    bool is_signed;
    bool swapped;
} array;

static bool open_array(PyObject *buffer, array *self) {
    if (PyObject_GetBuffer(buffer, &self->view, PyBUF_RECORDS_RO) != 0)
        return false;
    const char *const format = self->view.format ? self->view.format : "B";
    const char *const code = format + (format[0] && strchr("@=<>!", format[0]));
    const Py_ssize_t size = self->view.itemsize;
    if (self->view.ndim != 1 || strlen(code) != 1 || !strchr("bhilqnBHILQN", *code) ||
        (size != 1 && size != 2 && size != 4 && size != 8)) {
        PyErr_Format(PyExc_TypeError, "expected integers in 1 dimension, not \"%s\" in %d", format,
                     self->view.ndim);
        PyBuffer_Release(&self->view);
        return false;
    }
    self->count = (size_t)(self->view.len / size);
    self->stride = self->view.strides ? self->view.strides[0] : size;
    self->is_signed = *code >= 'a';
    self->swapped = PY_LITTLE_ENDIAN ? *format == '>' || *format == '!' : *format == '<';
    return true;
}

/* Returns the OR of the words. It is inlined, so that each constant size gets its own loop. */
static inline __attribute__((always_inline)) uint64_t widen_items(const char *from,
                                                                  Py_ssize_t stride, size_t size,
                                                                  bool swapped, bool is_signed,
                                                                  size_t count, uint64_t *to) {
    const uint64_t sign = is_signed && size < 8 ? UINT64_C(1) << (8 * size - 1) : 0;
    uint64_t all = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        memcpy((char *)&word + (PY_LITTLE_ENDIAN ? 0 : 8 - size), from + (Py_ssize_t)i * stride,
               size);
        if (swapped)
            word = __builtin_bswap64(word) >> (64 - 8 * size);
        all |= to[i] = (word ^ sign) - sign;
    }
    return all;
}

static uint64_t widen(const array *self, size_t begin, size_t count, uint64_t *to) {
    const char *const from = (const char *)self->view.buf + (Py_ssize_t)begin * self->stride;
    switch (self->view.itemsize) {
    case 1:
        return widen_items(from, self->stride, 1, false, self->is_signed, count, to);
    case 2:
        return widen_items(from, self->stride, 2, self->swapped, self->is_signed, count, to);
    case 4:
        return widen_items(from, self->stride, 4, self->swapped, self->is_signed, count, to);
    default:
        if (self->stride == 8 && !self->swapped)
            return widen_items(from, 8, 8, false, false, count, to);
        return widen_items(from, self->stride, 8, self->swapped, false, count, to);
    }
}

static bool convert(const array *self, size_t begin, size_t count, number_range range,
                    uint64_t *to) {
    if (widen(self, begin, count, to) <= INT64_MAX || self->is_signed == (range == RANGE_SIGNED))
        return true;
    for (size_t i = 0; i < count; i++) {
        if (to[i] <= INT64_MAX)
            continue;
        if (range == RANGE_UNSIGNED)
            return raise_error("OutOfRangeError", "%lld is not between 0 and 2**64 - 1",
                               (long long)to[i]);
        if (range == RANGE_SIGNED)
            return raise_error("OutOfRangeError", "%llu is above 2**63 - 1",
                               (unsigned long long)to[i]);
        to[i] = UINT64_MAX;
    }
    return true;
}

bool numbers_from(PyObject *buffer, number_range range, numbers *copy) {
    array source;
    *copy = (numbers){0};
    if (!open_array(buffer, &source))
        return false;
    uint64_t *const items = reallocarray(NULL, source.count + 1, sizeof *items);
    if (!items)
        PyErr_NoMemory();
    const bool done = items && convert(&source, 0, source.count, range, items);
    PyBuffer_Release(&source.view);
    if (done)
        *copy = (numbers){items, source.count};
    else
        free(items);
    return done;
}

PyObject *numbers_check_unsigned(PyObject *Py_UNUSED(module), PyObject *buffer) {
    enum { PIECE = 512 };
    uint64_t piece[PIECE];
    array source;
    if (!open_array(buffer, &source))
        return NULL;
    bool sound = true;
    for (size_t at = 0; source.is_signed && sound && at < source.count; at += PIECE) {
        const size_t left = source.count - at;
        sound = convert(&source, at, left < PIECE ? left : PIECE, RANGE_UNSIGNED, piece);
    }
    PyBuffer_Release(&source.view);
    return sound ? Py_NewRef(Py_None) : NULL;
}
