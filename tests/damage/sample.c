#include "damage/sample.h"

#include "catalog/catalog.h"
#include "store/txn.h"

#include <stdio.h>
#include <stdlib.h>

enum { DABTREE_LENGTH = 1024, DABTREE_ALPHABET = 8 };

file_image file_image_read(const char *path) {
    file_image image = {.size = file_size(path)};
    image.bytes = malloc(image.size + 1);
    FILE *const file = fopen(path, "rb");
    CHECK(image.bytes && file && fread(image.bytes, 1, image.size, file) == image.size &&
              fclose(file) == 0,
          "cannot read %s", path);
    return image;
}

void file_image_write(const file_image *image, const char *path) {
    (void)remove(path);
    FILE *const file = fopen(path, "wb");
    CHECK(file && fwrite(image->bytes, 1, image->size, file) == image->size && fclose(file) == 0,
          "cannot write %s", path);
}

bool page_sets_meet(const page_set *a, const page_set *b) {
    for (size_t page = 0; page < SAMPLE_MAX_PAGES; page++)
        if (a->has[page] && b->has[page])
            return true;
    return false;
}

static dab_status read_bits(dab_vector *vector, uint8_t *values, uint64_t length) {
    dab_bits bits = {0};
    uint64_t *const words = calloc(length / 64 + 1, sizeof *words);
    CHECK(words, "out of memory");
    const dab_status status = dab_vector_read(vector, 0, length, &bits);
    if (status == DAB_OK)
        dab_bits_unpack(&bits, 0, length, words, 0);
    for (uint64_t i = 0; i < length; i++)
        values[i] = words[i / 64] >> i % 64 & 1;
    dab_bits_free(&bits);
    free(words);
    return status;
}

static dab_status read_symbols(dab_txn *txn, const char *name, uint8_t **values, uint64_t *length) {
    dab_dabtree *tree;
    dab_dabtree_info info = {.size = sizeof info};
    uint32_t symbols[DABTREE_LENGTH];
    DAB_TRY(dab_dabtree_open(txn, name, &tree));
    DAB_TRY(dab_dabtree_stat(tree, &info));
    SAME(info.length, DABTREE_LENGTH);
    DAB_TRY(dab_dabtree_read(tree, 0, info.length, symbols));
    *length = info.length;
    *values = malloc(info.length);
    CHECK(*values, "out of memory");
    for (uint32_t i = 0; i < info.length; i++)
        (*values)[i] = (uint8_t)symbols[i];
    return DAB_OK;
}

dab_status read_values(dab_txn *txn, const char *name, dab_kind kind, uint8_t **values,
                       uint64_t *length) {
    dab_vector *first;
    dab_sequence *sequence = NULL;
    *values = NULL;
    if (kind == DAB_KIND_DABTREE)
        return read_symbols(txn, name, values, length);
    DAB_TRY(dab_object_open(txn, name, kind, &first));
    *length = dab_vector_length(first) / (kind == DAB_KIND_BLOB ? 8 : 1);
    if (kind == DAB_KIND_SEQUENCE) {
        DAB_TRY(dab_sequence_open(txn, name, &sequence));
        DAB_TRY(dab_sequence_length(sequence, length));
    }
    *values = malloc(*length + 1);
    CHECK(*values, "out of memory");
    if (sequence)
        return dab_sequence_extract(sequence, 0, *length, *values);
    return kind == DAB_KIND_BLOB ? dab_blob_read(txn, name, 0, *length, *values)
                                 : read_bits(first, *values, *length);
}

/* ---- The content ---- */

static sample_object *add_object(sample *store, const char *name, dab_kind kind, bit_model model) {
    sample_object *const object = &store->objects[store->object_count++];
    *object = (sample_object){.kind = kind, .values = model.bits, .length = model.length};
    (void)snprintf(object->name, sizeof object->name, "%s", name);
    return object;
}

static void add_fid(sample *store, dab_txn *txn, const char *name, bit_model model) {
    dab_fid *fid;
    uint64_t *const words = bit_model_words(&model);
    OK(dab_fid_create(txn, name, 0, &fid));
    OK(dab_fid_tune(fid, test_tuning()));
    OK(dab_fid_append_words(fid, words, model.length));
    free(words);
    add_object(store, name, DAB_KIND_FID, model);
}

