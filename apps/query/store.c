/* Storing a result. A block of an operand that comes through unchanged is copied as it is encoded.
 */
#include "fid/handle.h"
#include "query/query.h"
#include "store/object.h"

enum { FLUSH_WORDS = 4096 };

typedef struct outlet {
    dab_vector *result;
    dab_bits pending;
} outlet;

static dab_status flush(outlet *out) {
    const uint64_t end = dab_vector_length(out->result);
    if (out->pending.length)
        DAB_TRY(dab_vector_splice(out->result, end, end, &out->pending));
    dab_bits_clear(&out->pending);
    return DAB_OK;
}

static dab_status append_words(dab_bits *bits, const dab_segment *segment) {
    const uint64_t count = segment->end - segment->begin;
    const uint32_t skipped = segment->begin % 64;
    const uint32_t head = skipped ? (uint32_t)dab_min(count, 64 - skipped) : 0;
    DAB_TRY(dab_bits_append_word(bits, segment->words[0] >> skipped, head));
    return dab_bits_append_words(bits, segment->words + (skipped != 0), count - head);
}

static dab_status append_segment(dab_bits *bits, const dab_segment *segment) {
    if (segment->words)
        return append_words(bits, segment);
    const uint64_t zone = dab_zone_of(segment->begin);
    uint64_t done = segment->begin;
    for (uint32_t i = 0; i < segment->intervals.count; i++) {
        const uint64_t first = dab_max(zone + segment->intervals.first[i], done);
        DAB_TRY(dab_bits_append_run(bits, false, first - done));
        done = dab_min(zone + segment->intervals.last[i], segment->end - 1) + 1;
        DAB_TRY(dab_bits_append_run(bits, true, done - first));
    }
    return dab_bits_append_run(bits, segment->bit, segment->end - done);
}

/* Copies the block at the start of a passage if all of it is there, and ends the passage at it. */
static dab_status copy_block(outlet *out, dab_passage *passage, bool *copied) {
    dab_segment *const segment = &passage->segment;
    dab_vector *const vector = passage->view->vector;
    dab_span block;
    /* A flush may move the edges of an operand's blocks, so they are looked up again after it. */
    for (bool flushed = false;; flushed = true) {
        DAB_TRY(dab_vector_block_at(vector, segment->begin, &block));
        *copied = block.start == segment->begin && block.length <= segment->end - segment->begin;
        if (!*copied)
            return DAB_OK;
        if (flushed)
            break;
        DAB_TRY(flush(out));
    }
    segment->end = block.start + block.length;
    return dab_vector_append_block(out->result, vector, block.start);
}

static dab_status store_passage(dab_query *query, outlet *out, dab_passage *passage) {
    bool copied = false;
    if (passage->view && !passage->inverted)
        DAB_TRY(copy_block(out, passage, &copied));
    if (copied)
        return DAB_OK;
    DAB_TRY(dab_passage_open(&query->evaluator, passage));
    DAB_TRY(append_segment(&out->pending, &passage->segment));
    return out->pending.count >= FLUSH_WORDS ? flush(out) : DAB_OK;
}

static dab_status store_all(dab_query *query, outlet *out) {
    DAB_TRY(dab_bits_append_run(&out->pending, false, query->page_begin));
    dab_passage passage;
    for (uint64_t at = query->page_begin; at < query->page_end; at = passage.segment.end) {
        DAB_TRY(dab_query_step(query, at, query->page_end, false, &passage));
        DAB_TRY(store_passage(query, out, &passage));
    }
    DAB_TRY(dab_bits_append_run(&out->pending, false, query->length - query->page_end));
    DAB_TRY(flush(out));
    return dab_query_report(query, query->length);
}

dab_status dab_query_fill(dab_query *query, dab_vector *result) {
    outlet out = {.result = result};
    DAB_TRY(dab_query_enter(query));
    query->evaluator.spares_blocks = true;
    const dab_status status = store_all(query, &out);
    query->evaluator.spares_blocks = false;
    dab_bits_free(&out.pending);
    return dab_query_leave(query, status);
}

/* A result that replaces an object takes its tuning. */
static dab_status tune_and_fill(dab_query *query, dab_vector *result) {
    dab_tuning tuning;
    if (dab_tuning_of(dab_vector_txn(result), dab_vector_name(result), &tuning) == DAB_OK)
        DAB_TRY(dab_vector_tune(result, tuning));
    return dab_query_fill(query, result);
}

dab_status dab_query_store(dab_query *query, dab_txn *txn, const char *name, bool replace,
                           dab_fid **fid) {
    DAB_REQUIRE(query);
    dab_vector *result;
    DAB_TRY(dab_object_draft(txn, name, DAB_KIND_FID, replace, &result));
    DAB_TRY(dab_object_finish(result, replace ? tune_and_fill(query, result)
                                              : dab_query_fill(query, result)));
    if (!fid)
        return dab_object_release(result);
    *fid = dab_vector_fid(result); /* only now, for it may point at an operand */
    return DAB_OK;
}
