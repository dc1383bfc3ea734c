/* The adapter's lookup table: the matching for every pair of sizes that fits a block. */
#ifndef DAB_ADAPTERS_TABLE_H
#define DAB_ADAPTERS_TABLE_H

#include <assert.h>
#include <stdint.h>

enum { DAB_ADAPTER_TABLE_BRICKS = 96 };

/* Rows by l1 + l2, then by l1. */
extern const uint16_t dab_adapter_rows[];

/* The addresses of a VM that is its own super-VM. */
extern const uint16_t dab_adapter_identity[DAB_ADAPTER_TABLE_BRICKS];

/* Where the row starts, for sizes that add up to no more than DAB_ADAPTER_TABLE_BRICKS. */
static inline uint32_t dab_adapter_place(uint32_t first_bricks, uint32_t second_bricks) {
    const uint32_t bricks = first_bricks + second_bricks;
    /* That is (bricks^3 - bricks) / 3. The division is exact, so a product can stand for it. */
    const uint32_t third = bricks * UINT32_C(0xaaaaaaab);
    return (bricks * bricks - 1) * third + first_bricks * bricks;
}

/* The addresses as dab_adapter_match() gives them. */
static inline const uint16_t *dab_adapter_row(uint32_t first_bricks, uint32_t second_bricks) {
    assert(first_bricks + second_bricks <= DAB_ADAPTER_TABLE_BRICKS);
    return dab_adapter_rows + dab_adapter_place(first_bricks, second_bricks);
}

#endif
