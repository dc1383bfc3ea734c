/* Bringing data in and taking it out: byte sources and sinks, the outside formats of a FID, and a
 * reader of text lines. Everything streams, in bounded memory. */
#ifndef DABDB_FORMATS_H
#define DABDB_FORMATS_H

#include <dabdb/fid.h>

/* ---- Watching long work ---- */

/* Called now and then, and when a signal interrupts a read or a write. `total` is 0 if unknown.
 * Returning false ends the work with DAB_CANCELLED. It must not use the transaction. */
typedef bool dab_progress_fn(void *context, uint64_t done, uint64_t total);

/* Reports what an import passed over, such as: ids.csv:1: skipped the header "id". The message
 * quotes the input, so escape it before it goes to a terminal. */
typedef void dab_notice_fn(void *context, const char *message);

/* ---- Sources ----
 * A source serves one import or one line reader. `name` is copied and starts every message about
 * the input; NULL stands for "input". */

typedef struct dab_source dab_source;

/* Reads up to `capacity` bytes, and sets *count to 0 only at the end. Returns 0 or an errno. */
typedef int dab_read_fn(void *context, void *buffer, size_t capacity, size_t *count);

DAB_API dab_status dab_source_from_callback(dab_read_fn *read, void *context, const char *name,
                                            dab_source **source);

/* Reads from the descriptor's present offset, and never closes it. Pipes will do. */
DAB_API dab_status dab_source_from_fd(int fd, const char *name, dab_source **source);

/* The bytes must outlive the source. */
DAB_API dab_status dab_source_from_memory(const void *bytes, size_t count, const char *name,
                                          dab_source **source);

/* Progress counts the bytes read, before any decompression. Either callback may be NULL. */
DAB_API void dab_source_watch(dab_source *source, dab_progress_fn *progress, dab_notice_fn *notice,
                              void *context);

/* NULL is allowed. */
DAB_API void dab_source_close(dab_source *source);

/* ---- Sinks ----
 * An export that returns DAB_OK has handed over all its bytes. NULL stands for the name "output".
 */

typedef struct dab_sink dab_sink;

/* Writes all `count` bytes. Returns 0 or an errno. */
typedef int dab_write_fn(void *context, const void *bytes, size_t count);

DAB_API dab_status dab_sink_to_callback(dab_write_fn *write, void *context, const char *name,
                                        dab_sink **sink);

/* Never closes or syncs the descriptor. A closed pipe raises SIGPIPE unless the program ignores
 * it; then the export gives DAB_IO and leaves EPIPE in errno. */
DAB_API dab_status dab_sink_to_fd(int fd, const char *name, dab_sink **sink);

/* Gathers the output in memory, for dab_sink_contents(). */
DAB_API dab_status dab_sink_to_memory(dab_sink **sink);

/* What a memory sink holds. It lasts until the sink is next written to or closed. */
DAB_API dab_status dab_sink_contents(const dab_sink *sink, const void **bytes, size_t *count);

/* Progress counts the positions of the object that is exported. */
DAB_API void dab_sink_watch(dab_sink *sink, dab_progress_fn *progress, void *context);

/* NULL is allowed. */
DAB_API void dab_sink_close(dab_sink *sink);

/* ---- The formats of a FID ---- */

typedef enum dab_format {
    DAB_FORMAT_AUTO = 0,      /* import: any but bits, raw and redis, by content; export: ints */
    DAB_FORMAT_INTS = 1,      /* the positions of the ones, as text */
    DAB_FORMAT_BITS = 2,      /* 0 and 1, as text */
    DAB_FORMAT_RAW = 3,       /* packed, low bit first */
    DAB_FORMAT_REDIS = 4,     /* packed, high bit first */
    DAB_FORMAT_ROARING = 5,   /* portable Roaring, 32 bits */
    DAB_FORMAT_ROARING64 = 6, /* portable Roaring, 64 bits */
    DAB_FORMAT_DELETION_VECTOR = 7, /* of Delta Lake or Iceberg; export writes one frame */
    DAB_FORMAT_NPY = 8              /* NumPy: integers as ids, or for import, booleans as a mask */
} dab_format;

/* Such as "ints", "roaring64" or "deletion-vector"; NULL for a value that is no format. */
DAB_API const char *dab_format_name(dab_format format);

/* DAB_INVALID, with a message that lists the formats, if none has that name. */
DAB_API dab_status dab_format_from_name(const char *name, dab_format *format);

/* What to do with a table's row that is labelled as a total. */
typedef enum dab_totals {
    DAB_TOTALS_AUTO = 0, /* skip it if its id adds up those above, and give a notice if in doubt */
    DAB_TOTALS_KEEP = 1,
    DAB_TOTALS_SKIP = 2
} dab_totals;

