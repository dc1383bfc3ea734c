/* The descent of the inter-block tree and the suffix addition of an update. Each is written once,
 * and compiled for each instruction set, key and width. */
#include "index/kernels.h"

#include "index/lanes.h"

enum { FEWEST_PREFETCHED = 32 }; /* lowest nodes; fewer tend to stay in the processor's cache */

/* A descent checks only what keeps it in bounds, until it has its answer. */
DAB_HOT dab_status step_in(dab_cpu_level cpu, const dab_index *index, const dab_index_node *node,
                           uint32_t level, dab_key key, uint64_t value, dab_place *place,
                           uint32_t *taken) {
    value -= dab_key_sum(key, place->start, place->ones_before);
    const uint32_t slot = dab_index_search(cpu, node, key, value);
    if (__builtin_expect(slot >= node->count, 0))
        return DAB_INDEX_FAIL(node->ref, "has sums out of order");
    *taken = slot;
    const uint64_t start = dab_index_sum(node, node->columns.lengths, slot);
    const uint64_t ones_before = dab_index_sum(node, node->columns.ones, slot);
    place->start += start;
    place->ones_before += ones_before;
    place->block = dab_index_ref(node, slot);
    if (level > 1 || (level == 1 && (node->summarised || node->count < FEWEST_PREFETCHED)))
        return DAB_OK;
    place->length =
        dab_index_number(node->bytes + node->columns.lengths, node->width, slot) - start;
    place->ones =
        dab_index_number(node->bytes + node->columns.ones, node->width, slot) - ones_before;
    if (level == 1)
        dab_index_prefetch(index, place->block,
                           (uint32_t)(value - dab_key_sum(key, start, ones_before)),
                           (uint32_t)dab_key_sum(key, place->length, place->ones));
    return DAB_OK;
}

/* Moves `place` from the start of the node that it names to the entry that holds `value`. */
DAB_HOT dab_status step(dab_cpu_level cpu, const dab_index *index, uint32_t level, dab_key key,
                        uint64_t value, dab_place *place, uint32_t *slot) {
    dab_index_node node;
    /* The usual nodes get code of their own, with their width and flags folded in. */
    if (__builtin_expect(dab_index_open_usual(index, place->block, level, &node), 1))
        return step_in(cpu, index, &node, level, key, value, place, slot);
    const uint8_t *bytes;
    uint32_t size;
    DAB_TRY(dab_vm_open_node(index->chunks, place->block, &bytes, &size));
    if (bytes[DAB_INDEX_AT_FLAGS] == DAB_INDEX_FLAG_SUMMARISED && index->summarised) {
        /* Its ones and references come in beside the lengths, not after the search. */
        for (size_t at = 0; at < DAB_PREFETCH_BYTES; at += DAB_CACHE_LINE_BYTES)
            __builtin_prefetch(bytes + DAB_CACHE_LINE_BYTES + at);
        DAB_TRY(dab_index_parse(bytes, size, place->block, level, true, &node));
        return step_in(cpu, index, &node, level, key, value, place, slot);
    }
    DAB_TRY(dab_index_parse(bytes, size, place->block, level, index->summarised, &node));
    return step_in(cpu, index, &node, level, key, value, place, slot);
}

/* Whether the place holds the value, and its ones and zeros lie among those of the index. */
DAB_HOT bool is_sound(const dab_index *index, dab_key key, uint64_t value, const dab_place *place) {
    const uint64_t ones_after = place->ones_before + place->ones;
    const uint64_t zeros_after = place->start + place->length - ones_after;
    return place->ones_before <= ones_after && ones_after <= index->ones &&
           place->start - place->ones_before <= zeros_after &&
           zeros_after <= index->length - index->ones &&
           value - dab_key_sum(key, place->start, place->ones_before) <
               dab_key_sum(key, place->length, place->ones);
}

DAB_HOT dab_status check_answer(const dab_index *index, dab_key key, uint64_t value,
                                const dab_place *place) {
    if (__builtin_expect(!is_sound(index, key, value, place), 0))
        return DAB_INDEX_FAIL(index->root, "has sums out of order below it");
    return DAB_OK;
}

DAB_HOT dab_status descend(dab_cpu_level cpu, const dab_index *index, dab_key key, uint64_t value,
                           dab_place *found, dab_index_path *path) {
    dab_index_path unwanted;
    uint32_t *const slots = path ? path->slots : unwanted.slots;
    dab_place place = {.block = index->root};
    for (uint32_t level = index->height; --level;)
        DAB_TRY(step(cpu, index, level, key, value, &place, &slots[level]));
    DAB_TRY(step(cpu, index, 0, key, value, &place, &slots[0]));
    *found = place;
    return check_answer(index, key, value, &place);
}

