/* Copying and compacting. Both write every object, in order, into an empty store. */
#include "base/error.h"
#include "catalog/catalog.h"
#include "pages/lmdb/rewrite.h"
#include "store/staging.h"
#include "store/txn.h"

#include <dabdb/maintenance.h>

#include <assert.h>

typedef struct copier {
    dab_txn *from;
    dab_txn *to;
    dab_maintenance_fn *progress;
    void *context;
    uint64_t done; /* bytes of blocks and catalog entries */
    uint64_t total;
    dab_bits bits;
} copier;

static dab_status advance(copier *copy, uint64_t bytes) {
    assert(copy->done <= copy->total);
    copy->done += dab_min(bytes, copy->total - copy->done);
    if (copy->progress && !copy->progress(copy->context, copy->done, copy->total))
        return DAB_FAIL(DAB_CANCELLED, "cancelled");
    return DAB_OK;
}

/* Whether an import could have cut this block, so that decoding it would gain nothing. Inserts and
 * deletes leave other lengths, and clearing bits leaves small blocks. */
static bool is_well_cut(const copier *copy, const dab_span *block, uint32_t bytes) {
    const uint32_t block_bytes = copy->to->workspace.block_bytes;
    return dab_is_power_of_two(block->length) && bytes > block_bytes / 2 && bytes <= block_bytes;
}

static dab_status copy_block(copier *copy, dab_vector *to, dab_vector *from,
                             const dab_span *block) {
    uint32_t bytes = 0; /* for a block in the catalog */
    if (block->ref) {
        dab_vm vm;
        DAB_TRY(dab_vm_open(&copy->from->chunks, block->ref, &vm));
        bytes = vm.view.bytes;
    }
    if (is_well_cut(copy, block, bytes)) {
        DAB_TRY(dab_vector_append_block(to, from, block->start));
    } else {
        dab_bits_clear(&copy->bits);
        DAB_TRY(dab_vector_read(from, block->start, block->start + block->length, &copy->bits));
        DAB_TRY(dab_vector_splice(to, block->start, block->start, &copy->bits));
    }
    return advance(copy, bytes);
}

static dab_status copy_vector(copier *copy, dab_vector *to, dab_vector *from) {
    DAB_TRY(dab_vector_tune(to, dab_vector_tuning(from)));
    while (dab_vector_length(to) < dab_vector_length(from)) {
        dab_span block;
        DAB_TRY(dab_vector_block_at(from, dab_vector_length(to), &block));
        if (block.start != dab_vector_length(to))
            return DAB_FAIL(DAB_DAMAGED, "the blocks of \"%s\" overlap", dab_vector_name(from));
        DAB_TRY(copy_block(copy, to, from, &block));
    }
    return DAB_OK;
}

static dab_status copy_opaque(copier *copy, dab_opaque *to, dab_opaque *from) {
    dab_view view;
    uint32_t image_bytes;
    DAB_TRY(dab_opaque_view(from, &view, &image_bytes));
    DAB_TRY(dab_opaque_put(to, &view, image_bytes, from->index.length));
    return advance(copy, view.bytes);
}

static dab_status copy_part(copier *copy, dab_vector *to_first, dab_vector *from_first,
                            uint16_t number) {
    dab_part *from;
    dab_part *to = dab_part_of(to_first);
    DAB_TRY(dab_part_open_any(from_first, number, &from));
    if (number)
        DAB_TRY(dab_part_create_any(to_first, number, &to));
    DAB_TRY(from->form == DAB_FORM_OPAQUE
                ? copy_opaque(copy, dab_as_opaque(to), dab_as_opaque(from))
                : copy_vector(copy, dab_as_vector(to), dab_as_vector(from)));
    /* Now, so that its last blocks lie beside the others. */
    return dab_object_save(to_first);
}

typedef struct own_copy {
    dab_copying copying;
    copier *copy;
} own_copy;

static dab_status advance_own(const dab_copying *copying, uint64_t bytes) {
    return advance(((const own_copy *)copying)->copy, bytes);
}

