/* Walking JSON as it streams: one value, or several in a row as JSON Lines has them. */
#ifndef DAB_FORMATS_TEXT_JSON_H
#define DAB_FORMATS_TEXT_JSON_H

#include "formats/text/scanner.h"

enum { DAB_JSON_MAX_DEPTH = 256, DAB_JSON_TEXT_BYTES = 4096 };

typedef enum dab_json_kind {
    DAB_JSON_OBJECT,
    DAB_JSON_OBJECT_END,
    DAB_JSON_ARRAY,
    DAB_JSON_STRING,
    DAB_JSON_LITERAL /* a number, true, false or null */
} dab_json_kind;

typedef struct dab_json_event {
    dab_json_kind kind;
    uint64_t line;
    const char *path; /* the keys that lead to it, joined by dots; arrays add nothing */
    size_t arrays;    /* that lie between it and its key */
    dab_bytes text;   /* of a string or a literal, up to DAB_JSON_TEXT_BYTES, as is the path */
} dab_json_event;

typedef dab_status dab_json_visit_fn(void *context, const dab_json_event *event);

/* Whether the text starts with an object that has a key, perhaps within arrays. */
bool dab_starts_json_object(dab_bytes text);

/* Reads to the end. Deeper nesting than DAB_JSON_MAX_DEPTH is DAB_LIMIT. */
dab_status dab_json_walk(dab_scanner *scanner, dab_json_visit_fn *visit, void *context);

#endif
