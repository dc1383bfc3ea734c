#include "code/strips.h"

#include "bits/push.h"

/* ---- From decoded bits ---- */

/* Adds the listed words from *at on that follow each other without a gap. */
static dab_status add_listed(dab_strips *strips, const dab_bits *bits, uint64_t origin,
                             uint64_t end, size_t *at) {
    const dab_listed_word *const listed = bits->words + *at;
    const uint64_t begin = 64 * listed->index;
    const size_t most =
        dab_min(bits->count - *at, dab_min(end - begin - 1, DAB_MAX_STRIP_BITS - 1) / 64 + 1);
    size_t count = 1;
    while (count < most && listed[count].index == listed->index + count)
        count++;
    *at += count;
    const dab_strip wanted = {.begin = origin + begin, .length = dab_min(64 * count, end - begin)};
    dab_strip *const strip = dab_strips_add(strips, wanted, count * sizeof(uint64_t));
    if (!strip)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0; i < count; i++) {
        strip->words[i] = dab_first(listed[i].word, strip->length - 64 * i);
        strip->ones += dab_popcount(strip->words[i]);
    }
    return DAB_OK;
}

dab_status dab_strips_add_bits(dab_strips *strips, const dab_bits *bits, uint64_t origin) {
    assert(origin <= strips->begin && strips->end - origin <= bits->length);
    const uint64_t end = strips->end - origin;
    uint64_t done = (strips->begin - origin) / 64 * 64;
    for (size_t at = dab_bits_find(bits, done / 64); done < end;) {
        const uint64_t next = at < bits->count ? dab_min(64 * bits->words[at].index, end) : end;
        DAB_TRY(dab_strips_add_run(strips, dab_bits_gap(bits, at), origin + done, next - done));
        if (next == end)
            break;
        DAB_TRY(add_listed(strips, bits, origin, end, &at));
        done = dab_strip_end(strips->last) - origin;
    }
    dab_strips_trim(strips);
    return DAB_OK;
}

/* ---- Cutting ---- */

