/* The verifier. It starts from the catalog and claims every VM that it reaches, checks each vector
 * against the content of its blocks, and ends by auditing the slots.
 *
 * It goes on past each fault. It keeps a few bytes for each page, a few for each block of one
 * vector, and a bit for each object. */
#include "catalog/catalog.h"
#include "check/ids.h"
#include "check/vector.h"
#include "store/txn.h"

#include <inttypes.h>
#include <stdio.h>

/* Passes over what a later release wrote. `name` is NULL if it is unknown. */
static void note_newer(dab_verifier *verifier, const dab_owner *owner, const char *name) {
    verifier->lost_owners = true;
    if (verifier->first_newer[0])
        return;
    (void)dab_owner_refuse(owner, name);
    (void)snprintf(verifier->first_newer, sizeof verifier->first_newer, "%s", dab_last_error());
}

/* ---- The catalog and its objects ---- */

typedef struct catalog_check {
    dab_verifier *verifier;
    dab_txn *txn; /* for the rules of each kind; NULL if the root record is damaged */
    dab_ids object_ids;

    /* The object whose entries are coming in. */
    char name[DAB_MAX_NAME_BYTES + 1];
    dab_fault where;
    uint64_t faults_before;
    bool is_newer;
} catalog_check;

static dab_status apply_rules(dab_txn *txn, const char *name, const dab_kind_rules *rules) {
    dab_vector *first;
    DAB_TRY(dab_object_open_any(txn, name, &first));
    const dab_status status = rules->check_object(first);
    DAB_TRY(dab_object_close(first));
    return status;
}

/* An object's rules are checked only if nothing is wrong with its parts. */
static dab_status finish_object(catalog_check *check) {
    dab_inspection *const inspection = &check->verifier->inspection;
    if (!check->name[0] || !check->txn || check->where.part || check->is_newer ||
        check->faults_before != inspection->summary.faults)
        return DAB_OK;
    const dab_kind_rules *const rules = dab_rules_of(check->where.kind);
    const dab_status status =
        rules->check_object ? apply_rules(check->txn, check->name, rules) : DAB_OK;
    return dab_blames_object(status) ? dab_inspection_report(inspection, check->where) : status;
}

static dab_status check_entry(void *context, const dab_catalog_entry *entry, dab_vm_ref leaf) {
    catalog_check *const check = context;
    dab_inspection *const inspection = &check->verifier->inspection;
    dab_fault where = dab_fault_in(DAB_FAULT_OBJECT);
    where.page = dab_ref_page(leaf);
    where.object = check->name;
    where.kind = entry->owner.kind;
    where.part = entry->owner.part;
    if (strcmp(entry->name, check->name) != 0) {
        DAB_TRY(finish_object(check));
        DAB_TRY(dab_ids_add(&check->object_ids, entry->owner.object));
        memcpy(check->name, entry->name, strlen(entry->name) + 1);
        check->where = where;
        check->faults_before = inspection->summary.faults;
        inspection->summary.objects++;
        check->is_newer = false;
    }
    if (!dab_owner_is_known(&entry->owner)) {
        check->is_newer = true;
        note_newer(check->verifier, &entry->owner, entry->name);
        return DAB_OK;
    }
    return dab_verify_vector(check->verifier, &entry->owner, entry->record, entry->record_bytes,
                             where);
}

static dab_status claim_node(void *context, dab_vm_ref node, dab_arena arena) {
    dab_vm vm;
    uint64_t page;
    return dab_verifier_claim(((catalog_check *)context)->verifier, node, arena, &vm, &page);
}

static dab_status report_node(void *context, dab_vm_ref node) {
    dab_verifier *const verifier = ((catalog_check *)context)->verifier;
    dab_fault fault = dab_fault_in(DAB_FAULT_CATALOG);
    if (node)
        fault.page = dab_ref_page(node);
    verifier->lost_owners = true;
    return dab_inspection_report(&verifier->inspection, fault);
}

