#include "query/codes.h"

#include "vector/cached.h"

#include <string.h>

enum {
    LONG_BITS = 2048, /* of a constant slice, from which it is worth a passage of its own */
    PIECES_PER_CANVAS = DAB_CANVAS_WORDS / DAB_PIECE_WORDS,
    LOOKUP_WORDS = 16,
    /* Of a wide column. So many even slices leave a bound in doubt in one piece of 16. */
    TELLING_SLICES = 18,
    FEWEST_SPARED_SLICES = 8,
    MOST_ROUGH_RANGES = 8
};

_Static_assert((int)DAB_MOST_PICKED <= (int)DAB_PIECE_BITS, "picked positions are one piece");

/* ---- Surveying ---- */

typedef enum verdict { NONE_PASS, ALL_PASS, SOME_PASS } verdict;

static bool is_member(const dab_code_set *set, uint64_t code) {
    return code < set->member_limit && set->members[code / 64] >> code % 64 & 1;
}

static verdict judge(const dab_code_set *set, dab_code_range codes) {
    if (set->members)
        return codes.low < codes.high      ? SOME_PASS
               : is_member(set, codes.low) ? ALL_PASS
                                           : NONE_PASS;
    const dab_code_range *range = set->ranges;
    for (size_t span = set->range_count; span;) {
        const dab_code_range *const middle = range + span / 2;
        const bool is_before =
            middle->negative == codes.negative ? middle->high < codes.low : codes.negative;
        range = is_before ? middle + 1 : range;
        span = (span - is_before) / 2;
    }
    if (range == set->ranges + set->range_count || range->negative != codes.negative ||
        range->low > codes.high)
        return NONE_PASS;
    return range->low <= codes.low && codes.high <= range->high ? ALL_PASS : SOME_PASS;
}

bool dab_code_passes(const dab_code_set *set, uint64_t code, bool negative) {
    return set->members ? is_member(set, code)
                        : judge(set, (dab_code_range){code, code, negative}) == ALL_PASS;
}

/* If a set stays as it is at `begin` for long, gives that bit and lowers *end to where it stops. */
static dab_status find_stretch(dab_reader *reader, uint64_t begin, uint64_t *end, bool *bit,
                               bool *is_long) {
    DAB_TRY(dab_reader_move(reader, begin));
    DAB_TRY(dab_reader_decode(reader, begin, reader->segment.end));
    const dab_segment rest = dab_segment_slice(&reader->segment, begin, reader->segment.end);
    uint64_t stop = dab_segment_find(&rest, true);
    *bit = stop == begin;
    if (*bit)
        stop = dab_segment_find(&rest, false);
    *is_long = stop - begin >= LONG_BITS || stop == rest.end;
    if (*is_long)
        *end = dab_min(*end, stop);
    return DAB_OK;
}

dab_status dab_survey_codes(const dab_code_test *test, uint64_t begin, uint64_t *end, bool *bit) {
    dab_code_range codes = {0, dab_first(UINT64_MAX, test->width), false};
    bool sign_is_known = true;
    bool is_long = true;
    *end = UINT64_MAX;
    if (test->sign)
        DAB_TRY(find_stretch(test->sign->reader, begin, end, &codes.negative, &sign_is_known));
    for (uint32_t open = test->width; is_long; open--) {
        const verdict found = judge(&test->passing, codes);
        const dab_code_range mirrored = {codes.low, codes.high, !codes.negative};
        *bit = found == ALL_PASS;
        if (found != SOME_PASS && (sign_is_known || judge(&test->passing, mirrored) == found))
            return DAB_OK;
        if (!open)
            break;
        bool one;
        DAB_TRY(find_stretch(test->slices[open - 1]->reader, begin, end, &one, &is_long));
        *(one ? &codes.low : &codes.high) ^= UINT64_C(1) << (open - 1);
    }
    *end = begin;
    return DAB_OK;
}

/* ---- Painting ---- */

dab_status dab_read_piece(dab_reader *reader, uint64_t begin, uint64_t end, uint64_t *room,
                          const uint64_t **words) {
    const dab_segment *const segment = &reader->segment;
    DAB_TRY(dab_reader_move(reader, begin));
    /* The next piece will be wanted too. */
    DAB_TRY(dab_reader_decode(reader, begin, segment->end));
    if (segment->words && end <= segment->end) {
        *words = segment->words + (begin / 64 - segment->begin / 64);
        return DAB_OK;
    }
    const dab_canvas canvas = dab_canvas_on(room, begin, end);
    *words = room;
    return dab_paint_set(reader, &canvas, (dab_brush){DAB_BLEND_COPY, false});
}

