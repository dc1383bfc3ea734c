#include "arguments.h"

#include "callbacks.h"
#include "errors.h"

bool wrong_type(const char *wanted, PyObject *object) {
    PyErr_Format(PyExc_TypeError, "expected %s, not %R", wanted, (PyObject *)Py_TYPE(object));
    return false;
}

static bool succeeded(dab_status status) {
    return status == DAB_OK || raise_status(status, dab_last_error(), 0);
}

/* Takes over the reference, which may be NULL after a failure. */
static bool keep(call *self, PyObject *object) {
    if (object && !self->kept)
        self->kept = PyList_New(0);
    const bool kept = object && self->kept && PyList_Append(self->kept, object) == 0;
    Py_XDECREF(object);
    return kept;
}

bool take_bytes(PyObject *object, span *taken) {
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) != 0)
        return false;
    *taken = (span){bytes, (size_t)size};
    return true;
}

static bool lacks_nul(PyObject *object, const char *text, size_t size) {
    return strlen(text) == size || raise_error("InvalidError", "%.100R holds a NUL", object);
}

/* Bytes that are no UTF-8 stand in a str as surrogates, as they do in file names. */
bool take_text(call *self, PyObject *object, const char **text) {
    *text = NULL;
    if (object == Py_None)
        return true;
    if (!PyBytes_Check(object) && !PyUnicode_Check(object))
        return wrong_type("a str", object);
    Py_ssize_t size;
    if (PyUnicode_Check(object) && (*text = PyUnicode_AsUTF8AndSize(object, &size)))
        return lacks_nul(object, *text, (size_t)size);
    PyErr_Clear();
    PyObject *const encoded = PyBytes_Check(object)
                                  ? Py_NewRef(object)
                                  : PyUnicode_AsEncodedString(object, "utf-8", "surrogateescape");
    span bytes;
    if (!keep(self, encoded) || !take_bytes(encoded, &bytes))
        return false;
    *text = bytes.bytes;
    return lacks_nul(object, *text, bytes.size);
}

bool take_bounded(PyObject *object, uint32_t largest, uint32_t *taken) {
    uint64_t number;
    if (!number_from(object, &number))
        return false;
    *taken = (uint32_t)number;
    return number <= largest ||
           raise_error("OutOfRangeError", "%S is not between 0 and %u", object, (unsigned)largest);
}

static bool take_flag(PyObject *object, bool *flag) {
    const int truth = PyObject_IsTrue(object);
    *flag = truth > 0;
    return truth >= 0;
}

bool has_fields(PyObject *object, Py_ssize_t count) {
    return (PyTuple_Check(object) && PyTuple_Size(object) == count) ||
           wrong_type("a tuple of all the fields", object);
}

/* ---- Options ---- */

static bool take_store_options(PyObject *object, dab_options *options) {
    enum { FIELDS = 8 };
    uint32_t fields[FIELDS];
    if (!has_fields(object, FIELDS))
        return false;
    for (Py_ssize_t i = 0; i < FIELDS; i++)
        if (!take_bounded(PyTuple_GetItem(object, i), UINT32_MAX, &fields[i]))
            return false;
    *options = (dab_options){.size = sizeof *options,
                             .mode = (dab_open_mode)fields[0],
                             .backend = (dab_backend)fields[1],
                             .durability = (dab_durability)fields[2],
                             .lock_wait = (dab_lock_wait)fields[3],
                             .lock_timeout_ms = fields[4],
                             .block_bytes = fields[5],
                             .write_budget_mib = fields[6],
                             .cache_mib = fields[7]};
    return true;
}

static bool take_import_options(call *self, PyObject *object, dab_import_options *options) {
    enum {
        FORMAT,
        COLUMN,
        LENGTH,
        REPLACE,
        SORT_KIB,
        TEMP_DIR,
        TOTALS,
        TUNING,
        RANGES,
        VECTOR,
        FIELDS
    };
    PyObject *field[FIELDS];
    if (!has_fields(object, FIELDS))
        return false;
    for (Py_ssize_t i = 0; i < FIELDS; i++)
        field[i] = PyTuple_GetItem(object, i);
    *options = (dab_import_options)DAB_IMPORT_OPTIONS_INIT;
    options->has_length = field[LENGTH] != Py_None;
    const char *format;
    uint32_t totals = 0, tuning = 0;
    const bool sound = take_text(self, field[FORMAT], &format) &&
                       succeeded(dab_format_from_name(format, &options->format)) &&
                       take_text(self, field[COLUMN], &options->column) &&
                       (!options->has_length || number_from(field[LENGTH], &options->length)) &&
                       take_flag(field[REPLACE], &options->replace) &&
                       take_bounded(field[SORT_KIB], UINT32_MAX, &options->sort_memory_kib) &&
                       take_text(self, field[TEMP_DIR], &options->temp_dir) &&
                       take_bounded(field[TOTALS], DAB_TOTALS_SKIP, &totals) &&
                       take_bounded(field[TUNING], DAB_TUNE_SPEED, &tuning) &&
                       take_flag(field[RANGES], &options->ranges) &&
                       take_text(self, field[VECTOR], &options->vector);
    options->totals = (dab_totals)totals;
    options->tuning = (dab_tuning)tuning;
    return sound;
}

