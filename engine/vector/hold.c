/* Holding and releasing blocks. */
#include "vector/hold.h"

#include "cache/memo.h"
#include "vector/backlog.h"
#include "vector/clip.h"
#include "vector/tether.h"

#include <assert.h>
#include <stdlib.h>

dab_status dab_vector_enlist(dab_vector *vector) {
    if (vector->holder_link)
        return DAB_OK;
    dab_workspace *const workspace = vector->head.workspace;
    if (!workspace->shared) {
        workspace->shared = malloc(sizeof *workspace->shared);
        if (!workspace->shared)
            return DAB_FAIL_MEMORY();
        workspace->shared->holders = NULL;
        workspace->shared->held_bytes = workspace->shared->backlog_bytes = 0;
        memset(workspace->shared->heats, 0, sizeof workspace->shared->heats);
        dab_editor_start(&workspace->shared->editor, vector->codec, workspace->block_bytes);
    }
    vector->holder_link = &workspace->shared->holders;
    vector->next_holder = *vector->holder_link;
    if (vector->next_holder)
        vector->next_holder->holder_link = &vector->next_holder;
    *vector->holder_link = vector;
    return DAB_OK;
}

void dab_workspace_free(dab_workspace *workspace) {
    while (workspace->tethers)
        dab_tether_untie(workspace->tethers);
    dab_memo_give_up(workspace->memo, *workspace->pages->forked);
    workspace->memo = NULL;
    free(workspace->finger);
    workspace->finger = NULL;
    if (workspace->shared)
        dab_editor_free(&workspace->shared->editor);
    free(workspace->shared);
    workspace->shared = NULL;
}

void dab_vector_charge(dab_vector *vector, dab_held *held) {
    dab_vector_shared(vector)->held_bytes +=
        (held->bits.capacity - held->charged) * sizeof(dab_listed_word);
    held->charged = held->bits.capacity;
}

static dab_status decode(dab_vector *vector, const dab_site *site, dab_held *held) {
    if (!vector->length)
        return DAB_OK;
    const uint64_t most_listed =
        dab_min(site->place.length / 64, 2 * dab_minority(site->place.length, site->place.ones));
    /* A long block with many ones is made of runs, and lists far fewer words. */
    DAB_TRY(dab_bits_reserve(&held->bits, dab_min(most_listed, site->vm.view.bytes) + 8));
    DAB_TRY(dab_block_decode(&site->block, 0, site->place.length, &held->bits));
    if (!held->ref)
        return DAB_OK;
    dab_identity identity;
    uint32_t image_bytes;
    DAB_TRY(dab_identity_read(&site->vm.view, &identity, &image_bytes));
    held->id = identity.id;
    held->successor = identity.successor;
    const size_t capacity = vector->holdings.capacity;
    DAB_TRY(dab_holdings_add(&vector->holdings, held));
    dab_vector_shared(vector)->held_bytes +=
        (vector->holdings.capacity - capacity) * sizeof(dab_holding);
    return DAB_OK;
}

/* A tree's block has its stripes right behind it. */
static size_t held_size(const dab_vector *vector) {
    return sizeof(dab_held) + (vector->index.summarised ? sizeof(dab_stripes) : 0);
}

static dab_status take_hold(dab_vector *vector, const dab_site *site, dab_held **result) {
    dab_held *const held = calloc(1, held_size(vector));
    if (!held)
        return DAB_FAIL_MEMORY();
    held->ref = site->place.block;
    const dab_status status = decode(vector, site, held);
    if (status != DAB_OK) {
        dab_bits_free(&held->bits);
        free(held);
        if (status == DAB_DAMAGED)
            (void)dab_vector_bad_block(vector, &site->place); /* for its message */
        return status;
    }
    free(vector->image);
    vector->image = NULL;
    vector->image_bytes = 0;
    held->first_count = held->bits.count;
    held->stripes = vector->index.summarised ? (dab_stripes *)(held + 1) : NULL;
    dab_vector_shared(vector)->held_bytes += held_size(vector);
    dab_vector_charge(vector, held);
    *result = held;
    return DAB_OK;
}

