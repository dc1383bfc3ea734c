/* What the commands that serve several kinds of object need of each. A kind has one file in this
 * folder, and one row in all.c. */
#ifndef CLI_KINDS_KIND_H
#define CLI_KINDS_KIND_H

#include "cli/figures.h"

/* An open object. */
typedef struct object {
    dab_txn *txn;
    const char *name;
    dab_kind kind;
    union {
        dab_fid *fid;
        dab_sequence *sequence;
        dab_tree *tree;
        dab_dabtree *dabtree;
        dab_table *table;
    };
} object;

typedef enum query_id {
    QUERY_GET,
    QUERY_RANK,
    QUERY_SELECT,
    QUERY_NEXT,
    QUERY_PREV,
    QUERY_COUNT
} query_id;

/* QUERY_GET ignores the value. */
typedef dab_status query_fn(const object *o, uint8_t value, uint64_t argument, uint64_t *answer);

/* For put, insert, append and delete. */
typedef struct kind_edits {
    dab_status (*put)(const object *o, uint64_t position, uint8_t value);
    outcome (*insert)(const object *o, uint64_t position, uint8_t value, uint64_t copies);
    dab_status (*append)(const object *o, uint8_t value);
    dab_status (*erase)(const object *o, uint64_t begin, uint64_t end);
} kind_edits;

/* For import and export. `format` is the value of --format, or NULL for none and for "auto". */
typedef struct kind_transfers {
    bool (*reads)(const char *format);
    bool (*writes)(const char *format);
    dab_status (*import)(dab_txn *txn, const char *name, dab_source *source, const char *format,
                         const dab_import_options *options);
    dab_status (*export)(const object *o, dab_format format, dab_sink *sink);
} kind_transfers;

/* Every kind has a length. Any other member may be NULL, and a command that needs it then refuses
 * the kind by name. */
typedef struct kind_commands {
    /* These two fill in the handle. A kind without handles has no `open` and no `close`. */
    dab_status (*create)(object *o);
    dab_status (*open)(object *o);
    dab_status (*close)(const object *o);

    dab_status (*length)(const object *o, uint64_t *length);

    bool holds_bits; /* so its only values are 0 and 1 */
    query_fn *queries[QUERY_COUNT];
    const kind_edits *edits;
    const kind_transfers *transfers;

    /* For stat, which shows no entropy for a kind without this, or for a store that holds one. */
    dab_status (*entropy_bits)(const object *o, double *bits);
    /* Adds what stat shows of this kind alone. The figures have their length by then. */
    dab_status (*measure)(const object *o, object_figures *figures);
} kind_commands;

extern const kind_commands fid_commands, sequence_commands, tree_commands, blob_commands,
    dabtree_commands, table_commands;

/* The library gives out only kinds that have a row. */
const kind_commands *commands_of(dab_kind kind);

typedef uint32_t kind_set;
#define ANY_KIND UINT32_MAX
enum {
    FIDS = 1 << DAB_KIND_FID,
    TREES = 1 << DAB_KIND_TREE,
    BLOBS = 1 << DAB_KIND_BLOB,
    TABLES = 1 << DAB_KIND_TABLE
};

kind_set kinds_that_answer(query_id query);
kind_set kinds_with_edits(void);
kind_set kinds_with_transfers(void);

/* The name must be that of a kind. */
dab_kind kind_named(const char *name);

/* For a kind whose only format is its bytes as they are. */
bool is_bytes_format(const char *format);

#endif