DAB_HOT dab_status descend_many(dab_cpu_level cpu, const dab_index *index, dab_key key,
                                const uint64_t *values, size_t count, dab_place *places) {
    uint32_t slot;
    dab_index_node root;
    DAB_TRY(dab_index_open(index, index->root, index->height - 1, &root));
    for (size_t i = 0; i < count; i++) {
        dab_place place = {.block = index->root};
        if (root.width == 4) /* the usual case, which need not open the root again */
            DAB_TRY(step_in(cpu, index, &root, index->height - 1, key, values[i], &place, &slot));
        else
            DAB_TRY(step(cpu, index, index->height - 1, key, values[i], &place, &slot));
        if (index->height > 1)
            dab_vm_prefetch_start(index->chunks, place.block);
        places[i] = place;
    }
    for (uint32_t level = index->height - 1; level--;)
        for (size_t i = 0; i < count; i++)
            DAB_TRY(step(cpu, index, level, key, values[i], &places[i], &slot));
    for (size_t i = 0; i < count; i++)
        DAB_TRY(check_answer(index, key, values[i], &places[i]));
    return DAB_OK;
}

#define BY_KEY(function, cpu, index, key, ...)                                                     \
    ((key) == DAB_KEY_POSITION ? function(cpu, index, DAB_KEY_POSITION, __VA_ARGS__)               \
     : (key) == DAB_KEY_ONE    ? function(cpu, index, DAB_KEY_ONE, __VA_ARGS__)                    \
                               : function(cpu, index, DAB_KEY_ZERO, __VA_ARGS__))

#define DEFINE_KERNELS(name, cpu, target)                                                          \
    DAB_FLAT target dab_status find_##name(const dab_index *index, dab_key key, uint64_t value,    \
                                           dab_place *place, dab_index_path *path) {               \
        return BY_KEY(descend, cpu, index, key, value, place, path);                               \
    }                                                                                              \
    DAB_FLAT target dab_status find_many_##name(const dab_index *index, dab_key key,               \
                                                const uint64_t *values, size_t count,              \
                                                dab_place *places) {                               \
        return BY_KEY(descend_many, cpu, index, key, values, count, places);                       \
    }                                                                                              \
    static const dab_index_kernels name = {find_##name, find_many_##name, add_##name}

static inline void add_portable(uint8_t *numbers, uint32_t width, uint32_t count, uint64_t delta) {
    const uint8_t *const end = numbers + count * width;
    if (width == 4) {
        for (; numbers < end; numbers += 4)
            dab_store32(numbers, dab_load32(numbers) + (uint32_t)delta);
    } else {
        for (; numbers < end; numbers += 8)
            dab_store64(numbers, dab_load64(numbers) + delta);
    }
}

DEFINE_KERNELS(portable, DAB_CPU_PORTABLE, );

#ifdef __x86_64__

DAB_INDEX_AVX2 static void add_avx2(uint8_t *numbers, uint32_t width, uint32_t count,
                                    uint64_t delta) {
    const __m256i narrow = _mm256_set1_epi32((int)delta);
    const __m256i wide = _mm256_set1_epi64x((long long)delta);
    uint32_t bytes = count * width;
    for (; bytes >= 32; bytes -= 32, numbers += 32) {
        const __m256i sums = _mm256_loadu_si256((const __m256i_u *)numbers);
        _mm256_storeu_si256((__m256i_u *)numbers, width == 4 ? _mm256_add_epi32(sums, narrow)
                                                             : _mm256_add_epi64(sums, wide));
    }
    add_portable(numbers, width, bytes / width, delta);
}

DAB_INDEX_AVX512 static void add_avx512(uint8_t *numbers, uint32_t width, uint32_t count,
                                        uint64_t delta) {
    const __m512i narrow = _mm512_set1_epi32((int)delta);
    const __m512i wide = _mm512_set1_epi64((long long)delta);
    const uint32_t bytes = count * width;
    for (uint32_t at = 0; at < bytes; at += 64) {
        const __mmask16 mask = (__mmask16)((UINT32_C(1) << dab_min32(bytes - at, 64) / 4) - 1);
        const __m512i sums = _mm512_maskz_loadu_epi32(mask, numbers + at);
        _mm512_mask_storeu_epi32(numbers + at, mask,
                                 width == 4 ? _mm512_add_epi32(sums, narrow)
                                            : _mm512_add_epi64(sums, wide));
    }
}

DEFINE_KERNELS(avx2, DAB_CPU_AVX2, DAB_INDEX_AVX2);
DEFINE_KERNELS(avx512, DAB_CPU_AVX512, DAB_INDEX_AVX512);

#endif

const dab_index_kernels *dab_index_kernels_for(dab_cpu_level cpu) {
#ifdef __x86_64__
    if (cpu != DAB_CPU_PORTABLE)
        return cpu == DAB_CPU_AVX512 ? &avx512 : &avx2;
#endif
    (void)cpu;
    return &portable;
}

dab_status dab_index_find(dab_index *index, dab_key key, uint64_t value, dab_place *place,
                          dab_index_path *path) {
    DAB_TRY(dab_index_check_height(index));
    return dab_index_kernels_of(index)->find(index, key, value, place, path);
}

dab_status dab_index_find_many(dab_index *index, dab_key key, const uint64_t *values, size_t count,
                               dab_place *places) {
    if (!count)
        return DAB_OK;
    DAB_TRY(dab_index_check_height(index));
    return dab_index_kernels_of(index)->find_many(index, key, values, count, places);
}