static dab_status check_catalog(catalog_check *check) {
    dab_inspection *const inspection = &check->verifier->inspection;
    const dab_status borrowed = dab_txn_borrow(inspection->chunks.pages, &check->txn);
    if (borrowed != DAB_OK && borrowed != DAB_DAMAGED)
        return borrowed;
    const uint64_t next_object = dab_store_header_read(inspection->chunks.pages->root).next_object;
    DAB_TRY(dab_ids_start(&check->object_ids, dab_min(next_object, inspection->total)));
    const dab_catalog_checker checker = {claim_node, check_entry, report_node, check};
    DAB_TRY(dab_catalog_check(&inspection->chunks, &checker));
    DAB_TRY(finish_object(check));
    uint64_t id;
    if (!dab_ids_repeat(&check->object_ids, &id))
        return DAB_OK;
    dab_set_error("two objects have the id %" PRIu64, id);
    return dab_inspection_report(inspection, dab_fault_in(DAB_FAULT_CATALOG));
}

/* ---- The slots ---- */

static dab_status check_by_identity(void *context, dab_arena arena, const dab_vm *vm) {
    dab_verifier *const verifier = context;
    dab_inspection *const inspection = &verifier->inspection;
    if (arena != DAB_ARENA_BLOCKS)
        return DAB_OK;
    dab_identity identity;
    uint32_t image_bytes;
    const uint64_t sound_blocks = inspection->summary.blocks;
    dab_status status = dab_identity_read(&vm->view, &identity, &image_bytes);
    if (status == DAB_OK && !dab_owner_is_known(&identity.owner))
        note_newer(verifier, &identity.owner, NULL);
    else if (status == DAB_OK)
        status = dab_inspection_check_block(inspection, &identity.owner, &vm->view, image_bytes,
                                            identity.length, identity.ones);
    inspection->summary.blocks = sound_blocks; /* it may have been counted before */
    dab_fault fault = dab_fault_in(DAB_FAULT_BLOCK);
    fault.page = dab_ref_page(vm->ref);
    DAB_TRY(dab_inspection_judge(inspection, status, fault));
    return dab_inspection_advance(inspection, vm->view.bytes);
}

static dab_status report_slots(void *context, dab_slot_fault kind, uint32_t page) {
    dab_verifier *const verifier = context;
    dab_inspection *const inspection = &verifier->inspection;
    if (dab_inspection_lost(inspection, page))
        return DAB_OK;
    /* Blocks that damage has cut off from their owners are still checked, each by itself. */
    if (kind == DAB_SLOTS_UNOWNED && verifier->lost_owners)
        return dab_inspection_scan(inspection, page, check_by_identity, verifier);
    dab_fault fault = dab_fault_in(DAB_FAULT_SLOTS);
    if (page != DAB_ROOT_RECORD_PAGE)
        fault.page = page;
    return dab_inspection_report(inspection, fault);
}

static dab_status verify_pages(dab_verifier *verifier) {
    DAB_TRY(dab_audit_begin(&verifier->inspection.chunks, &verifier->audit));
    /* Twice the room, so that a few VMs with two owners do not hide the rest. */
    verifier->unclaimed_bytes = 2 * verifier->inspection.total + DAB_PAGE_BYTES;
    catalog_check check = {.verifier = verifier};
    const dab_status status = check_catalog(&check);
    dab_abort(check.txn);
    dab_ids_free(&check.object_ids);
    DAB_TRY(status);
    return dab_audit_finish(verifier->audit, report_slots, verifier);
}

dab_status dab_verify(const char *path, const dab_check_options *options,
                      dab_check_summary *summary) {
    DAB_REQUIRE(path);
    dab_verifier verifier = {0};
    dab_inspection *const inspection = &verifier.inspection;
    DAB_TRY(dab_inspection_begin(inspection, options, summary));
    dab_status status = dab_inspection_open(inspection, path, true);
    if (status == DAB_OK) {
        status = verify_pages(&verifier);
        dab_audit_free(verifier.audit);
        dab_items_free(&verifier.block_ids);
        dab_pages_abort(inspection->chunks.pages);
    }
    const uint64_t faults = inspection->summary.faults;
    if (faults && (status == DAB_OK || status == DAB_DAMAGED))
        status = DAB_FAIL(DAB_DAMAGED, "%s has %" PRIu64 " fault%s; the first: %s", path, faults,
                          faults == 1 ? "" : "s", inspection->first_fault);
    else if (status == DAB_OK && verifier.first_newer[0])
        status = DAB_FAIL(DAB_NEWER_FORMAT, "%s could not be checked in full: %s", path,
                          verifier.first_newer);
    dab_inspection_end(inspection, summary);
    return status;
}