/* Copies the object whose first entry that is, and moves on to the entry after its last. */
static dab_status copy_object(copier *copy, dab_catalog_entry *entry, bool *found) {
    dab_vector *from, *to;
    DAB_TRY(dab_object_open_any(copy->from, entry->name, &from));
    DAB_TRY(dab_object_create(copy->to, entry->name, entry->owner.kind, &to));
    DAB_TRY(dab_vector_tune(to, dab_vector_tuning(from)));
    const dab_kind_rules *const rules = dab_rules_of(entry->owner.kind);
    const own_copy own = {{advance_own}, copy};
    bool copied = false;
    if (rules->copy_object)
        DAB_TRY(rules->copy_object(from, to, &own.copying, &copied));
    do {
        if (!copied)
            DAB_TRY(copy_part(copy, to, from, entry->owner.part));
        DAB_TRY(advance(copy, entry->stored_bytes));
        DAB_TRY(dab_catalog_seek(&copy->from->chunks, entry->name, entry->owner.part + 1U, entry,
                                 found));
    } while (*found && strcmp(entry->name, dab_vector_name(from)) == 0);
    DAB_TRY(dab_object_close(from));
    return dab_object_close(to);
}

static dab_status copy_objects(copier *copy) {
    dab_chunks *const chunks = &copy->from->chunks;
    dab_catalog_entry entry;
    bool found;
    copy->total = ((uint64_t)dab_chunks_pages(chunks, DAB_ARENA_BLOCKS) +
                   dab_chunks_pages(chunks, DAB_ARENA_CATALOG)) *
                  DAB_PAGE_BYTES;
    DAB_TRY(dab_catalog_seek(chunks, "", 0, &entry, &found));
    while (found)
        DAB_TRY(copy_object(copy, &entry, &found));
    return advance(copy, copy->total);
}

/* Leaves copy->to open on `target`, with everything on its pages. */
static dab_status fill(copier *copy, dab_store *target) {
    DAB_TRY(dab_begin(target, DAB_WRITE, &copy->to));
    const dab_status status = copy_objects(copy);
    dab_bits_free(&copy->bits);
    return status;
}

static dab_status options_of_copy(dab_txn *from, const dab_options *given, dab_options *options) {
    DAB_TRY(dab_options_complete(given, options));
    if (!given || !given->block_bytes)
        options->block_bytes = from->workspace.block_bytes;
    if (!given) {
        dab_pages_usage usage;
        DAB_TRY(dab_pages_measure(from->chunks.pages, &usage));
        options->backend = usage.backend;
    }
    return DAB_OK;
}

static dab_status copy_to_path(copier *copy, const char *path, const dab_options *given) {
    dab_options options;
    dab_staging staging;
    DAB_TRY(options_of_copy(copy->from, given, &options));
    DAB_TRY(dab_staging_begin(&staging, path, &options, copy->from->store->path));
    const dab_status status = fill(copy, staging.store);
    return dab_staging_end(&staging, status == DAB_OK ? dab_commit(copy->to) : status);
}

dab_status dab_copy(dab_store *store, const char *path, const dab_options *options,
                    dab_maintenance_fn *progress, void *context) {
    DAB_REQUIRE(store);
    DAB_REQUIRE(path);
    copier copy = {.progress = progress, .context = context};
    DAB_TRY(dab_begin(store, DAB_READ, &copy.from));
    const dab_status status = copy_to_path(&copy, path, options);
    dab_abort(copy.from);
    return status;
}

/* Repacking grows the file first, which would be for nothing if it could not shrink after. */
static dab_status expect_shrinkable(dab_txn *txn) {
    dab_pages_usage usage;
    DAB_TRY(dab_pages_measure(txn->chunks.pages, &usage));
    return usage.backend == DAB_BACKEND_LMDB ? dab_lmdb_may_rewrite(txn->store->path) : DAB_OK;
}

/* Makes the pages of copy->from those of a fresh copy of it. */
static dab_status repack(copier *copy) {
    const dab_store *const store = copy->from->store;
    dab_options options = store->options;
    dab_store *scratch;
    options.block_bytes = copy->from->workspace.block_bytes;
    DAB_TRY(expect_shrinkable(copy->from));
    DAB_TRY(dab_open_scratch(store->path, &options, &scratch));
    dab_status status = fill(copy, scratch);
    if (status == DAB_OK)
        status = dab_pages_replace(copy->from->chunks.pages, copy->to->chunks.pages);
    dab_close(scratch);
    return status;
}

dab_status dab_compact(dab_store *store, dab_maintenance_fn *progress, void *context) {
    DAB_REQUIRE(store);
    copier copy = {.progress = progress, .context = context};
    DAB_TRY(dab_begin(store, DAB_WRITE, &copy.from));
    const dab_status status = repack(&copy);
    if (status != DAB_OK) {
        dab_abort(copy.from);
        return status;
    }
    DAB_TRY(dab_commit(copy.from));
    return dab_pager_shrink(store->pager);
}
