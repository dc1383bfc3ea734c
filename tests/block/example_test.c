/* The numbers of docs/worked-example.md, worked out again from a real store. */
#include "block/decode.h"
#include "block/fixture.h"
#include "code/leaf.h"
#include "fid/handle.h"
#include "support/store.h"
#include "table.h"
#include "vector/handle.h"

#include <stdarg.h>
#include <stdio.h>

enum { WORDS = 128, LENGTH = 64 * WORDS, LEVELS = 8 };

static uint64_t words[WORDS];
static char page[32768]; /* with single spaces for all white space */

static void read_page(void) {
    FILE *const file = fopen(WORKED_EXAMPLE, "r");
    CHECK(file, "the page is missing");
    size_t size = 0;
    for (int c; (c = fgetc(file)) != EOF && size + 1 < sizeof page;)
        if ((c != ' ' && c != '\n') || !size || page[size - 1] != ' ')
            page[size++] = (char)(c == '\n' ? ' ' : c);
    (void)fclose(file);
}

__attribute__((format(printf, 1, 2))) static void says(const char *format, ...) {
    char text[400];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    cr_expect(strstr(page, text), "the page should say: %s", text);
}

static void check_word(const dab_node *leaf) {
    const uint32_t ones = dab_popcount(words[0]);
    const uint64_t index = dab_index_of_64(words[0], ones);
    SAME(index >> leaf->memory_bits, leaf->spill);
    says("The first word is 0x%016" PRIx64 ", and it has %u ones", words[0], ones);
    says("There are %" PRIu64 " words with %u ones", dab_words64[ones], ones);
    says("this one is number %" PRIu64, index);
    says("%" PRIu64 " = %u x 2^%u + %" PRIu64, index, leaf->spill, leaf->memory_bits,
         dab_low(index, leaf->memory_bits));
    says("log2 of that count is %.2f", log_binomial(64, ones));
}

/* Decodes the fork over the first two words by the arithmetic that the page shows. */
static void check_fork(const dab_frame *frame, uint64_t own) {
    const dab_shape *const shape = dab_counted_of(&frame->node).shape;
    const dab_node *const left = frame->fork.children;
    const dab_node *const right = left + 1;
    const uint32_t absorbed_bits = frame->fork.absorbed_bits;
    const uint32_t right_spills = dab_counted_of(right).shape->spill_max + 1U;
    says("The second word has %" PRIu64 " ones, M = %u, K = %u and the spill %u", right->label,
         right->memory_bits, right_spills, right->spill);
    says("%u + %u = %u bits", left->memory_bits, right->memory_bits,
         left->memory_bits + right->memory_bits);
    says("has M = %u, of which %u are its own", shape->memory_bits, shape->own_bits);
    says("absorbs the first %u, which are the number %" PRIu64, absorbed_bits,
         frame->fork.absorbed);
    const uint64_t code = (((uint64_t)left->spill * right_spills + right->spill) << absorbed_bits) +
                          frame->fork.absorbed;
    says("(%u x %u + %u) x 2^%u + %" PRIu64 " = %" PRIu64, left->spill, right_spills, right->spill,
         absorbed_bits, frame->fork.absorbed, code);
    const uint64_t step = frame->node.label / 2 - dab_min(left->label, right->label);
    const uint16_t *const row = dab_row_of(shape) + step;
    const uint32_t count = row[1] - row[0];
    says("step %" PRIu64 " owns the %u quantiles from %u", step, count, row[0]);
    says("%" PRIu64 " = %" PRIu64 " x %u + %" PRIu64, code, code / count, count, code % count);
    const uint64_t quantile = row[0] + code % count;
    const bool mirror = left->label > right->label;
    const uint64_t all = (code / count << 16) + 2 * quantile + mirror;
    says("%" PRIu64 " x 2^16 + %" PRIu64 " x 2 + %d = %" PRIu64, code / count, quantile, mirror,
         all);
    says("%" PRIu64 " = %u x 2^%u + %" PRIu64, all, frame->node.spill, shape->own_bits, own);
    SAME(all, ((uint64_t)frame->node.spill << shape->own_bits) + own);
}

