#include "vector/reader.h"

#include "vector/cached.h"

#include <assert.h>
#include <stdlib.h>

/* A reader decodes a block in parts only while they have cost less than this together. */
enum { MOST_SPENT_ON_PARTS = DAB_DECODE_COST / 4 };

/* Against its decoding, a point query on a block that is tuned for speed costs this much more. */
enum { TUNED_QUERY_COST = 10 };

void dab_reader_reset(dab_reader *reader) {
    if (reader->own)
        free(reader->own);
    dab_reader_attach(reader, reader->vector);
}

void dab_reader_let_go(dab_reader *reader) {
    if (reader->decoded && reader->decoded != reader->own)
        dab_reader_reset(reader);
}

static dab_memo *memo_of(const dab_reader *reader) {
    dab_memo *const memo = reader->vector->head.workspace->memo;
    return memo && memo->depth ? memo : NULL;
}

static bool has_decoded(const dab_reader *reader, uint64_t position) {
    const dab_decoded *const decoded = reader->decoded;
    return decoded && position - decoded->begin < decoded->end - decoded->begin;
}

static bool is_uniform(const dab_place *place) {
    return !place->ones || place->ones == place->length;
}

/* Steps onto the block of a note, if the note has it decoded and it holds the position. */
static inline bool recall(dab_reader *reader, dab_memo *memo, dab_note *note, uint64_t position) {
    if (!dab_memo_has(memo, note) || position >= note->decoded->end)
        return false;
    const dab_decoded *const decoded = reader->decoded = dab_memo_use(memo, note);
    reader->place =
        (dab_place){note->start, note->ones_before, decoded->end - note->start, decoded->ones, 0};
    return true;
}

/* Takes its block from the cache, if that has it. */
static dab_status look_up(dab_reader *reader, dab_memo *memo) {
    dab_site site;
    DAB_TRY(dab_vector_revisit(reader->vector, &reader->place, &site));
    const dab_decoded *const decoded = dab_site_look_up(reader->vector, memo, &site, &reader->key);
    reader->has_key = true;
    if (!decoded)
        return DAB_OK;
    if (decoded->begin != reader->place.start ||
        decoded->end - decoded->begin != reader->place.length)
        return dab_vector_bad_block(reader->vector, &reader->place);
    reader->decoded = decoded;
    return DAB_OK;
}

static dab_status find_block(dab_reader *reader, uint64_t position) {
    dab_vector *const vector = reader->vector;
    dab_memo *const memo = memo_of(reader);
    const uint64_t tag = memo ? dab_vector_tag(vector, memo) : 0;
    const uint64_t next_start = reader->place.start + reader->place.length;
    dab_reader_step_off(reader);
    reader->version = vector->version;
    reader->spent = 0;
    reader->has_key = false;
    if (memo && position >= next_start &&
        recall(reader, memo, dab_memo_slot(memo, tag, next_start), position))
        return DAB_OK;
    DAB_TRY(dab_vector_place_of(vector, position, &reader->place));
    if (!memo || is_uniform(&reader->place))
        return DAB_OK;
    if (dab_is_first_sight(vector, &reader->place)) {
        reader->has_key = true;
        reader->key.length = 0;
        return DAB_OK;
    }
    dab_note *const note = dab_memo_note(memo, tag, reader->place.start);
    /* A block that was missing before is looked up again only when its bits are needed. */
    if (recall(reader, memo, note, position) || note->refusals)
        return DAB_OK;
    note->refusals = 1;
    return look_up(reader, memo);
}

static void take_segment(dab_reader *reader, uint64_t position) {
    const dab_place *const place = &reader->place;
    dab_segment *const segment = &reader->segment;
    const bool decoded = has_decoded(reader, position);
    reader->encoded = !decoded && !is_uniform(place);
    if (decoded)
        dab_decoded_segment_at(reader->decoded, position, segment);
    else
        dab_segment_fill(segment, place->start, place->start + place->length, place->ones);
}

dab_status dab_reader_relocate(dab_reader *reader, uint64_t position) {
    assert(position < UINT64_MAX);
    if (position >= reader->vector->length) {
        reader->encoded = false;
        reader->segment = dab_constant_segment(reader->vector->length, UINT64_MAX, false);
        return DAB_OK;
    }
    if (position - reader->place.start >= reader->place.length)
        DAB_TRY(find_block(reader, position));
    take_segment(reader, position);
    return DAB_OK;
}

/* Decodes [begin, end) of its block, and then stands at `position`. */
static dab_status decode(dab_reader *reader, uint64_t begin, uint64_t end, dab_use use,
                         uint64_t position) {
    dab_site site;
    DAB_TRY(dab_vector_revisit(reader->vector, &reader->place, &site));
    reader->decoded = NULL;
    DAB_TRY(dab_site_decode(reader->vector, &site, begin, end, use, &reader->own));
    if (use == DAB_USE_LASTING)
        reader->decoded = dab_vector_offer(reader->vector, memo_of(reader), &site.place,
                                           &reader->key, reader->own);
    if (reader->decoded)
        reader->own = NULL;
    else
        reader->decoded = reader->own;
    take_segment(reader, position);
    return DAB_OK;
}

