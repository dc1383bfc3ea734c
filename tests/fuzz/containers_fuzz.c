/* npy, deletion vectors and their files, and compression around them. */
#include "fuzz/parser.h"

static bool accept_vector(void *context, const dab_deletion_vector *vector) {
    PROMISE(vector->offset + vector->bytes > vector->offset &&
            vector->number == ++*(uint64_t *)context);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_import(data, size, DAB_FORMAT_NPY, NULL);
    fuzz_import(data, size, DAB_FORMAT_DELETION_VECTOR, NULL);
    stepped_input input = {data, size, SIZE_MAX};
    dab_source *const source = open_stepped(&input);
    const dab_status status =
        dab_list_deletion_vectors(source, NULL, accept_vector, &(uint64_t){0});
    PROMISE(status == DAB_OK || status == DAB_BAD_INPUT || status == DAB_LIMIT);
    dab_source_close(source);
    return 0;
}
