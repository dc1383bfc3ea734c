/* The inside of a source: a chain of stages, each a buffer that fills from the stage below it.
 * The lowest one reads the input, and parsers see the highest. */
#ifndef DAB_FORMATS_STAGE_H
#define DAB_FORMATS_STAGE_H

#include "formats/source.h"

typedef struct dab_stage dab_stage;

typedef struct dab_stage_kind {
    size_t size; /* of the struct that starts with the dab_stage */
    /* Makes up to `capacity` >= DAB_WINDOW_BYTES bytes, and none only at the end. It waits for no
     * more input than its first byte needs. */
    dab_status (*produce)(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count);
    void (*release)(dab_stage *stage); /* may be NULL */
} dab_stage_kind;

struct dab_stage {
    const dab_stage_kind *kind;
    dab_source *source;
    dab_stage *below;
    uint8_t *buffer;
    size_t begin; /* buffer[begin, end) is made and not yet consumed */
    size_t end;
    bool ended;
};

/* Puts a new stage on top, with zeros in the fields of its own kind. The source frees it. */
dab_status dab_stage_push(dab_source *source, const dab_stage_kind *kind, dab_stage **stage);

const dab_stage *dab_source_top(const dab_source *source);

/* As dab_source_peek() and dab_source_skip(). */
dab_status dab_stage_peek(dab_stage *stage, size_t want, dab_bytes *bytes);

static inline void dab_stage_skip(dab_stage *stage, size_t count) {
    stage->begin += count;
}

#endif