static uint32_t numbers_below(const dab_strip *strip, uint64_t offset) {
    uint32_t low = 0;
    for (uint32_t high = strip->count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (dab_strip_offset(strip, middle) < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static uint64_t count_ones(const dab_strip *strip) {
    if (strip->form == DAB_STRIP_PLACES)
        return strip->bit ? strip->length - strip->count : strip->count;
    uint64_t ones = 0;
    if (strip->form == DAB_STRIP_WORDS) {
        for (size_t i = 0; 64 * i < strip->length; i++)
            ones += dab_popcount(dab_strip_word(strip, i));
        return ones;
    }
    /* Each run of ones adds its end and takes away its start. */
    bool bit = strip->bit;
    for (uint32_t i = 0; i < strip->count; i++, bit = !bit)
        ones += bit ? dab_strip_offset(strip, i) : -(uint64_t)dab_strip_offset(strip, i);
    return ones + (strip->length & dab_fill(bit));
}

dab_strip dab_strip_slice(const dab_strip *strip, uint64_t begin, uint64_t end) {
    assert(strip->begin <= begin && begin < end && end <= dab_strip_end(strip));
    const uint64_t offset = begin - strip->begin;
    dab_strip part = *strip;
    part.begin = begin;
    part.length = end - begin;
    if (strip->form == DAB_STRIP_WORDS) {
        part.words += (strip->skipped + offset) / 64;
        part.skipped = (strip->skipped + offset) % 64;
    } else {
        /* An edge at the very start only changes the first bit. */
        const bool has_edges = strip->form == DAB_STRIP_EDGES;
        const uint32_t dropped = numbers_below(strip, offset + has_edges);
        part.numbers += dropped;
        part.count = numbers_below(strip, end - strip->begin) - dropped;
        part.bit = strip->bit != (has_edges && dropped % 2);
    }
    part.ones = count_ones(&part);
    return part;
}

void dab_strips_trim(dab_strips *strips) {
    while (strips->first && dab_strip_end(strips->first) <= strips->begin)
        strips->first = strips->first->next;
    strips->last = NULL;
    dab_strip **link = &strips->first;
    for (dab_strip *strip; (strip = *link) && strip->begin < strips->end; link = &strip->next) {
        if (strip->begin < strips->begin || dab_strip_end(strip) > strips->end)
            *strip = dab_strip_slice(strip, dab_max(strip->begin, strips->begin),
                                     dab_min(dab_strip_end(strip), strips->end));
        strips->last = strip;
    }
    *link = NULL;
}

/* ---- To plain words ---- */

static void paint_run(uint64_t *words, uint64_t begin, uint64_t end) {
    uint64_t bits = UINT64_MAX << begin % 64;
    for (uint64_t at = begin / 64; at < (end - 1) / 64; at++, bits = UINT64_MAX)
        words[at] |= bits;
    words[(end - 1) / 64] |= bits & UINT64_MAX >> (63 - (end - 1) % 64);
}

static void paint_words(const dab_strip *strip, uint64_t *words, uint32_t shift) {
    size_t i = 0;
    if (!shift && !strip->skipped) {
        i = strip->length / 64;
        memcpy(words, strip->words, i * sizeof *words);
    }
    uint64_t carried = 0;
    for (; 64 * i < strip->length; i++) {
        const uint64_t word = dab_strip_word(strip, i);
        words[i] |= word << shift | carried;
        carried = word >> 1 >> (63 - shift);
    }
    if (carried)
        words[i] |= carried;
}

static inline void flip_place(uint64_t *words, uint32_t place) {
    words[place / 64] ^= UINT64_C(1) << place % 64;
}

/* Neighbours often share a word and would wait for each other's stores, so distant ones alternate.
 */
static void flip_places(const dab_strip *strip, uint64_t *words, uint32_t shift) {
    enum { PARTS = 8 };
    const uint32_t *const numbers = strip->numbers;
    const uint32_t origin = (uint32_t)strip->begin - shift;
    const size_t each = strip->count / PARTS;
    for (size_t i = 0; i < each; i++)
        for (size_t part = 0; part < PARTS; part++)
            flip_place(words, numbers[part * each + i] - origin);
    for (size_t i = PARTS * each; i < strip->count; i++)
        flip_place(words, numbers[i] - origin);
}

static void paint_strip(const dab_strip *strip, uint64_t *words, uint64_t at) {
    const dab_strip local = *strip; /* stays in registers while words are stored */
    if (local.form == DAB_STRIP_WORDS) {
        paint_words(&local, words + at / 64, at % 64);
    } else if (local.form == DAB_STRIP_PLACES) {
        if (local.bit)
            paint_run(words, at, at + local.length);
        flip_places(&local, words + at / 64, at % 64);
    } else {
        /* Run i lies between the edges i - 1 and i. */
        for (uint32_t i = !local.bit; i <= local.count; i += 2)
            paint_run(words, at + (i ? dab_strip_offset(&local, i - 1) : 0),
                      at + (i < local.count ? dab_strip_offset(&local, i) : local.length));
    }
}

void dab_strips_paint(const dab_strip *strip, const dab_strip *stop, uint64_t origin,
                      uint64_t *words, size_t count) {
    size_t done = 0;
    /* Whole words that follow each other need no zeros under them. */
    for (; strip != stop && strip->form == DAB_STRIP_WORDS && !strip->skipped &&
           strip->length % 64 == 0 && strip->begin - origin == 64 * done;
         done += strip->length / 64, strip = strip->next)
        memcpy(words + done, strip->words, strip->length / 8);
    if (done < count)
        memset(words + done, 0, (count - done) * sizeof *words);
    for (; strip != stop; strip = strip->next)
        paint_strip(strip, words, strip->begin - origin);
}

void dab_strips_unpack(const dab_strips *strips, uint64_t *words, uint64_t at) {
    if (strips->begin == strips->end)
        return;
    const uint64_t kept = at % 64 ? dab_low(words[at / 64], at % 64) : 0;
    dab_strips_paint(strips->first, NULL, strips->begin - at % 64, words + at / 64,
                     (at % 64 + (strips->end - strips->begin) - 1) / 64 + 1);
    words[at / 64] |= kept;
}

/* ---- To decoded bits ---- */

static void push_words(const dab_strip *strip, dab_bits *bits) {
    size_t i = 0;
    if (!strip->skipped && strip->length % 64 == 0) {
        i = strip->length / 64;
        dab_bits_push_words(bits, strip->words, i, strip->ones);
    }
    for (; 64 * i < strip->length; i++)
        dab_bits_push_word(bits, dab_strip_word(strip, i),
                           (uint32_t)dab_min(strip->length - 64 * i, 64));
}

/* The end of a list of words that edges are added to. */
typedef struct edge_writer {
    dab_listed_word *words;
    size_t count;
    dab_listed_word last;
} edge_writer;

/* Inverts all bits from a position on, which is not before the last word. It takes no branch. */
DAB_HOT void add_edge(edge_writer *to, uint64_t position) {
    const bool is_new = position / 64 != to->last.index;
    const uint64_t before = (uint64_t)((int64_t)to->last.word >> (63 & dab_fill(is_new)));
    to->last = (dab_listed_word){position / 64, before ^ UINT64_MAX << position % 64};
    to->count += is_new;
    to->words[to->count - 1] = to->last;
}

static void push_numbers(const dab_strip *shared, dab_bits *bits) {
    const dab_strip strip = *shared; /* a local copy stays in registers */
    const uint64_t start = bits->length;
    edge_writer to = {bits->words, bits->count, {UINT64_MAX, 0}};
    if (to.count)
        to.last = to.words[to.count - 1];
    if (strip.bit != to.last.word >> 63)
        add_edge(&to, start);
    for (uint32_t i = 0; i < strip.count; i++) {
        const uint64_t offset = dab_strip_offset(&strip, i);
        add_edge(&to, start + offset);
        if (strip.form == DAB_STRIP_PLACES && offset + 1 < strip.length)
            add_edge(&to, start + offset + 1);
    }
    bits->count = to.count;
    bits->length += strip.length;
    bits->ones += strip.ones;
}

dab_status dab_strips_append_to(const dab_strips *strips, dab_bits *bits) {
    enum { SPARE_WORDS = 8 }; /* that the ends of a strip and the gap before it may list */
    uint64_t done = strips->begin;
    for (const dab_strip *strip = strips->first; strip; strip = strip->next) {
        const bool has_words = strip->form == DAB_STRIP_WORDS;
        const uint64_t listed =
            dab_min(strip->length / 64, has_words ? UINT64_MAX : 3 * strip->count);
        DAB_TRY(dab_bits_reserve(bits, listed + SPARE_WORDS));
        dab_bits out = *bits; /* a local copy stays in registers */
        dab_bits_push_run(&out, 0, strip->begin - done);
        if (has_words)
            push_words(strip, &out);
        else
            push_numbers(strip, &out);
        assert(out.count < out.capacity && out.ones - bits->ones == strip->ones);
        *bits = out;
        done = dab_strip_end(strip);
    }
    return dab_bits_append_run(bits, false, strips->end - done);
}
