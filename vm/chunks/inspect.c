#include "chunks/inspect.h"

#include "base/error.h"
#include "chunks/free_index.h"

#include <stdlib.h>

dab_status dab_chunks_purpose(dab_chunks *chunks, uint32_t page, dab_page_purpose *purpose) {
    *purpose = DAB_PAGE_ABSENT;
    if (dab_free_reserves(page)) {
        bool exists;
        DAB_TRY(dab_free_has_page(chunks->pages, page, &exists));
        *purpose = exists ? DAB_PAGE_OF_FREE_INDEX : DAB_PAGE_ABSENT;
    } else if (page < dab_ledger_get(chunks->pages, DAB_LEDGER_PAGE_LIMIT)) {
        dab_classes vacant;
        DAB_TRY(dab_free_get(chunks->pages, DAB_LANE_VACANT, page, &vacant));
        *purpose = vacant ? DAB_PAGE_ABSENT : DAB_PAGE_OF_SLOTS;
    }
    return DAB_OK;
}

/* A multiset of the pieces of one page. */
typedef struct tally {
    uint32_t slots;
    uint32_t hash;
} tally;

struct dab_audit {
    dab_chunks *chunks;
    dab_slot_fault_fn *report;
    void *context;
    bool complete; /* every page so far could be counted */
    uint32_t arena_pages[DAB_ARENA_COUNT];
    uint32_t open_pages[DAB_ARENA_COUNT];
    uint64_t free_slots;
    uint32_t page_count;
    tally claimed[];
};

static void add_to_tally(tally *sum, uint32_t slot, uint32_t slots) {
    uint64_t mixed = (slot << 8 | slots) * UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
    sum->slots += slots;
    sum->hash += (uint32_t)(mixed >> 32);
}

dab_status dab_audit_begin(dab_chunks *chunks, dab_audit **audit) {
    const uint32_t count = chunks->pages->seen_count;
    *audit = calloc(1, sizeof **audit + (size_t)count * sizeof(tally));
    if (!*audit)
        return DAB_FAIL_MEMORY();
    (*audit)->chunks = chunks;
    (*audit)->complete = true;
    (*audit)->page_count = count;
    return DAB_OK;
}

void dab_audit_free(dab_audit *audit) {
    free(audit);
}

dab_status dab_audit_claim(dab_audit *audit, dab_vm_ref ref, dab_arena arena, dab_vm *vm,
                           uint32_t *page) {
    const dab_status opened = dab_vm_follow(audit->chunks, ref, vm);
    /* The pieces before a fault have an owner all the same. */
    for (uint32_t i = 0; i < vm->view.count; i++)
        if (vm->homes[i].page < audit->page_count)
            add_to_tally(&audit->claimed[vm->homes[i].page], vm->homes[i].slot, vm->homes[i].slots);
    if (opened != DAB_OK) {
        *page = vm->homes[vm->view.count].page;
        return opened;
    }
    for (uint32_t i = vm->view.count; i--;) {
        const uint8_t *payload;
        *page = vm->homes[i].page;
        DAB_TRY(dab_pages_read(audit->chunks->pages, *page, &payload));
        if (dab_page_use(payload, *page) != arena + 1)
            return DAB_FAIL(DAB_DAMAGED, "page %u holds a VM of another arena", *page);
    }
    if (vm->ref != ref)
        return DAB_FAIL(DAB_DAMAGED, "the reference to page %u, slot %u has the wrong length",
                        dab_ref_page(ref), dab_ref_slot(ref));
    return DAB_OK;
}

/* Reports damage, and passes other failures on. */
static dab_status judge(dab_audit *audit, dab_status status, dab_slot_fault fault, uint32_t page) {
    return status == DAB_DAMAGED ? audit->report(audit->context, fault, page) : status;
}

static dab_status audit_owners(dab_audit *audit, uint32_t page, const dab_tiling *tiling) {
    const tally claimed = audit->claimed[page];
    tally used = {0};
    for (uint32_t i = 0; i < tiling->count; i++)
        if (tiling->tiles[i].role != DAB_PIECE_FREE)
            add_to_tally(&used, tiling->tiles[i].slot, tiling->tiles[i].slots);
    if (tiling->arena == DAB_ARENA_BLOCKS)
        audit->free_slots += DAB_PAGE_SLOTS - used.slots;
    if (claimed.slots < used.slots) {
        dab_set_error("page %u has %u slots in use, of which only %u have an owner", page,
                      used.slots, claimed.slots);
        return audit->report(audit->context, DAB_SLOTS_UNOWNED, page);
    }
    if (claimed.slots > used.slots || claimed.hash != used.hash) {
        dab_set_error("page %u has slots that are owned twice, or both free and owned", page);
        return audit->report(audit->context, DAB_SLOTS_SHARED, page);
    }
    return DAB_OK;
}

static dab_status check_holes(const dab_tiling *tiling, uint32_t page) {
    for (uint32_t i = 0; i < tiling->count; i++)
        if (tiling->tiles[i].role == DAB_PIECE_FREE &&
            (tiling->count == 1 || (i && tiling->tiles[i - 1].role == DAB_PIECE_FREE)))
            return DAB_FAIL(DAB_DAMAGED, "page %u is empty, or has holes that touch", page);
    return DAB_OK;
}