/* Start from DAB_IMPORT_OPTIONS_INIT. Zero is every field's default. */
typedef struct dab_import_options {
    uint32_t size;
    dab_format format;
    /* The column of a table that holds the ids: its name in the header, or its number from 1.
     * In JSON it is a key, or a path such as "data.ids". "all" takes every number, however the
     * lines are laid out. */
    const char *column;
    /* With `has_length`, the FID gets this length, and a one at or past it is DAB_BAD_INPUT.
     * Without, it gets the largest position + 1, or all the bits of bits, raw, redis and a mask. */
    uint64_t length;
    bool has_length;
    bool replace;             /* an object of that name gives way, once the import has succeeded */
    uint32_t sort_memory_kib; /* for ids that come out of order; 64 MiB by default */
    const char *temp_dir;     /* for what exceeds that memory; $TMPDIR or /tmp by default */
    dab_totals totals;
    dab_tuning tuning; /* of the new FID or sequence */
    bool ranges;       /* read 1-5 and 1..=5 as the ids 1 to 5, and 1..5 as 1 to 4 */
    /* Which of a file's deletion vectors to read: its number from 1, "@" and its offset, or the
     * end of the path of its data file. A file with only one needs no choice. */
    const char *vector;
} dab_import_options;

#define DAB_IMPORT_OPTIONS_INIT                                                                    \
    {                                                                                              \
        sizeof(dab_import_options), DAB_FORMAT_AUTO, NULL, 0, false, false, 0, NULL,               \
            DAB_TOTALS_AUTO, DAB_TUNE_SIZE, false, NULL                                            \
    }

/* Makes a new FID of all that the source holds. `options` and `fid` may be NULL. Malformed or
 * ambiguous input is DAB_BAD_INPUT, with the source's name, the line or byte, and the cause. After
 * bad input, a failed read or a cancellation, the transaction holds what it held before. */
DAB_API dab_status dab_fid_import(dab_txn *txn, const char *name, dab_source *source,
                                  const dab_import_options *options, dab_fid **fid);

/* Read a source as dab_fid_import() does, and add its ids to a FID or remove them from it. Bad
 * input changes nothing. A cancellation after the input has ended poisons the transaction. */
DAB_API dab_status dab_fid_add_from(dab_fid *fid, dab_source *source,
                                    const dab_import_options *options);
DAB_API dab_status dab_fid_remove_from(dab_fid *fid, dab_source *source,
                                       const dab_import_options *options);

/* DAB_LIMIT, before any output and naming a format that can, if this one cannot hold the FID:
 *   roaring: positions below 2^32        redis: a length up to 2^32
 *   ints, npy: up to 2^36 ones           bits, raw: a length up to 2^36
 *   roaring64: up to 2^44 ones           deletion-vector: positions below 2^63, in 2 GiB */
DAB_API dab_status dab_fid_export(dab_fid *fid, dab_format format, dab_sink *sink);

/* ---- Files of deletion vectors ---- */

typedef struct dab_deletion_vector {
    uint64_t number; /* from 1 */
    uint64_t offset; /* of its length, which is what Delta's log and Iceberg's manifests give */
    uint64_t bytes;  /* with its length and its checksum */
    uint64_t ones;
    const char *data_file; /* whose rows it deletes; NULL unless a Puffin footer says */
} dab_deletion_vector;

/* The vector lasts until the call returns. Returning false ends the list with DAB_CANCELLED. */
typedef bool dab_deletion_vector_fn(void *context, const dab_deletion_vector *vector);

/* Checks and visits each deletion vector of a Delta Lake or a Puffin file. Of the options, which
 * may be NULL, only `temp_dir` counts. */
DAB_API dab_status dab_list_deletion_vectors(dab_source *source, const dab_import_options *options,
                                             dab_deletion_vector_fn *visit, void *context);

/* ---- Lines of text ----
 * Decoded as id lists are: gzip, zstd or xz, a byte-order mark, UTF-16 or UTF-32, and LF, CRLF or
 * CR. */

typedef struct dab_lines dab_lines;

enum { DAB_MAX_LINE_BYTES = 1 << 26 };

/* Reads nothing yet. The source must outlive the reader. */
DAB_API dab_status dab_lines_open(dab_source *source, dab_lines **lines);

/* The next line without its end, or DAB_NO_ANSWER after the last. The caller may change the line,
 * which lasts until the next call. It waits for no input past the line's end, so it can serve a
 * dialogue over a pipe. A NUL in a line is DAB_BAD_INPUT, and too long a line is DAB_LIMIT. */
DAB_API dab_status dab_lines_next(dab_lines *lines, char **line);

/* The number of the line read last, from 1. */
DAB_API uint64_t dab_lines_number(const dab_lines *lines);

/* NULL is allowed. */
DAB_API void dab_lines_close(dab_lines *lines);

#endif
