/* Changing a stored block where it lies. */
#ifndef DAB_VECTOR_PATCH_H
#define DAB_VECTOR_PATCH_H

#include "vector/handle.h"

/* Stores an edit of the site's block: it writes the draft's bricks, the root and the identity, and
 * updates the index. The summary of a summarised one would be wrong. */
dab_status dab_vector_patch(dab_vector *vector, dab_site *site, const dab_index_path *path,
                            const dab_draft *root);

/* Gives the site's block another successor. */
dab_status dab_vector_relink(dab_vector *vector, dab_site *site, const dab_index_path *path,
                             uint64_t successor);

#endif
