#include "damage/judge.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool collect(void *context, const dab_fault *fault) {
    findings *const found = context;
    CHECK(found->count < MAX_FINDINGS && fault->cause[0], "too many faults, or one has no cause");
    finding *const next = &found->list[found->count++];
    next->fault = *fault;
    (void)snprintf(next->object, sizeof next->object, "%s", fault->object ? fault->object : "");
    (void)snprintf(next->cause, sizeof next->cause, "%s", fault->cause);
    return true;
}

static const findings *run(findings *found, const char *path, const char *new_path) {
    const dab_check_options options = {sizeof options, collect, NULL, found};
    dab_check_summary summary = {.size = sizeof summary};
    const file_image before = file_image_read(path);
    found->count = 0;
    found->status = new_path ? dab_recover(path, new_path, &options, &summary)
                             : dab_verify(path, &options, &summary);
    SAME(summary.faults, found->count);
    const file_image after = file_image_read(path);
    CHECK(after.size == before.size && memcmp(after.bytes, before.bytes, after.size) == 0,
          "the file was changed");
    free(before.bytes);
    free(after.bytes);
    return found;
}

const findings *run_verify(const char *path) {
    static findings found;
    run(&found, path, NULL);
    SAME(found.status == DAB_DAMAGED, found.count > 0);
    return &found;
}

const findings *run_recover(const char *path) {
    static findings found;
    const char *const new_path = scratch_path("recovered");
    (void)remove(new_path);
    if (run(&found, path, new_path)->status == DAB_OK)
        expect_verified(new_path);
    else
        CHECK(access(new_path, F_OK) != 0, "a failed recovery left a file");
    return &found;
}

const finding *finding_of(const findings *found, dab_fault_area area, const char *object) {
    for (size_t i = 0; i < found->count; i++)
        if (found->list[i].fault.area == area && strcmp(found->list[i].object, object) == 0)
            return &found->list[i];
    return NULL;
}

/* ---- Queries ---- */

enum { STRIDE = 1499 };

static bool is_answer(dab_status status, bool *damaged) {
    *damaged |= status == DAB_DAMAGED;
    if (status != DAB_DAMAGED)
        OK(status);
    return status == DAB_OK;
}

static void query_fid(dab_txn *txn, const sample_object *object, bool *damaged) {
    dab_fid *fid;
    if (!is_answer(dab_fid_open(txn, object->name, &fid), damaged))
        return;
    for (uint64_t at = 0, ones = 0; at < object->length; at += STRIDE) {
        const bool bit = object->values[at];
        const uint64_t before = bit ? ones : at - ones;
        uint64_t answer;
        if (is_answer(dab_fid_rank(fid, bit, at, &answer), damaged))
            SAME(answer, before);
        if (is_answer(dab_fid_select(fid, bit, before, &answer), damaged))
            SAME(answer, at);
        for (uint64_t i = at; i < dab_min(at + STRIDE, object->length); i++)
            ones += object->values[i];
    }
}

static void query_sequence(dab_txn *txn, const sample_object *object, bool *damaged) {
    dab_sequence *sequence;
    uint64_t counts[DAB_SYMBOLS] = {0};
    if (!is_answer(dab_sequence_open(txn, object->name, &sequence), damaged))
        return;
    for (uint64_t at = 0; at < object->length; counts[object->values[at++]]++) {
        const uint8_t symbol = object->values[at];
        uint64_t answer;
        if (at % STRIDE)
            continue;
        if (is_answer(dab_sequence_rank(sequence, symbol, at, &answer), damaged))
            SAME(answer, counts[symbol]);
        if (is_answer(dab_sequence_select(sequence, symbol, counts[symbol], &answer), damaged))
            SAME(answer, at);
    }
}

static void query_tree(dab_txn *txn, const sample_object *object, bool *damaged) {
    dab_tree *tree;
    if (!is_answer(dab_tree_open(txn, object->name, &tree), damaged))
        return;
    for (uint64_t node = 0; node < object->length; node += STRIDE) {
        uint64_t close = node;
        uint64_t answer;
        if (!object->values[node])
            continue;
        for (int64_t depth = 1; depth;)
            depth += object->values[++close] ? 1 : -1;
        if (is_answer(dab_tree_find_close(tree, node, &answer), damaged))
            SAME(answer, close);
        if (is_answer(dab_tree_find_open(tree, close, &answer), damaged))
            SAME(answer, node);
    }
}

