/* The rule that the kinds made of one vector share. */
#ifndef DAB_KINDS_PARTS_H
#define DAB_KINDS_PARTS_H

#include "base/error.h"
#include "store/object.h"

/* DAB_DAMAGED if the object has a part besides `first`. */
static inline dab_status dab_check_single_part(dab_vector *first) {
    uint16_t number;
    const dab_status status = dab_part_next(first, 1, &number);
    if (status == DAB_OK)
        return DAB_FAIL(DAB_DAMAGED, "it has a part %u, and its kind has only part 0", number);
    return status == DAB_NO_ANSWER ? DAB_OK : status;
}

#endif