void dab_match_ranges(const dab_slices *slices, const uint64_t *signs, const dab_code_range *ranges,
                      size_t range_count, uint64_t *words) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    _Alignas(64) uint64_t more[DAB_PIECE_WORDS];
    if (!range_count)
        memset(words, 0, slices->count * sizeof *words);
    for (size_t i = 0; i < range_count; i++) {
        uint64_t *const inside = i ? more : words;
        assert(signs || !ranges[i].negative);
        kernels->within(slices, ranges[i].low, ranges[i].high, inside);
        if (signs)
            kernels->blend(inside, signs, slices->count, DAB_BLEND_AND,
                           dab_fill(!ranges[i].negative));
        if (i)
            kernels->blend(words, more, slices->count, DAB_BLEND_OR, 0);
    }
}

static void look_up_codes(const dab_slices *slices, const uint64_t *signs, const dab_code_set *set,
                          uint64_t *words) {
    uint64_t all[LOOKUP_WORDS];
    uint64_t codes[64 * LOOKUP_WORDS + DAB_GATHER_SLACK];
    dab_slices part = *slices;
    memset(all, UINT8_MAX, sizeof all);
    for (size_t at = 0; at < slices->count; at += part.count) {
        part.count = (size_t)dab_min(slices->count - at, LOOKUP_WORDS);
        for (uint32_t bit = 0; bit < slices->width; bit++)
            part.words[bit] = slices->words[bit] + at;
        (void)dab_set_kernels_here()->gather(&part, all, codes);
        for (size_t i = 0; i < part.count; i++) {
            uint64_t word = 0;
            for (uint32_t place = 64; place--;) {
                const uint64_t code = codes[64 * i + place];
                const bool negative = signs && signs[at + i] >> place & 1;
                word = 2 * word + dab_code_passes(set, code, negative);
            }
            words[at + i] = word;
        }
    }
}

/* Reads a set over a piece of the canvas. */
static dab_status read_slice(const dab_scene *scene, dab_term *slice, const dab_segment *piece,
                             uint64_t *room, const uint64_t **words) {
    if (!scene->picked)
        return dab_read_piece(slice->reader, piece->begin, piece->end, room, words);
    *words = memset(room, 0, dab_words_met(piece->begin, piece->end) * sizeof *room);
    return dab_probe_term(scene, slice, room);
}

/* Starts to fetch what the piece after `end` needs first, and gives where its words probably lie.
 */
static const uint64_t *look_ahead(const dab_reader *reader, uint64_t end) {
    const dab_segment *const segment = &reader->segment;
    if (end < reader->place.start + reader->place.length)
        return segment->words && end + DAB_PIECE_BITS / 2 < segment->end
                   ? segment->words + (end / 64 - segment->begin / 64)
                   : NULL;
    const dab_decoded *const next = dab_vector_foresee(reader->vector, &reader->place);
    return next && segment->words ? (const uint64_t *)(next->segments + 1) : NULL;
}

/* A test on one piece. */
typedef struct match {
    const dab_scene *scene;
    const dab_code_test *test;
    const dab_segment *piece;
    uint64_t *const *rooms; /* a piece for each slice, and then one for the sign */
    dab_slices slices;
    const uint64_t *signs;
    uint32_t unread; /* slices, which are the lowest */
} match;

static dab_status read_down_to(match *m, uint32_t lowest) {
    while (m->unread > lowest) {
        const uint32_t bit = --m->unread;
        dab_term *const slice = m->test->slices[bit];
        DAB_TRY(read_slice(m->scene, slice, m->piece, m->rooms[bit], &m->slices.words[bit]));
        m->slices.ahead[bit] = m->scene->picked ? NULL : look_ahead(slice->reader, m->piece->end);
    }
    return DAB_OK;
}

