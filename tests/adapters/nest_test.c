/* The adapter's table, and translation through nested adapters. */
#include "matching.h"
#include "nest.h"
#include "support/harness.h"
#include "table.h"

TestSuite(nest, .timeout = 60);

enum { MOST = DAB_ADAPTER_TABLE_BRICKS };

Test(nest, the_table_has_the_matching_of_every_pair_of_sizes) {
    for (uint32_t first = 0; first <= MOST; first++)
        for (uint32_t second = 0; first + second <= MOST; second++) {
            uint32_t addresses[MOST];
            dab_adapter_match(first, second, addresses);
            for (uint32_t brick = 0; brick < first + second; brick++)
                SAME(dab_adapter_row(first, second)[brick], addresses[brick]);
        }
}

/* Fills a VM by copying random sub-VMs through its adapter. Each brick of a leaf holds the address
 * in the root that translation gives for it. */
static void fill(rng *r, const dab_nest *nest, uint32_t bricks, uint32_t levels, uint32_t *vm) {
    if (!levels) {
        for (uint32_t brick = 0; brick < bricks; brick++)
            vm[brick] = dab_nest_translate(nest, brick);
        return;
    }
    const uint32_t first = (uint32_t)rng_below(r, bricks + 1);
    const uint16_t *const row = dab_adapter_row(first, bricks - first);
    uint32_t sub_vms[MOST] = {0}, addresses[MOST];
    fill(r, &(dab_nest){row, nest}, first, levels - 1, sub_vms);
    fill(r, &(dab_nest){row + first, nest}, bricks - first, levels - 1, sub_vms + first);
    dab_adapter_match(first, bricks - first, addresses);
    for (uint32_t brick = 0; brick < bricks; brick++)
        vm[addresses[brick]] = sub_vms[brick];
}

Test(nest, translation_finds_each_brick_where_copying_level_by_level_puts_it) {
    rng r = seeded(1);
    for (uint32_t levels = 0; levels <= 7; levels++)
        for (uint32_t bricks = 1; bricks <= MOST; bricks++) {
            uint32_t root[MOST] = {0};
            fill(&r, NULL, bricks, levels, root);
            for (uint32_t brick = 0; brick < bricks; brick++)
                SAME(root[brick], brick);
        }
}
