/* One pass over the listed words. A bit seldom crosses into an unlisted word, and about as often a
 * word need no longer be listed. The words for which neither happens are *calm*, and are shifted
 * four at a time. The pass first moves the words up a little, and then writes behind where it
 * reads. */
#include "bits/shift.h"

#include "base/cpu.h"
#include "base/error.h"
#include "bits/push.h"

#include <assert.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    GROUP = 4,
    LEAST_SLACK = GROUP + 1, /* so that no store reaches a word that is still to be read */
    FIRST_SLACK = 24
};

#ifdef __x86_64__
#define FOR_AVX2 __attribute__((target("avx2,bmi")))

/* Both vectors have the words of a group in the order 0, 2, 1, 3. */
typedef struct group {
    __m256i indexes;
    __m256i words;
} group;

FOR_AVX2 static inline group load_group(const dab_listed_word *from) {
    const __m256i first = _mm256_loadu_si256((const __m256i_u *)from);
    const __m256i second = _mm256_loadu_si256((const __m256i_u *)(from + 2));
    return (group){_mm256_unpacklo_epi64(first, second), _mm256_unpackhi_epi64(first, second)};
}

/* Stores a group, shifted. Returns a mask of those that may not be calm. */
FOR_AVX2 static inline __m256i shift_group(const dab_listed_word *from, dab_listed_word *to,
                                           bool inserts) {
    const group old = load_group(from);
    const group next = load_group(from + 1);
    const __m256i ones = _mm256_set1_epi64x(-1);
    const __m256i adjacent = _mm256_cmpeq_epi64(old.indexes - ones, next.indexes);
    const __m256i carried =
        inserts ? _mm256_srli_epi64(load_group(from - 1).words, 63) : next.words << 63;
    const __m256i moved = inserts ? old.words << 1 : _mm256_srli_epi64(old.words, 1);
    const __m256i words = moved | carried;
    _mm256_storeu_si256((__m256i_u *)to, _mm256_unpacklo_epi64(old.indexes, words));
    _mm256_storeu_si256((__m256i_u *)(to + 2), _mm256_unpackhi_epi64(old.indexes, words));
    /* Before a gap, the last bit must stay. A word whose bits are all equal may be needless. */
    return (~adjacent & (words ^ old.words)) | _mm256_cmpeq_epi64(words, ones) |
           _mm256_cmpeq_epi64(words, _mm256_setzero_si256());
}

/* Shifts up to `count` words, for as long as they are calm, and returns how many it did. It also
 * reads the words on either side of them. */
FOR_AVX2 static size_t shift_calm(const dab_listed_word *from, size_t count, dab_listed_word *to,
                                  bool inserts) {
    size_t done = 0;
    for (; done + GROUP <= count; done += GROUP) {
        const __m256d mask = (__m256d)shift_group(from + done, to + done, inserts);
        if (!_mm256_testz_pd(mask, mask))
            return done +
                   dab_lowest((uint32_t)_mm256_movemask_pd(_mm256_permute4x64_pd(mask, 0xd8)));
    }
    return done;
}
#endif

/* Moves the words from `at` on up by `slack`. One more follows them, which repeats their last bit
 * and is far away. */
static dab_status open_slack(dab_bits *bits, size_t at, size_t slack) {
    DAB_TRY(dab_bits_reserve(bits, slack + 1));
    bits->words[bits->count] = (dab_listed_word){UINT64_MAX, dab_bits_gap(bits, bits->count)};
    memmove(bits->words + at + slack, bits->words + at,
            (bits->count + 1 - at) * sizeof *bits->words);
    bits->count += slack;
    return DAB_OK;
}

/* The end of the words that have been shifted. */
typedef struct shifted {
    dab_listed_word *words;
    size_t count;
    uint64_t gap; /* as dab_bits_gap(), but it need not wait for the last store */
} shifted;

/* Adds a word. If the gap that follows has changed, it adds a word of that too, and returns true.
 * In a delete, the shifted `word` still lacks its last bit. */
