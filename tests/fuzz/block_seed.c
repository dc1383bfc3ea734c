/* Blocks of runs with many scales of length, for block_fuzz.c. */
#include "block/build.h"
#include "block/codec.h"

#include <stdio.h>

static uint64_t next_random(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return state >> 20;
}

static dab_status write_first(void *file, const dab_built *block) {
    uint8_t header[24];
    dab_store64(header, block->length);
    dab_store64(header + 8, block->ones);
    dab_store64(header + 16, next_random());
    (void)fwrite(header, 1, sizeof header, file);
    (void)fwrite(block->image, 1, block->image_bytes, file);
    return DAB_CANCELLED;
}

static bool write_seed(FILE *file, uint32_t number) {
    static const uint8_t scales[] = {0, 1, 3, 5, 7, 10, 16, 25, 33};
    const uint32_t runs = number % 4 == 0 ? 3000 : 10 << number % 4;
    dab_bits bits = {0};
    bool made = true;
    for (uint32_t i = 0; i < runs && made; i++) {
        const uint32_t scale = scales[i % 2 ? number / 9 % 3 : number % 9];
        made = dab_bits_append_run(&bits, (i + number / 27) % 2,
                                   1 + dab_low(next_random(), scale)) == DAB_OK;
    }
    dab_plan plan = {0};
    made = made && dab_build_blocks(&dab_codec_for(dab_cpu())->family, &plan, &bits,
                                    (dab_tuning)(number / 108), DAB_MAX_BLOCK_BYTES, write_first,
                                    file) == DAB_CANCELLED;
    dab_plan_free(&plan);
    dab_bits_free(&bits);
    return made;
}

int main(int argc, char **argv) {
    for (uint32_t number = 0; argc == 2 && number < 2 * 108; number++) {
        char path[4096];
        (void)snprintf(path, sizeof path, "%s/%u", argv[1], number);
        FILE *const file = fopen(path, "wb");
        if (!file)
            return 1;
        const bool written = write_seed(file, number) && !ferror(file);
        if (fclose(file) || !written)
            return 1;
    }
    return argc != 2;
}