dab_status dab_vector_hold(dab_vector *vector, const dab_site *site, const dab_index_path *path) {
    dab_held *held = site->held;
    assert(!vector->clip || held == vector->hot);
    if (!held) {
        DAB_TRY(dab_vector_enlist(vector));
        DAB_TRY(take_hold(vector, site, &held));
    }
    held->start = site->place.start;
    held->deleted_before = vector->holdings.deleted;
    vector->hot = held;
    vector->hot_start = site->place.start;
    vector->hot_ones_before = site->place.ones_before;
    if (held->ref)
        vector->hot_path = *path;
    return DAB_OK;
}

void dab_vector_release(dab_vector *vector, dab_held *held) {
    assert(!vector->clip);
    if (held->ref)
        dab_holdings_remove(&vector->holdings, held);
    if (vector->hot == held) {
        vector->hot = NULL;
        vector->unsettled = false;
    }
    dab_vector_shared(vector)->held_bytes -=
        held_size(vector) + held->charged * sizeof(dab_listed_word);
    dab_bits_free(&held->bits);
    free(held);
}

void dab_vector_release_held(dab_vector *vector) {
    if (!vector->holder_link)
        return;
    dab_holdings *const holdings = &vector->holdings;
    dab_clip_drop(vector);
    if (vector->hot)
        dab_vector_release(vector, vector->hot);
    for (size_t i = 0; holdings->held_count && i < holdings->capacity; i++)
        if (holdings->table[i].held)
            dab_vector_release(vector, holdings->table[i].held);
    dab_vector_shared(vector)->held_bytes -= holdings->capacity * sizeof(dab_holding);
    free(holdings->table);
    *holdings = (dab_holdings){0};

    *vector->holder_link = vector->next_holder;
    if (vector->next_holder)
        vector->next_holder->holder_link = vector->holder_link;
    vector->holder_link = NULL;
}

void dab_vector_release_all(dab_vector *vector) {
    dab_backlog_drop(vector);
    dab_vector_release_held(vector);
}

static dab_status discard_span(void *context, const dab_span *span, dab_walk *next) {
    dab_vector *const vector = context;
    *next = DAB_WALK_ENTER;
    if (!span->is_block)
        return DAB_OK;
    dab_held *const held = dab_holdings_find(&vector->holdings, span->ref);
    if (held)
        dab_vector_release(vector, held);
    DAB_TRY(dab_vm_destroy(vector->index.chunks, span->ref));
    return dab_pages_offload(vector->head.workspace->pages);
}

dab_status dab_vector_discard(dab_vector *vector, uint64_t begin, uint64_t end) {
    assert(!vector->clip);
    return dab_index_walk(&vector->index, begin, end, false, discard_span, vector);
}

dab_status dab_vector_clear(dab_vector *vector) {
    dab_vector_release_all(vector);
    free(vector->image);
    vector->image = NULL;
    vector->image_bytes = 0;
    vector->length = vector->ones = 0;
    vector->next_id = 1;
    if (!vector->index.root)
        return DAB_OK;
    DAB_TRY(dab_vector_discard(vector, 0, vector->index.length));
    return dab_index_replace(&vector->index, 0, vector->index.length, NULL, 0);
}

dab_status dab_vector_relieve(dab_vector *vector) {
    const dab_workspace *const workspace = vector->head.workspace;
    dab_shared *const shared = workspace->shared;
    /* A backlog needs as much again to be sorted in. */
    if (shared && shared->held_bytes + 2 * shared->backlog_bytes > workspace->budget_bytes)
        while (shared->holders)
            DAB_TRY(dab_vector_flush_held(shared->holders));
    return dab_pages_offload(workspace->pages);
}
