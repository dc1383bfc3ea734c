/* The formats of a FID: their names, and how much each can hold. */
#ifndef DAB_FORMATS_FORMAT_H
#define DAB_FORMATS_FORMAT_H

#include <dabdb/formats.h>

typedef enum dab_limited { DAB_LIMITS_ONES, DAB_LIMITS_LENGTH, DAB_LIMITS_LAST_ONE } dab_limited;

typedef struct dab_format_facts {
    const char *name;
    dab_limited limited;
    uint32_t limit_log2;
} dab_format_facts;

/* DAB_INVALID unless the value is a format. */
dab_status dab_format_check(dab_format format);

/* `format` has passed that check. */
const dab_format_facts *dab_format_facts_of(dab_format format);

#endif
