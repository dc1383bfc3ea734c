#include "console/syntax.h"

#include <dabdb/options.h>

#include <assert.h>
#include <string.h>

const option known_options[OPTION_COUNT] = {
    [OPTION_EACH] = {"each", 0, NULL,
                     "make one object of each FILE, named after it without its last extension"},
    [OPTION_KIND] = {"kind", 0, "KIND", "fid (the default), sequence, tree, blob or table"},
    [OPTION_FORMAT] = {"format", 0, "FORMAT", "one of the formats above"},
    [OPTION_LENGTH] = {"length", 0, "N", "the length of the FID, in bits"},
    [OPTION_TUNE] = {"tune", 0, "TUNING",
                     "store a FID or a sequence for size (the default) or speed"},
    [OPTION_COLUMN] = {"column", 0, "COLUMN",
                       "the column of a table that holds the ids: its name, or its number from 1"},
    [OPTION_TOTALS] = {"totals", 0, "TOTALS",
                       "keep or skip the rows of a table that look like totals"},
    [OPTION_RANGES] = {"ranges", 0, NULL, "read 1-5 as the ids 1 to 5, and 1..5 as 1 to 4"},
    [OPTION_VECTOR] =
        {"vector", 0, "VECTOR",
         "which deletion vector of the file: its number from 1, @OFFSET, or its data file"},
    [OPTION_FROM] = {"from", 0, "FILE",
                     "take the ids of FILE too, which is read as import reads it"},
    [OPTION_FROM_NAME] = {"from", 0, "NAME", "start at NAME, or at the next name if there is none"},
    [OPTION_FROM_ROWS] = {"from", 0, "FILE", "add the rows of FILE to a table"},
    [OPTION_TYPE] = {"type", 0, "COLUMN=TYPE",
                     "integer, decimal, date, timestamp or text; may be repeated"},
    [OPTION_NULL_TEXT] = {"null", 0, "TEXT",
                          "a cell that means no value, such as NA; may be repeated"},
    [OPTION_DATES] = {"dates", 0, "ORDER", "how to read 01/02/2024: day-first or month-first"},
    [OPTION_DECIMAL] = {"decimal", 0, "MARK", "the decimal mark: point or comma"},
    [OPTION_NO_HEADER] = {"no-header", 0, NULL, "the first row holds values, not names"},
    [OPTION_UNITS] = {"units", 0, NULL, "pass over the row after the header, which holds units"},
    [OPTION_TABLE] = {"table", 0, "NAME",
                      "take the expression as a condition on this table's rows"},
    [OPTION_WHERE] = {"where", 0, "EXPRESSION", "the rows of a table, as for query --table"},
    [OPTION_ADD_COLUMN] = {"add", 0, "COLUMN=TYPE", "add a column of nulls; may be repeated"},
    [OPTION_DROP_COLUMN] = {"drop", 0, "COLUMN", "remove a column; may be repeated"},
    [OPTION_PREFIX] = {"prefix", 0, "PREFIX", "take every object whose name starts with PREFIX"},
    [OPTION_REVERSE] = {"reverse", 0, NULL, "go from the last name to the first"},
    [OPTION_COUNT_ONLY] = {"count", 0, NULL, "print only how many there are"},
    [OPTION_SUM] = {"sum", 0, "COLUMN", "print the exact sum of a column"},
    [OPTION_MIN] = {"min", 0, "COLUMN", "print its least value"},
    [OPTION_MAX] = {"max", 0, "COLUMN", "print its greatest value"},
    [OPTION_GROUP_BY] = {"group-by", 0, "COLUMN",
                         "print the count or the aggregate for each of its values"},
    [OPTION_COLUMNS] = {"columns", 0, "COLUMN,...", "print these columns of a table; * is all"},
    [OPTION_ORDER_BY] = {"order-by", 0, "COLUMN", "put the rows in its order, with null first"},
    [OPTION_DESCENDING] = {"descending", 0, NULL, "put the greatest first, and null last"},
    [OPTION_OFFSET] = {"offset", 0, "N", "leave out the first N"},
    [OPTION_LIMIT] = {"limit", 0, "N", "stop after N"},
    [OPTION_INTO] = {"into", 0, "NAME", "store the result as a FID instead of printing it"},
    [OPTION_OUTPUT] = {"output", 'o', "FILE", "write to FILE, which appears only once it is whole"},
    [OPTION_REPLACE] = {"replace", 0, NULL, "take the place of what already has that name"},
    [OPTION_SORT_MEMORY] = {"sort-memory", 0, "MIB",
                            "memory for sorting ids (64 by default); the rest goes to $TMPDIR"},
    [OPTION_VALUE] =
        {"value", 0, "VALUE",
         "what to look for: a bit, or a symbol from 0 to 255 or as a character; 1 by default"},
    [OPTION_DEFAULT] = {"default", 0, "TEXT", "print TEXT where there is no answer, and go on"},
    [OPTION_GROW] = {"grow", 0, NULL, "first extend the FID with zeros, as far as is needed"},
    [OPTION_REPEAT] = {"repeat", 0, "N", "insert N copies"},
    [OPTION_LONG] = {"long", 'l', NULL, "put the kind and the length before each name, with tabs"},
    [OPTION_NULL] = {"null", '0', NULL, "print names byte for byte, each followed by NUL"},
    [OPTION_JSON] = {"json", 0, NULL, "print one JSON object"},
    [OPTION_BACKEND] = {"backend", 0, "BACKEND", "of a new store: mmap or lmdb"},
    [OPTION_BLOCK_BYTES] = {"block-bytes", 0, "BYTES",
                            "of a new store: smaller blocks are faster, larger ones tighter"},
    [OPTION_CACHE] = {"cache", 0, "CACHE_MIB",
                      "memory for decoded blocks, in MiB (64 by default); 0 turns that cache off"},
    [OPTION_WAIT] = {"wait", 0, "SECONDS",
                     "give up if another writer holds the lock for this long; 0 does not wait"},
    [OPTION_SYNC_LATER] =
        {"sync-later", 0, NULL,
         "do not wait for the disk; a power cut may lose the newest commits, but damages nothing"},
    [OPTION_NO_SYNC] = {"no-sync", 0, NULL,
                        "likewise, but a power cut may damage the store; prefer --sync-later"},
    [OPTION_QUIET] = {"quiet", 'q', NULL, "show no progress and no notices"},
    [OPTION_VERSION] = {"version", 0, NULL, "print the release"},
    [OPTION_HELP] = {"help", 'h', NULL, "print the help"},
};

