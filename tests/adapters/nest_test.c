/* The adapter's table, and translation through nested adapters. */
#include "matching.h"
#include "nest.h"
#include "support/harness.h"
#include "table.h"

TestSuite(nest, .timeout = 60);

enum { MOST = DAB_ADAPTER_TABLE_WORDS };

Test(nest, the_table_has_the_matching_of_every_pair_of_sizes) {
    for (uint32_t first = 0; first <= MOST; first++)
        for (uint32_t second = 0; first + second <= MOST; second++) {
            uint32_t addresses[MOST];
            dab_adapter_match(first, second, addresses);
            for (uint32_t word = 0; word < first + second; word++)
                SAME(dab_adapter_row(first, second)[word], addresses[word]);
        }
}

/* Fills a VM by copying random sub-VMs through its adapter. Each word of a leaf holds the address
 * in the root that translation gives for it. */
static void fill(rng *r, const dab_nest *nest, uint32_t words, uint32_t levels, uint32_t *vm) {
    if (!levels) {
        for (uint32_t word = 0; word < words; word++)
            vm[word] = dab_nest_translate(nest, word);
        return;
    }
    const uint32_t first = (uint32_t)rng_below(r, words + 1);
    const uint16_t *const row = dab_adapter_row(first, words - first);
    uint32_t sub_vms[MOST] = {0}, addresses[MOST];
    fill(r, &(dab_nest){row, nest}, first, levels - 1, sub_vms);
    fill(r, &(dab_nest){row + first, nest}, words - first, levels - 1, sub_vms + first);
    dab_adapter_match(first, words - first, addresses);
    for (uint32_t word = 0; word < words; word++)
        vm[addresses[word]] = sub_vms[word];
}

Test(nest, translation_finds_each_word_where_copying_level_by_level_puts_it) {
    rng r = seeded(1);
    for (uint32_t levels = 0; levels <= 7; levels++)
        for (uint32_t words = 1; words <= MOST; words++) {
            uint32_t root[MOST] = {0};
            fill(&r, NULL, words, levels, root);
            for (uint32_t word = 0; word < words; word++)
                SAME(root[word], word);
        }
}
