/* An insert or delete in a held block shifts all that follows it there. So once many of them have
 * fallen close together, the few words around them are copied into a *clip*, which takes the
 * place of the hot block until it is closed. Edits and queries within it treat it as a block. */
#ifndef DAB_VECTOR_CLIP_H
#define DAB_VECTOR_CLIP_H

#include "vector/handle.h"

/* A clip that lists more words is closed. */
enum { DAB_MOST_CLIP_WORDS = 16 };

typedef struct dab_clip {
    dab_held held;
    dab_held *whole; /* still has the old bits, at [begin, end) */
    uint64_t begin;
    uint64_t end;
    uint64_t ones_before; /* in the whole */
} dab_clip;

/* Makes a clip hot that lies around a position of the hot block, if much would follow it. */
dab_status dab_clip_open(dab_vector *vector, uint64_t position);

/* If there is a clip, splices it into its block, which is then hot again. */
dab_status dab_clip_close(dab_vector *vector);

/* Likewise, but its changes are lost. */
void dab_clip_drop(dab_vector *vector);

#endif