static void add_tree(sample *store, dab_txn *txn, rng *r, uint64_t length) {
    const bit_model model = bit_model_make(r, TEXTURE_DENSE, length);
    for (uint64_t i = 0, depth = 0; i < length; i++) {
        model.bits[i] = depth < length - i && (depth <= 1 || model.bits[i]);
        depth = model.bits[i] ? depth + 1 : depth - 1;
    }
    dab_tree *tree;
    uint64_t *const words = bit_model_words(&model);
    OK(dab_tree_create(txn, "tree", &tree));
    OK(dab_tree_insert_subtrees(tree, 0, words, length));
    free(words);
    add_object(store, "tree", DAB_KIND_TREE, model);
}

bit_model random_bytes(rng *r, uint64_t length, uint64_t alphabet) {
    const bit_model model = bit_model_make(r, TEXTURE_ZEROS, length);
    for (uint64_t i = 0; i < length; i++)
        model.bits[i] = (uint8_t)rng_below(r, alphabet);
    return model;
}

static uint32_t leaf_label(void *context, uint32_t symbol) {
    (void)context;
    return symbol;
}

static uint32_t node_label(void *context, uint32_t left, uint32_t right, uint32_t length) {
    (void)context, (void)length;
    return (left + right) % DABTREE_ALPHABET;
}

static void add_dabtree(sample *store, dab_txn *txn, rng *r) {
    const dab_label_family family = {sizeof family, DABTREE_ALPHABET, DABTREE_ALPHABET,
                                     leaf_label,    node_label,       NULL};
    const sample_object *const object = add_object(
        store, "dabtree", DAB_KIND_DABTREE, random_bytes(r, DABTREE_LENGTH, DABTREE_ALPHABET));
    uint32_t symbols[DABTREE_LENGTH];
    for (size_t i = 0; i < DABTREE_LENGTH; i++)
        symbols[i] = object->values[i];
    dab_dabtree *tree;
    OK(dab_dabtree_create(txn, object->name, &family, symbols, DABTREE_LENGTH, &tree));
}

static void fill(sample *store, dab_txn *txn, rng *r) {
    add_fid(store, txn, "dense", bit_model_make(r, TEXTURE_DENSE, 300000));
    add_fid(store, txn, "patchwork", bit_model_make(r, TEXTURE_PATCHWORK, 40000));
    add_tree(store, txn, r, 40000);
    const sample_object *const blob =
        add_object(store, "blob", DAB_KIND_BLOB, random_bytes(r, 1500, 256));
    OK(dab_blob_put(txn, blob->name, blob->values, blob->length));
    const sample_object *const symbols =
        add_object(store, "sequence", DAB_KIND_SEQUENCE, random_bytes(r, 8000, 5));
    dab_sequence *sequence;
    OK(dab_sequence_create(txn, symbols->name, &sequence));
    OK(dab_sequence_tune(sequence, test_tuning()));
    OK(dab_sequence_append(sequence, symbols->values, symbols->length));
    add_dabtree(store, txn, r);
    for (int i = 0; i < 40; i++) {
        char name[DAB_MAX_NAME_BYTES + 1];
        (void)snprintf(name, sizeof name, "%c%0200d", 'A' + i * 3 / 2, i);
        add_fid(store, txn, name, bit_model_make(r, TEXTURE_TENTH, rng_below(r, 300)));
    }
}

/* Splits blocks, so that neither their ids nor their pages are in the order of the vector. */
static void edit(sample *store, dab_txn *txn, rng *r) {
    sample_object *const object = &store->objects[SAMPLE_DENSE];
    bit_model model = {object->values, object->length};
    dab_fid *fid;
    OK(dab_fid_open(txn, object->name, &fid));
    for (int i = 0; i < 6; i++) {
        bit_model more = bit_model_make(r, TEXTURE_DENSE, 100 + rng_below(r, 2000));
        uint64_t *const words = bit_model_words(&more);
        const uint64_t at = rng_below(r, model.length);
        OK(dab_fid_insert_words(fid, at, words, more.length));
        bit_model_splice(&model, at, at, &more);
        bit_model_free(&more);
        free(words);
    }
    object->values = model.bits;
    object->length = model.length;
}

/* ---- The map ---- */

typedef struct mapper {
    sample *store;
    dab_chunks *chunks;
    size_t object;
    uint16_t part;
} mapper;

static void add_pages(const mapper *map, dab_vm_ref ref, page_set *pages) {
    dab_vm vm;
    OK(dab_vm_open(map->chunks, ref, &vm));
    for (uint32_t i = 0; i < vm.view.count; i++)
        pages->has[vm.homes[i].page] = true;
}