static void check_adapter(const dab_frame *root) {
    const dab_node *const children = root->fork.children;
    const uint32_t left_bricks = dab_bricks_of(children[0].memory_bits);
    for (uint32_t side = 0; side < 2; side++) {
        const uint32_t bits = children[side].memory_bits;
        char addresses[200] = "";
        for (uint32_t i = 0, used = 0; i < dab_bricks_of(bits); i++)
            used += (uint32_t)snprintf(addresses + used, sizeof addresses - used, "%s%u",
                                       i ? ", " : "", root->adapter[side * left_bricks + i]);
        says("| %s | %" PRIu64 " | %u | %u | %u | %s |", side ? "Right" : "Left",
             children[side].label, bits, dab_head_of(bits), dab_bricks_of(bits), addresses);
    }
    const uint32_t bricks = left_bricks + dab_bricks_of(children[1].memory_bits);
    const uint16_t *const grown = dab_adapter_row(left_bricks + 1, bricks - left_bricks);
    uint32_t moved = 0;
    for (uint32_t i = 0; i < bricks; i++)
        moved += root->adapter[i] != grown[i + (i >= left_bricks)];
    says("moves only %u of the %u", moved, bricks);
    says("a head of %u bits and %u bricks", dab_head_of(root->node.memory_bits),
         dab_bricks_of(root->node.memory_bits));
}

static void check_tree(const dab_block *block) {
    dab_walker walker;
    OK(dab_block_walk(&walker, best_codec(), block));
    for (uint32_t depth = 0; depth < LEVELS; depth++) {
        const dab_frame *const frame = dab_walker_here(&walker);
        const dab_node *const node = &frame->node;
        const uint32_t spills = dab_counted_of(node).shape->spill_max + 1U;
        says("| %" PRIu64 " | %" PRIu64 " | %u | %u | %u | %.3f | %.3f |", node->length,
             node->label, node->memory_bits, spills, node->spill, node->memory_bits + log2(spills),
             log_binomial(node->length, node->label));
        if (node->length == 64)
            break;
        const uint64_t own =
            dab_get_field(frame->string, frame->at, dab_counted_of(node).shape->own_bits);
        OK(dab_walker_split(&walker));
        if (node->length == 128)
            check_fork(frame, own);
        OK(dab_walker_enter(&walker, 0));
    }
    check_word(&dab_walker_here(&walker)->node);
    check_adapter(walker.frames);
    dab_walker_end(&walker);
}

static void check_slots(const dab_site *site) {
    dab_node root;
    CHECK(dab_image_read_root(&site->block, &root), "no root");
    const uint8_t *const image = site->vm.view.pieces[0].at;
    const uint32_t bytes = site->vm.view.bytes;
    says("| 0 | 3 | `%02x %02x %02x`", image[0], image[1], image[2]);
    const uint32_t brick_bytes = DAB_BRICK_BYTES * dab_bricks_of(root.memory_bits);
    says("| 3 | %u | The bricks", brick_bytes);
    says("| %u | %u | The head", 3 + brick_bytes, dab_image_bytes(&root) - 3 - brick_bytes);
    says("| %u | %u | The identity", dab_image_bytes(&root), bytes - dab_image_bytes(&root));
    says("These %u bytes", bytes);
    says("take %u slots, which is %u bytes", dab_ref_slots(site->vm.ref),
         dab_vm_footprint(&site->vm));
}

static void check_flip(const dab_block *block) {
    static dab_editor editor;
    dab_editor_start(&editor, best_codec(), DAB_DEFAULT_BLOCK_BYTES);
    dab_edit edit;
    OK(dab_block_set(&editor, block, 0, !(words[0] & 1), &edit));
    SAME(edit.outcome, DAB_EDIT_DRAFTED);
    says("then has %" PRIu64 " ones, M = %u and the spill %u", edit.root.node.label,
         edit.root.node.memory_bits, edit.root.node.spill);
    says("its head and %u of its bricks", edit.root.change_count);
    dab_editor_free(&editor);
}

Test(worked_example, has_the_numbers_of_a_real_block) {
    read_page();
    uint64_t x = 1;
    for (size_t i = 0; i < WORDS; i++) {
        x = x * 6364136223846793005U + 1442695040888963407U;
        words[i] = x & (x << 29 | x >> 35);
    }
    says(
        "x = x * 6364136223846793005U + 1442695040888963407U; words[i] = x & (x << 29 | x >> 35);");
    dab_store *const store = open_store_with_blocks(scratch_path("store"), DAB_DEFAULT_BLOCK_BYTES);
    dab_txn *txn = begin_write(store);
    dab_fid *fid;
    OK(dab_fid_create(txn, "example", 0, &fid));
    OK(dab_fid_append_words(fid, words, LENGTH));
    commit_and_begin(store, &txn);
    OK(dab_fid_open(txn, "example", &fid));
    dab_site site;
    OK(dab_vector_find(dab_fid_vector(fid), DAB_KEY_POSITION, 0, &site, NULL));
    SAME(site.block.length, LENGTH);
    says("Of its 8,192 bits, %" PRIu64 " are ones", site.block.ones);
    says("entropy is %.1f bytes", log_binomial(LENGTH, site.block.ones) / 8);
    check_tree(&site.block);
    check_slots(&site);
    check_flip(&site.block);
    dab_abort(txn);
    dab_close(store);
}