/* ---- Sources and sinks ---- */

static bool open_source(PyObject *from, const char *name, dab_source **source) {
    span bytes;
    uint32_t descriptor;
    if (PyBytes_Check(from))
        return take_bytes(from, &bytes) &&
               succeeded(dab_source_from_memory(bytes.bytes, bytes.size, name, source));
    if (PyLong_Check(from))
        return take_bounded(from, INT_MAX, &descriptor) &&
               succeeded(dab_source_from_fd((int)descriptor, name, source));
    return succeeded(dab_source_from_callback(on_read, from, name, source));
}

static bool take_source(call *self, PyObject *object, dab_source **source) {
    const char *name;
    if (!has_fields(object, 3) || !take_text(self, PyTuple_GetItem(object, 1), &name) ||
        !open_source(PyTuple_GetItem(object, 0), name, source))
        return false;
    self->notice = PyTuple_GetItem(object, 2);
    dab_source_watch(*source, on_progress, on_notice, NULL);
    return true;
}

static bool take_sink(call *self, PyObject *object, dab_sink **sink) {
    const char *name;
    if (!has_fields(object, 2) || !take_text(self, PyTuple_GetItem(object, 1), &name) ||
        !succeeded(dab_sink_to_callback(on_write, PyTuple_GetItem(object, 0), name, sink)))
        return false;
    dab_sink_watch(*sink, on_progress, NULL);
    return true;
}

static bool take_symbol(PyObject *object, uint8_t *symbol) {
    uint32_t number = 0;
    const bool taken = take_bounded(object, UINT8_MAX, &number);
    *symbol = (uint8_t)number;
    return taken;
}

static bool take_handle(PyObject *object, handle_kind kind) {
    return (handle_cast(object) && ((handle *)object)->kind == kind) ||
           wrong_type("another kind of handle", object);
}

bool argument_take(call *self, value_type type, PyObject *object, value *taken) {
    switch (type) {
    case NUMBER:
        return number_from(object, &taken->number);
    case SMALL:
        return take_bounded(object, UINT32_MAX, &taken->small);
    case SYMBOL:
        return take_symbol(object, &taken->symbol);
    case FLAG:
        return take_flag(object, &taken->flag);
    case TEXT:
        return take_text(self, object, &taken->text);
    case BYTES:
        return take_bytes(object, &taken->memory);
    case NUMBERS:
        return numbers_from(object, RANGE_UNSIGNED, &taken->numbers);
    case IDS:
        return numbers_from(object, RANGE_IDS, &taken->numbers);
    case VALUES:
        return take_values(self, object, &taken->values);
    case TEXTS:
        return take_texts(self, object, &taken->texts);
    case INPUTS:
        return take_inputs(self, object, &taken->inputs);
    case ROWS:
        return object == Py_None || take_handle(object, HANDLE_QUERY);
    case FUNCTION:
        taken->function = object;
        return true;
    case PROGRESS:
        self->progress = object == Py_None ? NULL : object;
        return true;
    case SOURCE:
        return take_source(self, object, &taken->source);
    case SINK:
        return take_sink(self, object, &taken->sink);
    case STORE_OPTIONS:
        return take_store_options(object, &taken->store_options);
    case IMPORT_OPTIONS:
        return take_import_options(self, object, &taken->import_options);
    default:
        return take_handle(object, (handle_kind)type);
    }
}

void argument_free(value_type type, value *taken) {
    if (type == NUMBERS || type == IDS)
        free(taken->numbers.items);
    else if (type == VALUES)
        free(taken->values.items);
    else if (type == TEXTS)
        free(taken->texts.items);
    else if (type == INPUTS)
        free_inputs(&taken->inputs);
    else if (type == SOURCE)
        dab_source_close(taken->source);
    else if (type == SINK)
        dab_sink_close(taken->sink);
}
