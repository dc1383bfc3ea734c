/* Opening a sequence and its forks, and the checks of arguments that its operations share. */
#include "sequence/handle.h"

#include "blob/bytes.h"
#include "store/object.h"

#include <dabdb/handles.h>

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

dab_status dab_sequence_load_shape(dab_vector *first, dab_wavelet_shape *shape) {
    uint8_t record[DAB_MAX_SHAPE_BYTES];
    const uint64_t bits = dab_vector_length(first);
    if (bits % 8 == 0 && bits / 8 <= sizeof record) {
        DAB_TRY(dab_vector_read_bytes(first, 0, bits / 8, record));
        if (dab_shape_read(shape, record, bits / 8))
            return DAB_OK;
    }
    return DAB_FAIL(DAB_DAMAGED, "sequence \"%s\": its shape is not a tree of distinct symbols",
                    dab_vector_name(first));
}

dab_status dab_sequence_save_shape(dab_vector *first, const dab_wavelet_shape *shape) {
    uint8_t record[DAB_MAX_SHAPE_BYTES];
    return dab_vector_put_bytes(first, record, dab_shape_write(shape, record));
}

dab_status dab_sequence_of(dab_vector *first, dab_sequence **sequence) {
    *sequence = dab_object_attached(first);
    if (*sequence)
        return DAB_OK;
    dab_wavelet_shape shape;
    DAB_TRY(dab_sequence_load_shape(first, &shape));
    *sequence = malloc(sizeof **sequence);
    if (!*sequence)
        return DAB_FAIL_MEMORY();
    **sequence = (dab_sequence){.first = first, .shape = shape};
    dab_object_attach(first, *sequence, free);
    return DAB_OK;
}

dab_status dab_sequence_create(dab_txn *txn, const char *name, dab_sequence **sequence) {
    DAB_REQUIRE(sequence);
    dab_vector *first;
    *sequence = NULL;
    DAB_TRY(dab_object_create(txn, name, DAB_KIND_SEQUENCE, &first));
    return dab_txn_guard(txn, dab_sequence_of(first, sequence));
}

dab_status dab_sequence_open(dab_txn *txn, const char *name, dab_sequence **sequence) {
    DAB_REQUIRE(sequence);
    dab_vector *first;
    *sequence = NULL;
    DAB_TRY(dab_object_open(txn, name, DAB_KIND_SEQUENCE, &first));
    const dab_status status = dab_sequence_of(first, sequence);
    return status == DAB_OK ? DAB_OK : dab_object_release_after(first, status);
}

dab_status dab_sequence_close(dab_sequence *sequence) {
    return sequence ? dab_object_release(sequence->first) : DAB_OK;
}

dab_status dab_sequence_open_fork(dab_sequence *sequence, dab_wavelet_branch fork,
                                  const dab_vector *parent, bool bit) {
    assert(fork.leaves > 1 && !*dab_sequence_slot(sequence, fork));
    const char *const name = dab_vector_name(sequence->first);
    const uint16_t number = dab_shape_part(&sequence->shape, fork);
    dab_vector *vector;
    const dab_status status = dab_part_open(sequence->first, number, &vector);
    if (status == DAB_NOT_FOUND)
        return DAB_FAIL(DAB_DAMAGED, "sequence \"%s\": part %u is missing", name, number);
    DAB_TRY(status);
    const uint64_t length = dab_vector_length(vector);
    if (parent ? length != dab_side_length(parent, bit) : length > DAB_MAX_SEQUENCE_LENGTH)
        return DAB_FAIL(DAB_DAMAGED, "sequence \"%s\": part %u cannot have the length %" PRIu64,
                        name, number, length);
    *dab_sequence_slot(sequence, fork) = vector;
    return DAB_OK;
}

dab_status dab_sequence_readable(dab_sequence *sequence, dab_wavelet_node *root) {
    if (!sequence)
        return DAB_FAIL(DAB_INVALID, "the sequence is NULL");
    DAB_TRY(dab_vector_readable(sequence->first));
    *root = (dab_wavelet_node){dab_shape_root(&sequence->shape), NULL};
    if (!root->branch.leaves)
        return DAB_OK;
    if (!*dab_sequence_slot(sequence, root->branch))
        DAB_TRY(dab_sequence_open_fork(sequence, root->branch, NULL, false));
    root->vector = *dab_sequence_slot(sequence, root->branch);
    return DAB_OK;
}

dab_status dab_sequence_writable(dab_sequence *sequence, dab_wavelet_node *root) {
    DAB_TRY(dab_sequence_readable(sequence, root));
    return dab_vector_writable(sequence->first);
}

dab_status dab_sequence_tune(dab_sequence *sequence, dab_tuning tuning) {
    DAB_REQUIRE(sequence);
    return dab_object_tune(sequence->first, tuning);
}

static dab_status past_the_end(const dab_sequence *sequence, uint64_t position, uint64_t length) {
    return DAB_FAIL(DAB_OUT_OF_RANGE,
                    "position %" PRIu64 " is out of range for \"%s\", of length %" PRIu64, position,
                    dab_vector_name(sequence->first), length);
}

dab_status dab_sequence_check_position(const dab_sequence *sequence, const dab_wavelet_node *root,
                                       uint64_t position) {
    const uint64_t length = dab_root_length(root);
    return position < length ? DAB_OK : past_the_end(sequence, position, length);
}

dab_status dab_sequence_check_span(const dab_sequence *sequence, const dab_wavelet_node *root,
                                   uint64_t begin, uint64_t count) {
    const uint64_t length = dab_root_length(root);
    if (begin > length)
        return past_the_end(sequence, begin, length);
    if (count > length - begin)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "%" PRIu64 " symbols from position %" PRIu64
                        " go past the end of \"%s\", of length %" PRIu64,
                        count, begin, dab_vector_name(sequence->first), length);
    return DAB_OK;
}
