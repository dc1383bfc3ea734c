#include "vector/handle.h"

#include "store/object.h"
#include "vector/backlog.h"
#include "vector/clip.h"

#include <assert.h>
#include <inttypes.h>

dab_txn *dab_vector_txn(const dab_vector *vector) {
    return vector->head.workspace->txn;
}

const char *dab_vector_name(const dab_vector *vector) {
    return vector->head.name;
}

uint64_t dab_vector_length(const dab_vector *vector) {
    return vector->length;
}

uint64_t dab_vector_ones(const dab_vector *vector) {
    assert(!vector->backlog.count);
    return vector->ones;
}

uint64_t dab_vector_version(const dab_vector *vector) {
    return vector->version;
}

dab_status dab_vector_readable(dab_vector *vector) {
    return dab_vector_check(vector, false);
}

dab_status dab_vector_writable(dab_vector *vector) {
    return dab_vector_check(vector, true);
}

dab_status dab_vector_make_ready(dab_vector *vector, bool write) {
    if (!dab_vector_refuses(vector, write))
        return dab_backlog_apply(vector);
    DAB_TRY(dab_txn_readable(dab_vector_txn(vector)));
    if (vector->head.dropped)
        return DAB_FAIL(DAB_NOT_FOUND, "\"%s\" has been dropped", vector->head.name);
    return DAB_FAIL(DAB_READ_ONLY, "cannot change \"%s\" in a read transaction", vector->head.name);
}

static dab_status bad_position(const char *name, uint64_t length, uint64_t position) {
    return DAB_FAIL(DAB_OUT_OF_RANGE,
                    "position %" PRIu64 " is out of range: \"%s\" has length %" PRIu64, position,
                    name, length);
}

dab_status dab_vector_bad_position(const dab_vector *vector, uint64_t position) {
    return bad_position(vector->head.name, vector->length, position);
}

dab_status dab_vector_no_such_bit(const dab_vector *vector, bool bit, uint64_t k) {
    return DAB_FAIL(DAB_NO_ANSWER, "no answer to select %" PRIu64 ": \"%s\" has %" PRIu64 " %s", k,
                    vector->head.name, bit ? vector->ones : vector->length - vector->ones,
                    bit ? "ones" : "zeros");
}

dab_status dab_check_range(const char *name, uint64_t length, uint64_t begin, uint64_t end) {
    if (begin > end)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "the range %" PRIu64 "..%" PRIu64 " ends before it begins", begin, end);
    if (end <= length)
        return DAB_OK;
    if (end - begin <= 1)
        return bad_position(name, length, begin);
    return DAB_FAIL(DAB_OUT_OF_RANGE,
                    "%" PRIu64 "..%" PRIu64 " is out of range: \"%s\" has length %" PRIu64, begin,
                    end, name, length);
}

dab_status dab_vector_check_range(const dab_vector *vector, uint64_t begin, uint64_t end) {
    return dab_check_range(vector->head.name, vector->length, begin, end);
}

dab_status dab_vector_check_growth(const dab_vector *vector, uint64_t removed, uint64_t added) {
    if (added <= vector->max_length - (vector->length - removed))
        return DAB_OK;
    return DAB_FAIL(DAB_LIMIT, "\"%s\" cannot be longer than %" PRIu64 " bits", vector->head.name,
                    vector->max_length);
}

dab_status dab_vector_bad_block(const dab_vector *vector, const dab_place *place) {
    return DAB_FAIL(DAB_DAMAGED, "the block at %" PRIu64 "..%" PRIu64 " of \"%s\" is damaged",
                    place->start, place->start + place->length, vector->head.name);
}

dab_status dab_vector_settle(dab_vector *vector) {
    if (vector->clip) {
        vector->close_splices = 0;
        DAB_TRY(dab_clip_close(vector));
    }
    if (!vector->unsettled || !vector->index.root)
        return DAB_OK;
    const dab_bits *const bits = &vector->hot->bits;
    dab_entry entry = {.length = bits->length, .ones = bits->ones, .block = vector->hot->ref};
    if (vector->index.summarised)
        entry.excess = dab_stripes_summary(vector->hot->stripes, bits);
    vector->unsettled = false;
    return dab_vector_guard(vector, dab_index_update(&vector->index, &vector->hot_path, &entry));
}

dab_status dab_vector_find(dab_vector *vector, dab_key key, uint64_t value, dab_site *site,
                           dab_index_path *path) {
    dab_place *const place = &site->place;
    site->held = vector->hot;
    if (site->held) {
        *place = (dab_place){vector->hot_start, vector->hot_ones_before, site->held->bits.length,
                             site->held->bits.ones, site->held->ref};
        if (value - dab_key_before(place, key) < dab_key_within(place, key)) {
            if (path)
                *path = vector->hot_path;
            return DAB_OK;
        }
        if (vector->clip) {
            vector->close_splices = 0;
            DAB_TRY(dab_clip_close(vector));
            return dab_vector_find(vector, key, value, site, path);
        }
        DAB_TRY(dab_vector_settle(vector));
    }
    if (!vector->index.root) {
        *place = (dab_place){.length = vector->length, .ones = vector->ones};
        dab_view_of_memory(&site->vm.view, vector->image, vector->image_bytes);
        site->block = (dab_block){&site->vm.view, vector->length, vector->ones};
        return DAB_OK;
    }
    DAB_TRY(dab_index_find(&vector->index, key, value, place, path));
    site->held = dab_holdings_find(&vector->holdings, place->block);
    if (!site->held) {
        dab_vm_prefetch(vector->index.chunks, place->block);
        return dab_site_open(vector, site);
    }
    if (site->held->bits.length != place->length || site->held->bits.ones != place->ones)
        return dab_vector_bad_block(vector, place);
    return DAB_OK;
}