/* A placeholder that is not listed takes any text. The busiest come first. */
static const placeholder known_placeholders[] = {
    {"NAME", .type = WORD_NAME},
    {"POS|A..B", .type = WORD_POSITION_OR_RANGE},
    {"POS", .type = WORD_NUMBER, .most = UINT64_MAX},
    {"ID|A..B", .type = WORD_POSITION_OR_RANGE},
    {"ID", .type = WORD_NUMBER, .most = UINT64_MAX},
    {"K", .type = WORD_NUMBER, .most = UINT64_MAX},
    {"N", .type = WORD_NUMBER, .most = UINT64_MAX},
    {"NODE", .type = WORD_NUMBER, .most = UINT64_MAX},
    {"VALUE", .type = WORD_SYMBOL, .most = UINT8_MAX},
    {"A..B", .type = WORD_RANGE},
    {"OPERATION", .type = WORD_OPERATION},
    {"OLD", .type = WORD_NAME},
    {"PREFIX", .type = WORD_NAME},
    {"STORE", .type = WORD_STORE},
    {"DAMAGED", .type = WORD_STORE},
    {"NEW_STORE", .type = WORD_STORE},
    {"FILE", .type = WORD_FILE},
    {"SCRIPT", .type = WORD_FILE},
    {"SECONDS", .type = WORD_SECONDS},
    {"MIB", .type = WORD_NUMBER, .least = 1, .most = UINT32_MAX >> 10},
    {"CACHE_MIB", .type = WORD_NUMBER, .most = UINT32_MAX >> 10},
    {"BYTES", .type = WORD_NUMBER, .least = DAB_MIN_BLOCK_BYTES, .most = DAB_MAX_BLOCK_BYTES},
    /* BACKEND is in the order of dab_backend, ORDER in that of dab_date_order, and the operations
       in that of dab_set_operation. */
    {"BACKEND", .type = WORD_CHOICE, .choices = "mmap|lmdb"},
    {"TOTALS", .type = WORD_CHOICE, .choices = "auto|keep|skip"}, /* as in dab_totals */
    {"TUNING", .type = WORD_CHOICE, .choices = "size|speed"},     /* as in dab_tuning */
    {"size|speed", .type = WORD_CHOICE, .choices = "size|speed"},
    {"ORDER", .type = WORD_CHOICE, .choices = "auto|day-first|month-first"},
    {"MARK", .type = WORD_CHOICE, .choices = "auto|point|comma"},
    {"KIND", .type = WORD_CHOICE, .choices = "fid|sequence|tree|blob|table"},
    {"and|or|xor|andnot", .type = WORD_CHOICE, .choices = "and|or|xor|andnot"},
    {"FORMAT", .type = WORD_CHOICE,
     .choices = "auto|ints|bits|raw|redis|roaring|roaring64|deletion-vector|npy|parens|xml|bytes|"
                "csv|tsv|excel|jsonl|aligned"},
};

bool next_placeholder(const char **pattern, placeholder *found) {
    const char *name = *pattern;
    size_t size = strcspn(name, " ");
    if (!size)
        return false;
    *pattern += size + (name[size] == ' ');

    const bool optional = *name == '[';
    if (optional)
        name++, size -= 2;
    const bool repeats = size > 3 && memcmp(name + size - 3, "...", 3) == 0;
    if (repeats)
        size -= 3;
    assert(size < PLACEHOLDER_BYTES);

    *found = (placeholder){.type = WORD_TEXT};
    memcpy(found->name, name, size);
    for (size_t i = 0; i < sizeof known_placeholders / sizeof *known_placeholders; i++) {
        if (strcmp(known_placeholders[i].name, found->name) == 0) {
            *found = known_placeholders[i];
            break;
        }
    }
    found->optional = optional;
    found->repeats = repeats;
    return true;
}