static void query_object(dab_txn *txn, const sample_object *object, bool *damaged) {
    uint8_t *values;
    uint64_t length = 0;
    if (is_answer(read_values(txn, object->name, object->kind, &values, &length), damaged))
        CHECK(length == object->length && memcmp(values, object->values, length) == 0,
              "%s reads wrongly", object->name);
    free(values);
    if (object->kind == DAB_KIND_FID)
        query_fid(txn, object, damaged);
    if (object->kind == DAB_KIND_SEQUENCE)
        query_sequence(txn, object, damaged);
    if (object->kind == DAB_KIND_TREE)
        query_tree(txn, object, damaged);
}

static bool count_name(void *context, const char *name, dab_kind kind) {
    (void)name, (void)kind;
    ++*(size_t *)context;
    return true;
}

static dab_status begin_reading(const char *path, dab_store **store, dab_txn **txn) {
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_READ_ONLY;
    DAB_TRY(dab_open(path, &options, store));
    return dab_begin(*store, DAB_READ, txn);
}

bool expect_right_or_damaged(const sample *store, const char *path) {
    dab_store *opened;
    dab_txn *txn = NULL;
    const dab_status status = begin_reading(path, &opened, &txn);
    bool damaged = status == DAB_NOT_A_STORE;
    if (!damaged && is_answer(status, &damaged)) {
        size_t names = 0;
        if (is_answer(dab_list(txn, NULL, count_name, &names), &damaged))
            SAME(names, store->object_count);
        for (size_t i = 0; i < store->object_count; i++)
            query_object(txn, &store->objects[i], &damaged);
    }
    dab_close(opened);
    return damaged;
}

/* ---- The verifier ---- */

static bool names_range(const findings *found, const char *object, const dab_span *span,
                        const page_set *lost) {
    for (const finding *f = found->list; f < found->list + found->count; f++)
        if (strcmp(f->object, object) == 0 && f->fault.page < SAMPLE_MAX_PAGES &&
            lost->has[f->fault.page] && f->fault.begin == span->start &&
            f->fault.end == span->start + span->length)
            return true;
    return false;
}

void expect_pages_named(const sample *store, const findings *found, const page_set *lost) {
    page_set named = {0};
    for (const finding *f = found->list; f < found->list + found->count; f++) {
        if (f->fault.area != DAB_FAULT_PAGE)
            continue;
        CHECK(f->fault.page < SAMPLE_MAX_PAGES && lost->has[f->fault.page],
              "a sound page is named");
        SAME(f->fault.file_page, store->offsets[f->fault.page] / FILE_PAGE_BYTES);
        named.has[f->fault.page] = true;
    }
    CHECK(memcmp(&named, lost, sizeof named) == 0, "a lost page is not named");
    for (size_t i = 0; i < store->block_count; i++) {
        const sample_block *const block = &store->blocks[i];
        const char *const name = store->objects[block->object].name;
        SAME(names_range(found, name, &block->span, lost) &&
                 finding_of(found, DAB_FAULT_BLOCK, name),
             page_sets_meet(&block->pages, lost));
    }
    for (size_t i = 0; !finding_of(found, DAB_FAULT_CATALOG, "") && i < store->object_count; i++)
        SAME(finding_of(found, DAB_FAULT_INDEX, store->objects[i].name) != NULL,
             page_sets_meet(&store->objects[i].index, lost));
}

/* ---- Recovery ---- */

/* The object's name in the new store, or NULL if it is not there. */
static const char *new_name(dab_txn *txn, const sample_object *object) {
    static char made_up[64];
    dab_kind kind;
    if (dab_kind_of(txn, object->name, &kind) == DAB_OK)
        return object->name;
    (void)snprintf(made_up, sizeof made_up, "recovered-%" PRIu64, object->id);
    return dab_kind_of(txn, made_up, &kind) == DAB_OK ? made_up : NULL;
}

