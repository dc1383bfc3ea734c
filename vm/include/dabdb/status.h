/* What a call reports. The library never prints, exits or aborts on bad input. */
#ifndef DABDB_STATUS_H
#define DABDB_STATUS_H

#ifdef __cplusplus
#define DAB_API extern "C" __attribute__((visibility("default")))
#else
#define DAB_API __attribute__((visibility("default")))
#endif

/* The numbers are stable; new ones go at the end. */
typedef enum dab_status {
    DAB_OK = 0,
    DAB_NO_ANSWER = 1,    /* a sound query without an answer, such as a select past the last one */
    DAB_OUT_OF_RANGE = 2, /* a position or range outside the object */
    DAB_NOT_FOUND = 3,    /* no object has that name */
    DAB_EXISTS = 4,       /* the name or the file is taken */
    DAB_WRONG_KIND = 5,   /* the name belongs to another kind of object */
    DAB_READ_ONLY = 6,    /* a change through a read transaction or a read-only store */
    DAB_INVALID = 7,      /* an argument that is never valid, such as NULL or an empty name */
    DAB_BAD_INPUT = 8,    /* malformed data in an outside format */
    DAB_LIMIT = 9,        /* past a documented limit */
    DAB_NO_STORE = 10,    /* the file does not exist */
    DAB_NOT_A_STORE = 11, /* the file is something else */
    DAB_NEWER_FORMAT = 12,
    DAB_DAMAGED = 13,
    DAB_BUSY = 14, /* another writer holds the lock */
    DAB_NO_MEMORY = 15,
    DAB_NO_SPACE = 16,
    DAB_IO = 17,
    DAB_POISONED = 18, /* an earlier failure left this transaction or store handle unusable */
    DAB_FORKED = 19,   /* the handle was opened by the parent process */
    DAB_CANCELLED = 20 /* a callback asked to stop */
} dab_status;

/* A short description of a status, such as "out of range". The string is static, and is never
 * NULL. */
DAB_API const char *dab_status_text(dab_status status);

/* The cause of this thread's latest failure, with the path, page or errno where there is one.
 * It holds until the thread's next call into the library. Names and paths appear in it verbatim,
 * so escape it before it goes to a terminal. */
DAB_API const char *dab_last_error(void);

#endif