static dab_status check_listing(dab_audit *audit, uint32_t page, const dab_tiling *tiling) {
    dab_pages *const pages = audit->chunks->pages;
    const bool open = page == dab_ledger_get(pages, DAB_LEDGER_OPEN_PAGE + tiling->arena);
    for (uint32_t lane = 0; lane < DAB_ARENA_COUNT; lane++) {
        dab_classes listed;
        DAB_TRY(dab_free_get(pages, lane, page, &listed));
        if (listed != (lane == tiling->arena && !open ? dab_classes_of(tiling) : 0))
            return DAB_FAIL(DAB_DAMAGED, "the free-slot index is wrong about page %u", page);
    }
    return check_holes(tiling, page);
}

static dab_status read_tiling(dab_pages *pages, uint32_t page, dab_tiling *tiling) {
    const uint8_t *payload;
    DAB_TRY(dab_pages_read(pages, page, &payload));
    return dab_tiling_read(payload, page, tiling);
}

static dab_status audit_slots(dab_audit *audit, uint32_t page) {
    dab_pages *const pages = audit->chunks->pages;
    dab_tiling tiling;
    const dab_status read = read_tiling(pages, page, &tiling);
    if (read != DAB_OK) {
        audit->complete = false;
        return judge(audit, read, DAB_SLOTS_UNREADABLE, page);
    }
    audit->arena_pages[tiling.arena]++;
    if (page == dab_ledger_get(pages, DAB_LEDGER_OPEN_PAGE + tiling.arena))
        audit->open_pages[tiling.arena] = page;
    DAB_TRY(audit_owners(audit, page, &tiling));
    return judge(audit, check_listing(audit, page, &tiling), DAB_SLOTS_MISLISTED, page);
}

/* Without the index above it, a page may be vacant for all we know: only its owners are checked. */
static dab_status audit_unlisted(dab_audit *audit, uint32_t page) {
    dab_tiling tiling;
    const dab_status read = read_tiling(audit->chunks->pages, page, &tiling);
    audit->complete = false;
    if (read == DAB_OK)
        return audit_owners(audit, page, &tiling);
    return read == DAB_DAMAGED ? DAB_OK : read;
}

static dab_status audit_absent(dab_audit *audit, uint32_t page) {
    bool exists;
    const dab_status known = dab_pages_exists(audit->chunks->pages, page, &exists);
    if (known != DAB_OK || !exists)
        return known == DAB_DAMAGED ? DAB_OK : known;
    dab_set_error("page %u exists, but its number is listed as unused", page);
    return audit->report(audit->context, DAB_SLOTS_MISLISTED, page);
}

static dab_status audit_page(dab_audit *audit, uint32_t page) {
    dab_page_purpose purpose;
    const dab_status known = dab_chunks_purpose(audit->chunks, page, &purpose);
    if (known != DAB_OK)
        return known == DAB_DAMAGED ? audit_unlisted(audit, page) : known;
    if (purpose == DAB_PAGE_OF_FREE_INDEX)
        return judge(audit, dab_free_check_page(audit->chunks->pages, page), DAB_SLOTS_MISLISTED,
                     page);
    return purpose == DAB_PAGE_OF_SLOTS ? audit_slots(audit, page) : audit_absent(audit, page);
}

static dab_status check_ledger(const dab_audit *audit) {
    dab_pages *const pages = audit->chunks->pages;
    DAB_TRY(dab_free_check_top(pages));
    /* Numbers that no page has reached must be vacant or reserved. */
    const uint32_t limit = dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT);
    for (uint32_t page = audit->page_count; page < limit; page++) {
        dab_page_purpose purpose;
        DAB_TRY(dab_chunks_purpose(audit->chunks, page, &purpose));
        if (purpose != DAB_PAGE_ABSENT)
            return DAB_FAIL(DAB_DAMAGED, "page %u is listed as used, but does not exist", page);
    }
    bool agrees = audit->free_slots == dab_ledger_free_slots(pages);
    for (uint32_t arena = 0; arena < DAB_ARENA_COUNT; arena++)
        agrees &= audit->arena_pages[arena] == dab_ledger_get(pages, DAB_LEDGER_PAGES + arena) &&
                  audit->open_pages[arena] == dab_ledger_get(pages, DAB_LEDGER_OPEN_PAGE + arena);
    if (audit->complete && !agrees)
        return DAB_FAIL(DAB_DAMAGED, "the root record miscounts the pages or their free slots");
    return DAB_OK;
}

dab_status dab_audit_finish(dab_audit *audit, dab_slot_fault_fn *report, void *context) {
    audit->report = report;
    audit->context = context;
    for (uint32_t page = 0; page < audit->page_count; page++)
        DAB_TRY(audit_page(audit, page));
    return judge(audit, check_ledger(audit), DAB_SLOTS_MISLISTED, DAB_ROOT_RECORD_PAGE);
}