static void expect_same_between_losses(dab_txn *txn, const sample_object *object, const char *name,
                                       const findings *losses) {
    uint8_t *values;
    uint64_t length = 0;
    uint64_t at = 0;
    bool shifted = false;
    OK(read_values(txn, name, object->kind, &values, &length));
    for (const finding *f = losses->list; !shifted && f < losses->list + losses->count; f++) {
        if (f->fault.area != DAB_FAULT_BLOCK || strcmp(f->object, name) != 0)
            continue;
        CHECK(at <= f->fault.begin && f->fault.end <= length, "%s has losses out of order", name);
        CHECK(memcmp(values + at, object->values + at, f->fault.begin - at) == 0,
              "%s differs before %" PRIu64, name, f->fault.begin);
        if (object->kind == DAB_KIND_FID)
            CHECK(!memchr(values + f->fault.begin, 1, f->fault.end - f->fault.begin),
                  "a gap of %s has ones", name);
        at = f->fault.end;
        /* The other kinds report all that follows a gap of unknown length. */
        shifted = f->fault.begin == at || (object->kind != DAB_KIND_FID && at == length);
    }
    if (!shifted)
        CHECK(length == object->length &&
                  memcmp(values + at, object->values + at, length - at) == 0,
              "%s differs after %" PRIu64, name, at);
    free(values);
}

void expect_honest_recovery(const sample *store, const findings *losses) {
    OK(losses->status);
    dab_store *opened;
    dab_txn *txn = NULL;
    OK(begin_reading(scratch_path("recovered"), &opened, &txn));
    SAME(store_info(txn).backend, store->backend);
    SAME(store_info(txn).block_bytes, DAB_MIN_BLOCK_BYTES);
    for (const sample_object *o = store->objects; o < store->objects + store->object_count; o++) {
        const char *const name = new_name(txn, o);
        if (!name) {
            CHECK(finding_of(losses, DAB_FAULT_PAGE, "") ||
                      finding_of(losses, DAB_FAULT_OBJECT, o->name),
                  "%s went silently", o->name);
            continue;
        }
        SAME(finding_of(losses, DAB_FAULT_CATALOG, name) != NULL, name != o->name);
        expect_same_between_losses(txn, o, name, losses);
    }
    dab_close(opened);
}

/* The losses of an object of one part are the runs of its blocks that touch a lost page. */
static void expect_lost_ranges(const sample *store, size_t object, const findings *losses,
                               const page_set *lost) {
    const sample_object *const o = &store->objects[object];
    const uint64_t unit = o->kind == DAB_KIND_BLOB ? 8 : 1;
    const finding *const end = losses->list + losses->count;
    const finding *loss = finding_of(losses, DAB_FAULT_BLOCK, o->name);
    for (size_t i = 0; i < store->block_count; i++) {
        const sample_block *const first = &store->blocks[i];
        if (first->object != object || !page_sets_meet(&first->pages, lost))
            continue;
        while (i + 1 < store->block_count && store->blocks[i + 1].object == object &&
               page_sets_meet(&store->blocks[i + 1].pages, lost))
            i++;
        const dab_span *const last = &store->blocks[i].span;
        CHECK(loss && loss < end && strcmp(loss->object, o->name) == 0, "a loss is not reported");
        SAME(loss->fault.begin, first->span.start / unit);
        SAME(loss->fault.end, (last->start + last->length + unit - 1) / unit);
        loss++;
    }
    CHECK(!loss || loss == end || strcmp(loss->object, o->name) != 0, "%s lost too much", o->name);
}

void expect_exact_recovery(const sample *store, const findings *losses, const page_set *lost) {
    expect_honest_recovery(store, losses);
    dab_store *opened;
    dab_txn *txn = NULL;
    OK(begin_reading(scratch_path("recovered"), &opened, &txn));
    bool names_lost = false;
    bool blocks_lost = false;
    for (size_t i = 0; i < store->object_count; i++) {
        const sample_object *const object = &store->objects[i];
        const char *const name = new_name(txn, object);
        blocks_lost |= page_sets_meet(&object->blocks, lost);
        if (page_sets_meet(&object->entries, lost)) {
            names_lost = true;
            SAME(name && !finding_of(losses, DAB_FAULT_BLOCK, name),
                 !page_sets_meet(&object->small_parts, lost));
        } else if (object->kind == DAB_KIND_DABTREE && page_sets_meet(&object->blocks, lost)) {
            CHECK(!name && finding_of(losses, DAB_FAULT_OBJECT, object->name),
                  "part of %s was kept", object->name);
        } else {
            CHECK(name == object->name, "%s lost its name", object->name);
            SAME(finding_of(losses, DAB_FAULT_BLOCK, name) != NULL,
                 page_sets_meet(&object->blocks, lost));
            if (object->kind != DAB_KIND_SEQUENCE)
                expect_lost_ranges(store, i, losses, lost);
        }
    }
    SAME(finding_of(losses, DAB_FAULT_PAGE, "") != NULL, names_lost);
    SAME(losses->count > 0, names_lost || blocks_lost);
    dab_close(opened);
}