/* Notes a cost, and decodes the whole block if the cache wants it or `most` has been spent. */
static dab_status spend(dab_reader *reader, uint64_t position, uint32_t cost, uint32_t most,
                        dab_use use) {
    if (reader->version != reader->vector->version) { /* a flush has moved the edges of blocks */
        dab_reader_reset(reader);
        DAB_TRY(dab_reader_relocate(reader, position));
        if (!reader->encoded)
            return DAB_OK;
    }
    dab_memo *const memo = memo_of(reader);
    if (memo && !reader->has_key) {
        DAB_TRY(look_up(reader, memo));
        take_segment(reader, position);
        if (!reader->encoded)
            return DAB_OK;
    }
    const bool first = !reader->spent;
    reader->spent += cost;
    const bool whole = reader->spent >= most;
    const bool wanted =
        memo && reader->key.length && (first || whole) &&
        dab_cache_wants(memo->cache, &reader->key, whole ? DAB_DECODE_COST : cost, true);
    if (!wanted && !whole)
        return DAB_OK;
    const uint64_t start = reader->place.start;
    return decode(reader, start, start + reader->place.length, wanted ? DAB_USE_LASTING : use,
                  position);
}

dab_status dab_reader_decode_for(dab_reader *reader, uint64_t begin, uint64_t end, dab_use use) {
    if (!reader->encoded)
        return DAB_OK;
    const uint32_t cost = dab_decode_cost(&reader->place, begin, dab_min(end, reader->segment.end));
    DAB_TRY(spend(reader, begin, cost, MOST_SPENT_ON_PARTS, use));
    if (!reader->encoded)
        return DAB_OK;
    return decode(reader, begin, dab_min(end, reader->segment.end), use, begin);
}

/* Whether all of its block is wanted, and would be decoded for this reader alone. */
static bool may_let_out(const dab_reader *reader, uint64_t begin, uint64_t end) {
    const dab_place *const place = &reader->place;
    return reader->encoded && begin == place->start && end - begin >= place->length &&
           reader->version == reader->vector->version &&
           (!memo_of(reader) || (reader->has_key && !reader->key.length));
}

/* Lets out the first leaves of its block, and keeps the others decoded. */
static dab_status let_out_block(dab_reader *reader, dab_outlet *outlet, uint64_t *reached) {
    dab_site site;
    DAB_TRY(dab_vector_revisit(reader->vector, &reader->place, &site));
    if (site.held)
        return DAB_OK;
    const uint64_t end = site.place.start + site.place.length;
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_strips strips = dab_strips_to_decode(&scratch, site.place.start, end, DAB_USE_LISTING);
    strips.outlet = outlet;
    dab_status status = dab_block_strips(&site.block, site.place.start, &strips);
    *reached = strips.first ? strips.begin : end;
    if (status == DAB_OK && strips.first) {
        dab_decoded *spare = reader->own;
        reader->decoded = reader->own = dab_decoded_make(&strips, DAB_USE_LISTING, &spare);
        free(spare);
        take_segment(reader, *reached);
        status = reader->own ? DAB_OK : DAB_FAIL_MEMORY();
    }
    dab_scratch_end(&scratch);
    return status == DAB_DAMAGED ? dab_vector_bad_block(reader->vector, &site.place) : status;
}

dab_status dab_reader_let_out(dab_reader *reader, uint64_t *position, uint64_t end,
                              dab_outlet *outlet) {
    enum { MOST_BLOCKS = 16 }; /* so that a query can report its progress between calls */
    if (dab_vector_tuning(reader->vector) != DAB_TUNE_SPEED)
        return DAB_OK;
    for (int i = 0;
         i < MOST_BLOCKS && outlet->next < outlet->end && may_let_out(reader, *position, end);
         i++) {
        const uint64_t block_end = *position + reader->place.length;
        DAB_TRY(let_out_block(reader, outlet, position));
        if (*position < block_end || *position == end)
            break;
        DAB_TRY(dab_reader_move(reader, *position));
    }
    return DAB_OK;
}

static uint32_t cost_of_bits(const dab_reader *reader, uint64_t bits) {
    const bool is_tuned = dab_vector_tuning(reader->vector) == DAB_TUNE_SPEED;
    const uint64_t cost = dab_min(bits, DAB_DECODE_COST) * (is_tuned ? TUNED_QUERY_COST : 1);
    return (uint32_t)dab_min(cost, DAB_DECODE_COST);
}

bool dab_reader_would_decode(const dab_reader *reader, uint64_t bits) {
    return reader->encoded && reader->spent + cost_of_bits(reader, bits) >= DAB_DECODE_COST;
}

dab_status dab_reader_expect(dab_reader *reader, uint64_t begin, uint64_t bits) {
    if (!reader->encoded)
        return DAB_OK;
    return spend(reader, begin, cost_of_bits(reader, bits), DAB_DECODE_COST, DAB_USE_COMBINING);
}

dab_status dab_reader_rank(dab_reader *reader, uint64_t position, uint64_t *ones) {
    const dab_place *const place = &reader->place;
    bool bit;
    if (position >= reader->vector->length)
        *ones = reader->vector->ones;
    else if (!position)
        *ones = 0;
    else if (has_decoded(reader, position) && reader->decoded != reader->own)
        *ones = place->ones_before + dab_decoded_access(reader->decoded, position, &bit);
    else
        return dab_vector_rank(reader->vector, position, ones);
    return DAB_OK;
}