/* Whether the slices that are read decide every position. If so, it writes the result. */
static bool match_roughly(const match *m, uint64_t *words) {
    const dab_code_set *const set = &m->test->passing;
    const uint32_t cut = m->unread;
    dab_code_range outer[MOST_ROUGH_RANGES];
    dab_code_range inner[MOST_ROUGH_RANGES];
    size_t inner_count = 0;
    for (size_t i = 0; i < set->range_count; i++) {
        const dab_code_range range = set->ranges[i];
        const uint64_t low = (range.low >> cut) + (dab_low(range.low, cut) != 0);
        const uint64_t past = (range.high >> cut) + !dab_low(~range.high, cut);
        outer[i] = (dab_code_range){range.low >> cut, range.high >> cut, range.negative};
        if (low < past)
            inner[inner_count++] = (dab_code_range){low, past - 1, range.negative};
    }
    dab_slices high = {.width = m->slices.width - cut, .count = m->slices.count};
    memcpy(high.words, m->slices.words + cut, high.width * sizeof *high.words);
    memcpy(high.ahead, m->slices.ahead + cut, high.width * sizeof *high.ahead);
    _Alignas(64) uint64_t sure[DAB_PIECE_WORDS];
    dab_match_ranges(&high, m->signs, outer, set->range_count, words);
    dab_match_ranges(&high, m->signs, inner, inner_count, sure);
    return !memcmp(words, sure, high.count * sizeof *words);
}

/* Reads slices until they tell most of a piece's codes apart. It leaves none, or enough to matter.
 */
static dab_status read_telling_slices(match *m) {
    for (uint32_t telling = 0; telling < TELLING_SLICES;) {
        if (m->unread < TELLING_SLICES - telling + FEWEST_SPARED_SLICES)
            return read_down_to(m, 0);
        DAB_TRY(read_down_to(m, m->unread - 1));
        const dab_place *const place = &m->test->slices[m->unread]->reader->place;
        telling += dab_min(place->ones, place->length - place->ones) > place->length / 4;
    }
    return DAB_OK;
}

static dab_status match_piece(match *m, uint64_t *words) {
    const dab_code_test *const test = m->test;
    const dab_code_set *const set = &test->passing;
    m->slices.count = dab_words_met(m->piece->begin, m->piece->end);
    m->unread = test->width;
    if (test->sign)
        DAB_TRY(read_slice(m->scene, test->sign, m->piece, m->rooms[test->width], &m->signs));
    if (test->sign && !m->scene->picked)
        (void)look_ahead(test->sign->reader, m->piece->end);
    if (!set->members && set->range_count <= MOST_ROUGH_RANGES) {
        DAB_TRY(read_telling_slices(m));
        if (m->unread && match_roughly(m, words))
            return DAB_OK;
    }
    DAB_TRY(read_down_to(m, 0));
    if (set->members || set->range_count > DAB_FEW_RANGES)
        look_up_codes(&m->slices, m->signs, set, words);
    else
        dab_match_ranges(&m->slices, m->signs, set->ranges, set->range_count, words);
    return DAB_OK;
}

dab_status dab_paint_codes(dab_evaluator *evaluator, const dab_scene *scene,
                           const dab_code_test *test, const dab_canvas *canvas, dab_brush brush) {
    struct dab_easel *const top = evaluator->top;
    uint64_t *rooms[DAB_MOST_SLICES + 1];
    dab_canvas room = {0};
    for (uint32_t i = 0; i <= test->width; i++) {
        if (i % PIECES_PER_CANVAS == 0)
            DAB_TRY(dab_push_canvas(evaluator, &(dab_scene){0, DAB_CANVAS_BITS, NULL, 0}, &room));
        rooms[i] = room.words + i % PIECES_PER_CANVAS * DAB_PIECE_WORDS;
    }
    _Alignas(64) uint64_t words[DAB_PIECE_WORDS];
    dab_segment piece = {.begin = canvas->begin, .words = words};
    match m = {scene, test, &piece, rooms, .slices.width = test->width};
    for (; piece.begin < canvas->end; piece.begin = piece.end) {
        piece.end = piece.begin + dab_min(canvas->end - piece.begin,
                                          DAB_PIECE_BITS - piece.begin % DAB_PIECE_BITS);
        DAB_TRY(match_piece(&m, words));
        dab_canvas_paint(canvas, &piece, piece.begin, piece.end, brush);
    }
    evaluator->top = top;
    return DAB_OK;
}