DAB_HOT bool push_shifted(shifted *out, const dab_listed_word *from, uint64_t word, bool inserts) {
    const dab_listed_word old = from[0];
    const dab_listed_word next = from[1];
    const uint64_t fill = dab_fill(old.word >> 63);
    const uint64_t apart = next.index != old.index + 1;
    const uint64_t turns = (next.word ^ fill) & 1; /* the next listed word starts a new run */
    if (!inserts)
        word |= (fill ^ (turns & ~apart)) << 63;
    if (__builtin_expect(word != out->gap, 1))
        out->words[out->count++] = (dab_listed_word){old.index, word};
    out->gap = dab_fill(word >> 63);
    if (__builtin_expect((apart & (inserts ? out->gap ^ fill : turns)) != 0, 0)) {
        out->words[out->count++] =
            inserts ? (dab_listed_word){old.index + 1, fill}
                    : (dab_listed_word){next.index - 1, fill ^ UINT64_C(1) << 63};
        out->gap = ~out->gap;
        return true;
    }
    return false;
}

/* Lists the word that holds a position behind a first slack, and gives the place that it had. */
static dab_status start_shift(dab_bits *bits, uint64_t position, size_t *at) {
    *at = dab_bits_find(bits, position / 64);
    const bool is_listed = *at < bits->count && bits->words[*at].index == position / 64;
    DAB_TRY(open_slack(bits, *at, FIRST_SLACK + !is_listed));
    if (!is_listed)
        bits->words[*at + FIRST_SLACK] = (dab_listed_word){position / 64, dab_bits_gap(bits, *at)};
    return DAB_OK;
}

/* Shifts the calm words from `from` on, and returns how many. It needs AVX2. */
DAB_HOT size_t push_calm(shifted *out, size_t from, size_t end, bool inserts) {
#ifdef __x86_64__
    const size_t calm = shift_calm(out->words + from, end - from, out->words + out->count, inserts);
    out->count += calm;
    out->gap = calm ? dab_fill(out->words[out->count - 1].word >> 63) : out->gap;
    return calm;
#else
    (void)out, (void)from, (void)end, (void)inserts;
    return 0;
#endif
}

/* Shifts the bits after the word that start_shift() has listed, whose own new value is `word`. */
DAB_HOT dab_status finish_shift(dab_bits *bits, size_t at, uint64_t word, bool inserts) {
    const bool has_lanes = dab_cpu() >= DAB_CPU_AVX2;
    shifted out = {bits->words, at, dab_bits_gap(bits, at)};
    for (size_t from = at + FIRST_SLACK, end = bits->count, slack = FIRST_SLACK;;) {
        if (push_shifted(&out, &out.words[from], word, inserts) && from - out.count < LEAST_SLACK) {
            DAB_TRY(open_slack(bits, from, slack));
            out.words = bits->words;
            end += slack;
            from += slack;
            slack *= 2;
        }
        from++;
        if (has_lanes && end - from >= GROUP)
            from += push_calm(&out, from, end, inserts);
        if (from == end)
            break;
        const dab_listed_word *const old = &out.words[from];
        word = inserts ? old->word << 1 | old[-1].word >> 63 : old->word >> 1;
    }
    bits->count = out.count;
    return DAB_OK;
}

dab_status dab_bits_insert_one(dab_bits *bits, uint64_t position, bool bit) {
    assert(position < bits->length);
    size_t at;
    DAB_TRY(start_shift(bits, position, &at));
    const uint32_t place = position % 64;
    const uint64_t word = bits->words[at + FIRST_SLACK].word;
    bits->length++;
    bits->ones += bit;
    return finish_shift(bits, at, dab_low(word, place) | (word >> place << 1 | bit) << place, true);
}

dab_status dab_bits_delete_one(dab_bits *bits, uint64_t position) {
    assert(position + 1 < bits->length);
    size_t at;
    DAB_TRY(start_shift(bits, position, &at));
    const uint32_t place = position % 64;
    const uint64_t word = bits->words[at + FIRST_SLACK].word;
    bits->length--;
    bits->ones -= word >> place & 1;
    return finish_shift(bits, at, dab_low(word, place) | word >> place >> 1 << place, false);
}
