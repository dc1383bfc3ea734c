#include "vector/places.h"

#include <stdlib.h>

enum { FEWEST_DESCENTS = 256, NEVER = INT32_MAX };

/* Listing a block costs about what the list saves a query, so a vector gets its directory once it
 * has had a query for each block. By then they have read nearly all of its index anyway. */
static void count_descents(dab_vector *vector, size_t count) {
    dab_workspace *const workspace = vector->head.workspace;
    vector->descents += (uint32_t)count;
    if (vector->descents < FEWEST_DESCENTS || workspace->write)
        return;
    if (!vector->directory_due)
        vector->directory_due = (uint32_t)dab_min(dab_index_most_blocks(&vector->index), NEVER);
    if (vector->descents < vector->directory_due || vector->directory_due == NEVER)
        return;
    vector->directory_due = NEVER; /* it tries only once */
    vector->directory =
        dab_directory_make(&vector->index, DAB_MAX_DIRECTORY_BYTES - workspace->directory_bytes);
    workspace->directory_bytes += vector->directory ? vector->directory->bytes : 0;
}

dab_status dab_vector_descend(dab_vector *vector, dab_key key, uint64_t value, dab_place *place) {
    count_descents(vector, 1);
    return dab_index_find(&vector->index, key, value, place, NULL);
}

dab_status dab_vector_find_places(dab_vector *vector, dab_key key, const uint64_t *values,
                                  size_t count, dab_place *places) {
    if (!vector->directory) {
        count_descents(vector, count);
        return dab_index_find_many(&vector->index, key, values, count, places);
    }
    for (size_t i = 0; i < count; i++)
        places[i] = dab_directory_find(vector->directory, key, values[i]);
    return DAB_OK;
}

void dab_vector_drop_directory(dab_vector *vector) {
    if (vector->directory)
        vector->head.workspace->directory_bytes -= vector->directory->bytes;
    free(vector->directory);
    vector->directory = NULL;
}
