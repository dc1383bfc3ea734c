/* Finding the blocks of queries: by the index, or by a directory once a read transaction has asked
 * enough of a vector. The vector has an index, which is settled. */
#ifndef DAB_VECTOR_PLACES_H
#define DAB_VECTOR_PLACES_H

#include "vector/handle.h"

/* Of all the vectors of a transaction. */
enum { DAB_MAX_DIRECTORY_BYTES = 2 << 20 };

/* As dab_index_find(), for a vector without a directory. It may make one. */
dab_status dab_vector_descend(dab_vector *vector, dab_key key, uint64_t value, dab_place *place);

DAB_HOT dab_status dab_vector_find_place(dab_vector *vector, dab_key key, uint64_t value,
                                         dab_place *place) {
    if (!vector->directory)
        return dab_vector_descend(vector, key, value, place);
    *place = dab_directory_find(vector->directory, key, value);
    return DAB_OK;
}

/* As dab_index_find_many(). */
dab_status dab_vector_find_places(dab_vector *vector, dab_key key, const uint64_t *values,
                                  size_t count, dab_place *places);

void dab_vector_drop_directory(dab_vector *vector);

#endif
