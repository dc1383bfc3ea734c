/* The stages that decompress. Each reads every stream of a file in which several are joined, and
 * accepts the input only if each is whole and matches its checksum. */
#ifndef DAB_FORMATS_DECODE_UNZIP_H
#define DAB_FORMATS_DECODE_UNZIP_H

#include "formats/stage.h"

/* Enough for `xz -9` and for `zstd --ultra -22`. */
enum { DAB_UNZIP_MEMORY_LOG2 = 27 };

typedef struct dab_unzip_stage dab_unzip_stage;

/* Takes what it can of *in, which may be empty, and adds to *count < capacity bytes of `out`. */
typedef dab_status dab_unzip_fn(dab_unzip_stage *stage, dab_bytes *in, uint8_t *out,
                                size_t capacity, size_t *count);

struct dab_unzip_stage {
    dab_stage stage;
    const char *name;
    dab_unzip_fn *step;
    bool between_streams; /* which `step` keeps up to date */
};

/* The `produce` of each. */
dab_status dab_unzip_produce(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count);

/* Takes the zeros that may pad a stream. False if nothing is left. */
bool dab_unzip_pass_padding(dab_bytes *in);

dab_status dab_unzip_refuse_damage(const dab_unzip_stage *stage, const char *cause);
dab_status dab_unzip_refuse_memory(const dab_unzip_stage *stage);

#endif
