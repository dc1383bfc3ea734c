/* The arguments that hold many values: what a query binds, and what goes into a table. */
#include "arguments.h"

#include "errors.h"

/* Returns NULL with an exception. */
static void *room_for(PyObject *tuple, size_t item_size, size_t *count) {
    if (!PyTuple_Check(tuple)) {
        wrong_type("a tuple", tuple);
        return NULL;
    }
    *count = (size_t)PyTuple_Size(tuple);
    void *const items = calloc(*count + 1, item_size);
    return items ? items : PyErr_NoMemory();
}

static PyObject *item_of(PyObject *tuple, size_t index) {
    return PyTuple_GetItem(tuple, (Py_ssize_t)index);
}

/* A set's pointer never changes, and the frame checks that it is open before the body sees it. */
static bool take_value(call *self, PyObject *object, dab_value *taken) {
    const handle *const set = handle_cast(object);
    if (set && set->kind == HANDLE_FID) {
        *taken = (dab_value){.type = DAB_VALUE_FID, .fid = set->pointer};
        return true;
    }
    if (object == Py_None) {
        taken->type = DAB_VALUE_NULL;
        return true;
    }
    if (PyTuple_Check(object)) {
        taken->type = DAB_VALUE_DECIMAL;
        return has_fields(object, 1) && take_text(self, item_of(object, 0), &taken->text);
    }
    if (!PyLong_Check(object)) {
        taken->type = DAB_VALUE_TEXT;
        return take_text(self, object, &taken->text);
    }
    int overflow;
    taken->integer = PyLong_AsLongLongAndOverflow(object, &overflow);
    taken->type = !overflow && taken->integer < 0 ? DAB_VALUE_INTEGER : DAB_VALUE_NUMBER;
    return !overflow || number_from(object, &taken->number);
}

bool take_values(call *self, PyObject *object, bindings *taken) {
    bool sound = (taken->items = room_for(object, sizeof *taken->items, &taken->count));
    for (size_t i = 0; sound && i < taken->count; i++)
        sound = take_value(self, item_of(object, i), &taken->items[i]);
    if (!sound)
        free(taken->items);
    return sound;
}

bool take_texts(call *self, PyObject *object, texts *taken) {
    bool sound = (taken->items = room_for(object, sizeof *taken->items, &taken->count));
    for (size_t i = 0; sound && i < taken->count; i++)
        sound = take_text(self, item_of(object, i), &taken->items[i]);
    if (!sound)
        free(taken->items);
    return sound;
}

/* `owned` gets the array of values, for free(). */
static bool take_input(call *self, PyObject *object, dab_input *taken, void **owned, size_t *rows) {
    enum { COLUMN, CELLS, NULLS, SCALE, FIELDS };
    if (!has_fields(object, FIELDS) || !take_text(self, item_of(object, COLUMN), &taken->column) ||
        !take_bounded(item_of(object, SCALE), DAB_MAX_SCALE, &taken->scale))
        return false;
    PyObject *const cells = item_of(object, CELLS);
    texts words;
    numbers digits;
    if (PyTuple_Check(cells)) {
        if (!take_texts(self, cells, &words))
            return false;
        taken->texts = *owned = words.items;
        *rows = words.count;
    } else {
        if (!numbers_from(cells, RANGE_SIGNED, &digits))
            return false;
        taken->numbers = *owned = digits.items;
        *rows = digits.count;
    }
    span nulls;
    if (item_of(object, NULLS) == Py_None)
        return true;
    if (!take_bytes(item_of(object, NULLS), &nulls))
        return false;
    uint8_t all = 0;
    for (size_t i = 0; i < nulls.size; i++)
        all |= ((const uint8_t *)nulls.bytes)[i];
    taken->nulls = nulls.bytes;
    return (nulls.size == *rows && all <= 1) ||
           raise_error("InvalidError", "there must be a null flag of 0 or 1 for each row");
}

bool take_inputs(call *self, PyObject *object, inputs *taken) {
    *taken = (inputs){0};
    bool sound = (taken->items = room_for(object, sizeof *taken->items, &taken->count)) &&
                 (taken->owned = room_for(object, sizeof *taken->owned, &taken->count));
    for (size_t i = 0, rows = 0; sound && i < taken->count; taken->rows = rows, i++) {
        sound = take_input(self, item_of(object, i), &taken->items[i], &taken->owned[i], &rows);
        if (sound && i && rows != taken->rows)
            sound =
                raise_error("InvalidError", "column \"%s\" has %zu values, and the first has %zu",
                            taken->items[i].column, rows, taken->rows);
    }
    if (!sound)
        free_inputs(taken);
    return sound;
}

void free_inputs(inputs *taken) {
    for (size_t i = 0; taken->owned && i < taken->count; i++)
        free(taken->owned[i]);
    free(taken->owned);
    free(taken->items);
}
