/* The engine's blocks in plain memory, with no index or pages, and with adapters above a chosen
 * size. That size is fixed in a store, so this library has a private copy of the engine. */
#ifndef BENCH_BLOCKS_H
#define BENCH_BLOCKS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct bare_blocks bare_blocks;

/* Of the sets so far. Bricks are those of the adapters. */
typedef struct bare_costs {
    uint64_t sets;
    uint64_t bricks_read;
    uint64_t bricks_written;
    uint64_t most_written;
} bare_costs;

/* The threshold of the file format. */
uint32_t bare_default_static_bits(void);

/* Default blocks, which must come out equally long. NULL if they do not, or for lack of memory. */
bare_blocks *bare_build(const uint64_t *words, uint64_t length, uint32_t static_bits);
void bare_free(bare_blocks *all);

uint64_t bare_block_length(const bare_blocks *all);
uint64_t bare_bytes(const bare_blocks *all);
bare_costs bare_costs_of(const bare_blocks *all);

/* The ones before the position in its block, or UINT64_MAX if the block is unsound. */
uint64_t bare_rank(const bare_blocks *all, uint64_t position);

/* False unless it changed the bit, along one path. */
bool bare_set(bare_blocks *all, uint64_t position, bool bit);

#endif
