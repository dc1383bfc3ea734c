/* The frame around every call into the library.
 *
 * CALL() declares a function of the module by what it takes and gives. The frame converts the
 * arguments, claims their transactions, releases the GIL if the call may be long, runs the body,
 * and converts its result or raises. A body therefore touches no Python object, except by
 * call_back().
 */
#ifndef DABDB_PYTHON_CALL_H
#define DABDB_PYTHON_CALL_H

#include "handle.h"
#include "numbers.h"

typedef enum value_type {
    NOTHING = HANDLE_EMPTY,
    /* A call that gives a handle takes its class as a last argument. */
    STORE = HANDLE_STORE,
    TXN = HANDLE_TXN,
    FID = HANDLE_FID,
    SEQUENCE = HANDLE_SEQUENCE,
    TREE = HANDLE_TREE,
    DABTREE = HANDLE_DABTREE,
    TABLE = HANDLE_TABLE,
    QUERY = HANDLE_QUERY,
    ROWS, /* a query, or None */
    /* Taken and given. */
    NUMBER,
    FLAG,
    TEXT, /* str or bytes; None is NULL */
    /* Only taken. */
    SMALL,    /* a number of 32 bits */
    SYMBOL,   /* a number of 8 bits */
    BYTES,    /* of the type bytes, which no other thread can change */
    NUMBERS,  /* a buffer of integers that are not negative */
    IDS,      /* a buffer of any integers, to be looked for in a set */
    TEXTS,    /* a tuple of them */
    INPUTS,   /* a tuple of (column, a buffer of integers or TEXTS, null flags or None, scale) */
    VALUES,   /* a tuple of what a query binds, in which (text,) is a decimal */
    FUNCTION, /* for call_back() */
    PROGRESS, /* None, or a function of the work done and the total */
    SOURCE,   /* (a descriptor, bytes or a function that reads; its name; a function for notices) */
    SINK,     /* (a function that writes, its name) */
    STORE_OPTIONS,
    IMPORT_OPTIONS,
    /* Only given. */
    REAL,
    ANSWER, /* a number, or None for DAB_NO_ANSWER */
    MEMORY  /* from call_reserve(), as a memoryview */
} value_type;

static inline bool is_handle(value_type type) {
    return type != NOTHING && type < NUMBER;
}

typedef struct span {
    void *bytes;
    size_t size;
} span;

typedef struct bindings {
    dab_value *items;
    size_t count;
} bindings;

typedef struct texts {
    const char **items;
    size_t count;
} texts;

typedef struct inputs {
    dab_input *items;
    void **owned; /* the array that each points to */
    size_t count;
    size_t rows;
} inputs;

typedef union value {
    void *pointer;
    dab_store *store;
    dab_txn *txn;
    dab_fid *fid;
    dab_sequence *sequence;
    dab_tree *tree;
    dab_dabtree *dabtree;
    dab_table *table;
    dab_query *query;
    uint64_t number;
    uint32_t small;
    uint8_t symbol;
    bool flag;
    double real;
    const char *text;
    span memory;
    numbers numbers;
    bindings values;
    texts texts;
    inputs inputs;
    PyObject *function;
    dab_source *source;
    dab_sink *sink;
    dab_options store_options;
    dab_import_options import_options;
} value;

typedef enum call_manner {
    QUICK, /* keeps the GIL */
    LONG,
    ENDING /* long, and ends the transaction that it takes */
} call_manner;

enum { MAX_ARGUMENTS = 14 };

typedef struct binding {
    PyMethodDef method;
    call_manner manner;
    value_type takes[MAX_ARGUMENTS + 1];
    value_type gives;
    dab_status (*body)(const value *in, value *out);
    struct binding *next;
} binding;

typedef struct call {
    const binding *binding;
    PyObject *const *arguments;
    size_t count;       /* of the arguments that are converted */
    PyObject *kept;     /* a list of the objects that they point into, or NULL */
    PyObject *progress; /* or NULL */
    PyObject *notice;
    PyThreadState *released; /* while it runs without the GIL */
    bool raised;             /* by a callback */
    int64_t next_check_ms;
    const char *refusal;
    struct call *outer; /* the call of this thread whose callback made this one */
} call;

/* The innermost call that this thread runs, or NULL. */
extern _Thread_local call *running_call;

#define TAKES(...)                                                                                 \
    { __VA_ARGS__ }

#define CALL(name, manner, takes, gives)                                                           \
    static dab_status name(const value *in, value *out);                                           \
    __attribute__((constructor)) static void enlist_##name(void) {                                 \
        static binding bound = {{.ml_name = #name}, manner, takes, gives, name, NULL};             \
        call_enlist(&bound);                                                                       \
    }                                                                                              \
    static dab_status name(const value *in __attribute__((unused)),                                \
                           value *out __attribute__((unused)))

#define TRY(expression)                                                                            \
    do {                                                                                           \
        const dab_status tried = (expression);                                                     \
        if (tried != DAB_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

void call_enlist(binding *bound);
bool call_add_functions(PyObject *module);

/* Waits until no call has the handle's transaction, and raises unless it is open then. It stays so
 * while the caller keeps the GIL and runs no Python code. */
bool call_await(handle *self);

/* ---- For bodies ---- */

/* Fails for a cause that the library has not seen. */
dab_status call_refuse(dab_status status, const char *cause);

/* Makes `out` an array of that many items. The body may then lower its size. */
dab_status call_reserve(value *out, uint64_t count, size_t item_size);

/* Makes `out` a copy of the items. */
dab_status call_give(value *out, const void *items, size_t size);

static inline uint64_t words_for(uint64_t bit_count) {
    return bit_count / 64 + (bit_count % 64 != 0);
}

static inline dab_status call_require_bits(numbers words, uint64_t bit_count) {
    return words_for(bit_count) <= words.count
               ? DAB_OK
               : call_refuse(DAB_OUT_OF_RANGE, "there are fewer bits than the count says");
}

#endif