static dab_status map_span(void *context, const dab_span *span, dab_walk *next) {
    const mapper *const map = context;
    sample *const store = map->store;
    sample_object *const object = &store->objects[map->object];
    /* A sequence's shape can be told from its forks. */
    const bool derived = object->kind == DAB_KIND_SEQUENCE && !map->part;
    if (!span->is_block || !derived)
        add_pages(map, span->ref, span->is_block ? &object->blocks : &object->index);
    if (span->is_block)
        object->last_block = span->ref;
    if (span->is_block && !map->part) {
        CHECK(store->block_count < SAMPLE_MAX_BLOCKS, "the sample has too many blocks");
        sample_block *const block = &store->blocks[store->block_count++];
        *block = (sample_block){.object = map->object, .span = *span};
        add_pages(map, span->ref, &block->pages);
    }
    *next = DAB_WALK_ENTER;
    return DAB_OK;
}

static dab_status map_entry(void *context, const dab_catalog_entry *entry, dab_vm_ref leaf) {
    mapper *const map = context;
    for (map->object = 0; strcmp(map->store->objects[map->object].name, entry->name) != 0;)
        map->object++;
    sample_object *const object = &map->store->objects[map->object];
    map->part = entry->owner.part;
    object->id = entry->owner.object;
    add_pages(map, leaf, &object->entries);
    dab_root root;
    OK(dab_root_read(entry->record, entry->record_bytes, &root));
    if (!root.index) {
        add_pages(map, leaf, &object->small_parts);
        return DAB_OK;
    }
    if (!map->part)
        object->root = root.index;
    if (map->object == SAMPLE_DENSE || map->object == SAMPLE_TREE)
        SAME(root.height, 2);
    add_pages(map, root.index, &object->index);
    dab_index index = {.chunks = map->chunks,
                       .summarised = object->kind == DAB_KIND_TREE,
                       .height = root.height,
                       .root = root.index,
                       .length = root.length,
                       .ones = root.ones};
    return dab_index_walk(&index, 0, root.length, false, map_span, map);
}

static dab_status pass_node(void *context, dab_vm_ref node, dab_arena arena) {
    (void)context, (void)node, (void)arena;
    return DAB_OK;
}

/* Both backends serve pages from one mapping of the file, so a page whose content is there only
 * once gives away where all of them lie. */
static void locate_pages(sample *store, dab_pages *pages) {
    const uint8_t *payloads[SAMPLE_MAX_PAGES] = {0};
    const uint8_t *const end = store->file.bytes + store->file.size;
    const uint8_t *mapping = NULL;
    CHECK(pages->seen_count <= SAMPLE_MAX_PAGES, "the sample has too many pages");
    for (uint32_t page = 0; page < pages->seen_count; page++) {
        if (dab_pages_read(pages, page, &payloads[page]) != DAB_OK) {
            payloads[page] = NULL;
            continue;
        }
        const uint8_t *const found =
            memmem(store->file.bytes, store->file.size, payloads[page], DAB_PAGE_BYTES);
        if (found && !memmem(found + 1, (size_t)(end - found - 1), payloads[page], DAB_PAGE_BYTES))
            mapping = payloads[page] - (found - store->file.bytes);
    }
    for (uint32_t page = 0; page < pages->seen_count; page++) {
        if (!payloads[page])
            continue;
        const size_t offset = store->offsets[page] = (size_t)(payloads[page] - mapping);
        CHECK(offset < store->file.size &&
                  memcmp(store->file.bytes + offset, payloads[page], DAB_PAGE_BYTES) == 0,
              "page %u is not where it seems to be", page);
    }
}

sample *sample_make(void) {
    const char *const path = scratch_path("sample");
    sample *const store = calloc(1, sizeof *store);
    CHECK(store, "out of memory");
    rng r = seeded(23);
    dab_store *const opened = open_store_with_blocks(path, DAB_MIN_BLOCK_BYTES);
    dab_txn *txn = begin_write(opened);
    fill(store, txn, &r);
    for (int commit = 0; commit < 5; commit++) {
        commit_and_begin(opened, &txn);
        if (commit == 2)
            store->older = file_image_read(path);
        edit(store, txn, &r);
    }
    OK(dab_commit(txn));
    store->file = file_image_read(path);

    txn = begin_read(opened);
    store->backend = store_info(txn).backend;
    locate_pages(store, txn->chunks.pages);
    mapper map = {.store = store, .chunks = &txn->chunks};
    OK(dab_catalog_check(&txn->chunks, &(dab_catalog_checker){pass_node, map_entry, NULL, &map}));
    dab_close(opened);
    expect_verified(path);
    return store;
}

void sample_free(sample *store) {
    for (size_t i = 0; i < store->object_count; i++)
        free(store->objects[i].values);
    free(store->file.bytes);
    free(store->older.bytes);
    free(store);
}
