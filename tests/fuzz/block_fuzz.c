/* The decoders of a block, on any image. An input is the block's length and ones, a number that
 * picks a range and the block's start, and then the image. */
#include "block/decode.h"
#include "sets/decoded.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { HEADER_BYTES = 24, SAMPLES = 8 };

static void require(bool condition) {
    if (!condition)
        abort();
}

/* In a block that verifies, the lanes and the scalar descent must agree. */
static void compare(const dab_codec *codec, const dab_block *block, uint64_t start,
                    const dab_decoded *decoded) {
    uint64_t first_rank = 0;
    for (uint64_t i = 0; i < SAMPLES; i++) {
        const uint64_t position = decoded->begin + (decoded->end - decoded->begin) / SAMPLES * i;
        bool bits[2];
        uint64_t rank;
        require(codec->access(codec, block, position - start, &bits[0], &rank));
        first_rank = i ? first_rank : rank;
        require(dab_decoded_access(decoded, position, &bits[1]) == rank - first_rank);
        require(bits[0] == bits[1]);
    }
}

/* A tuned block takes either way. */
static bool unpack(const dab_codec *codec, const dab_block *block, uint64_t start, bool quickly,
                   dab_walker *walker, dab_strips *strips) {
    return dab_block_walk(walker, codec, block) == DAB_OK &&
           (quickly && dab_image_is_quick(block) ? codec->unpack_quick(block, start, strips)
                                                 : codec->unpack(walker, start, strips)) == DAB_OK;
}

/* The ids that leaves write directly ascend, and lie before the strips. */
static void let_out(const dab_codec *codec, const dab_block *block, uint64_t pick) {
    const size_t capacity = 1 + (pick >> 8) % 4000;
    uint64_t *const ids = malloc(capacity * sizeof *ids);
    dab_walker walker;
    dab_outlet outlet = {ids, ids + capacity};
    dab_strips strips = dab_strips_to_decode(&walker.scratch, 0, block->length, DAB_USE_LISTING);
    strips.outlet = &outlet;
    if (unpack(codec, block, 0, true, &walker, &strips)) {
        uint64_t ones = (uint64_t)(outlet.next - ids);
        for (size_t i = 0; i < ones; i++)
            require(ids[i] < (i + 1 < ones ? ids[i + 1] : strips.begin));
        for (const dab_strip *strip = strips.first; strip; strip = strip->next)
            ones += strip->ones;
        require(ones == block->ones);
    }
    dab_walker_end(&walker);
    free(ids);
}

static void decode(const dab_codec *codec, const dab_block *block, uint64_t pick, bool is_sound) {
    const uint64_t start = dab_min(pick >> 8, UINT64_MAX - block->length);
    const uint64_t begin = pick & 1 ? (pick >> 20) % block->length : 0;
    const uint64_t end = block->length - (pick & 2 ? (pick >> 8) % (block->length - begin) : 0);
    dab_walker walker;
    const dab_use use = (dab_use)(pick >> 2 & 3);
    dab_strips strips = dab_strips_to_decode(&walker.scratch, start + begin, start + end, use);
    const bool decodes = unpack(codec, block, start, pick & 16, &walker, &strips);
    require(decodes || !is_sound);
    if (decodes) {
        dab_bits bits = {0};
        require(dab_strips_append_to(&strips, &bits) == DAB_OK);
        require(dab_bits_rank(&bits, end - begin) == bits.ones);
        require(end - begin < block->length || bits.ones == block->ones);
        dab_decoded *const decoded = dab_decoded_make(&strips, use, NULL);
        require(decoded && decoded->ones == bits.ones);
        if (is_sound && use >= DAB_USE_RANKING)
            compare(codec, block, start, decoded);
        free(decoded);
        dab_bits_free(&bits);
    }
    dab_walker_end(&walker);
}

static void ask_batch(const dab_codec *codec, const dab_block *block) {
    dab_probe probes[DAB_MAX_PROBES];
    for (uint32_t i = 0; i < DAB_MAX_PROBES; i++)
        probes[i] = (dab_probe){*block, block->length / DAB_MAX_PROBES * (i * 7 % DAB_MAX_PROBES)};
    (void)codec->probe(codec, DAB_ASK_RANK, probes, DAB_MAX_PROBES,
                       (const dab_run[DAB_MAX_PROBES]){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size <= HEADER_BYTES || size > HEADER_BYTES + DAB_MAX_IMAGE_BYTES)
        return 0;
    dab_view image;
    dab_view_of_memory(&image, data + HEADER_BYTES, (uint32_t)size - HEADER_BYTES);
    const dab_block block = {&image, dab_load64(data), dab_load64(data + 8)};
    if (!block.length || block.ones > block.length)
        return 0;
    dab_bits bits = {0};
    const bool is_sound = dab_block_check(&block, image.bytes, &bits) == DAB_OK;
    dab_bits_free(&bits);
    for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
        decode(dab_codec_for(level), &block, dab_load64(data + 16), is_sound);
        let_out(dab_codec_for(level), &block, dab_load64(data + 16));
        ask_batch(dab_codec_for(level), &block);
    }
    return 0;
}
