/* Writing one object from its plan. Its losses are reported only once it is known what became of
 * it: itself, a FID for each of its parts, or nothing. */
#include "recover/recovery.h"

#include "base/error.h"
#include "store/object.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MADE_UP_NAME_BYTES = 96, LOSS_CAUSE_BYTES = 401 };

/* Positions of an object that are no longer what they were. */
typedef struct loss {
    uint64_t begin;
    uint64_t end;
    char cause[LOSS_CAUSE_BYTES]; /* empty for the usual one */
} loss;

/* An object being written. Its first member leads the rules' reports back to it. */
typedef struct rebuilt {
    dab_repair repair;
    dab_recovery *recovery;
    const dab_kind_rules *rules;
    dab_kind kind;
    const char *name;
    dab_vector *first;
    dab_items gaps;    /* dab_gap */
    dab_items *losses; /* loss */
} rebuilt;

/* ---- Parts ---- */

/* An object with an opaque part is kept whole or not at all. */
static dab_status lost_block(void) {
    return DAB_FAIL(DAB_DAMAGED, "a block of it is lost");
}

static dab_status add_gap(rebuilt *object, dab_part *to, uint64_t length, uint64_t ones) {
    if (to->form == DAB_FORM_OPAQUE)
        return lost_block();
    dab_vector *const vector = dab_as_vector(to);
    const uint64_t begin = dab_vector_length(vector);
    const uint64_t kept = object->rules->keeps_ones ? ones : 0;
    const dab_gap gap = {to->owner.part, begin, begin + length, length != 0,
                         length && kept == ones};
    DAB_TRY(dab_vector_splice_run(vector, begin, begin, true, kept));
    DAB_TRY(dab_vector_splice_run(vector, begin + kept, begin + kept, false, length - kept));
    dab_gap *const last =
        object->gaps.count ? (dab_gap *)object->gaps.items + object->gaps.count - 1 : NULL;
    assert(!last || last->part < gap.part || (last->part == gap.part && last->end <= begin));
    if (!last || last->part != gap.part || last->end != begin ||
        last->length_known != gap.length_known)
        return dab_items_add(&object->gaps, &gap, sizeof gap);
    last->end = gap.end;
    last->ones_known &= gap.ones_known;
    return DAB_OK;
}

static dab_status add_image(rebuilt *object, dab_part *to, const dab_owner *owner,
                            const uint8_t *image, uint32_t image_bytes, const dab_step *step) {
    dab_inspection *const inspection = &object->recovery->inspection;
    dab_view view;
    dab_view_of_memory(&view, image, image_bytes);
    DAB_TRY(dab_inspection_advance(inspection, image_bytes));
    const dab_status status =
        dab_inspection_check_block(inspection, owner, &view, image_bytes, step->length, step->ones);
    if (status == DAB_DAMAGED)
        return add_gap(object, to, step->length, step->ones);
    DAB_TRY(status);
    if (to->form == DAB_FORM_OPAQUE)
        return dab_opaque_put(dab_as_opaque(to), &view, image_bytes, step->length);
    return dab_vector_append_image(dab_as_vector(to), image, image_bytes, step->length, step->ones);
}

static dab_status add_block(rebuilt *object, dab_part *to, const dab_step *step) {
    dab_vm vm;
    dab_identity identity;
    uint32_t image_bytes;
    DAB_TRY(dab_vm_follow(&object->recovery->inspection.chunks, step->block, &vm));
    DAB_TRY(dab_identity_read(&vm.view, &identity, &image_bytes));
    uint8_t *const image = malloc(image_bytes + DAB_PAGE_OVERREAD);
    if (!image)
        return DAB_FAIL_MEMORY();
    dab_view_read(&vm.view, 0, image_bytes + DAB_PAGE_OVERREAD, image);
    const dab_status status = add_image(object, to, &identity.owner, image, image_bytes, step);
    free(image);
    return status;
}

static dab_status add_plain(rebuilt *object, dab_part *to, const dab_root *root) {
    dab_inspection *const inspection = &object->recovery->inspection;
    dab_bits_clear(&inspection->bits);
    DAB_TRY(dab_root_plain_bits(root, &inspection->bits));
    DAB_TRY(dab_inspection_advance(inspection, root->length / 8));
    inspection->summary.blocks++;
    return dab_vector_splice(dab_as_vector(to), 0, 0, &inspection->bits);
}

static dab_status write_part(rebuilt *object, dab_part *to, const dab_part_plan *part) {
    const dab_root *const root = &part->root;
    const dab_step *const steps = part->steps.items;
    if (root->plain)
        return to->form == DAB_FORM_OPAQUE ? lost_block() : add_plain(object, to, root);
    if (root->image) {
        const dab_step whole = {.length = root->length, .ones = root->ones};
        return add_image(object, to, &part->owner, root->image, root->image_bytes, &whole);
    }
    for (size_t i = 0; i < part->steps.count; i++)
        DAB_TRY(steps[i].block ? add_block(object, to, &steps[i])
                               : add_gap(object, to, steps[i].length, steps[i].ones));
    return DAB_OK;
}

static bool is_too_long_for_a_tree(const dab_part_plan *part) {
    const dab_step *const steps = part->steps.items;
    uint64_t length = 0;
    for (size_t i = 0; i < part->steps.count; i++)
        length += steps[i].length;
    return dab_max(length, part->root.length) > DAB_MAX_SUMMARISED_LENGTH;
}

/* ---- Names and reports ---- */

static dab_status is_unused(dab_recovery *recovery, const char *name, bool *unused) {
    dab_kind kind;
    const dab_status status = dab_kind_of(recovery->txn, name, &kind);
    *unused = status == DAB_NOT_FOUND;
    return *unused ? DAB_OK : status;
}

/* Extends `name` until no object has it, nor will have. */
static dab_status make_unique(dab_recovery *recovery, char name[MADE_UP_NAME_BYTES]) {
    const size_t stem = strlen(name);
    for (uint64_t attempt = 2;; attempt++) {
        bool unused;
        DAB_TRY(is_unused(recovery, name, &unused));
        if (unused && !dab_remains_have_name(&recovery->remains, name))
            return DAB_OK;
        (void)snprintf(name + stem, MADE_UP_NAME_BYTES - stem, "~%" PRIu64, attempt);
    }
}

static dab_fault fault_of(const rebuilt *object, dab_fault_area area, const char *cause) {
    dab_fault fault = dab_fault_in(area);
    fault.object = object->name;
    fault.kind = object->kind;
    fault.cause = cause;
    return fault;
}

static dab_status report_loss(const rebuilt *object, uint64_t begin, uint64_t end,
                              const char *cause) {
    const char *const usual = begin == end ? "an unknown number of positions is missing here"
                              : object->rules->keeps_ones ? "lost, and replaced with filler"
                                                          : "lost, and replaced with zeros";
    dab_fault fault = fault_of(object, DAB_FAULT_BLOCK, *cause ? cause : usual);
    fault.begin = begin;
    fault.end = end;
    return dab_inspection_report(&object->recovery->inspection, fault);
}

/* ---- Parts that are kept by themselves ---- */

static dab_status write_fid(rebuilt *fid, const dab_part_plan *part, dab_fault_area area,
                            const char *cause) {
    DAB_TRY(dab_object_create(fid->recovery->txn, fid->name, DAB_BARE_KIND, &fid->first));
    DAB_TRY(dab_vector_tune(fid->first, dab_owner_tuning(&part->owner)));
    DAB_TRY(write_part(fid, dab_part_of(fid->first), part));
    fid->recovery->inspection.summary.objects++;
    DAB_TRY(dab_object_close(fid->first));
    DAB_TRY(dab_inspection_report(&fid->recovery->inspection, fault_of(fid, area, cause)));
    const dab_gap *const gaps = fid->gaps.items;
    for (size_t i = 0; i < fid->gaps.count; i++)
        DAB_TRY(report_loss(fid, gaps[i].begin, gaps[i].end, ""));
    return DAB_OK;
}

static dab_status keep_as_fid(dab_recovery *recovery, const dab_part_plan *part, const char *suffix,
                              dab_fault_area area, const char *cause) {
    char name[MADE_UP_NAME_BYTES];
    (void)snprintf(name, sizeof name, "recovered-%" PRIu64 "-part-%u%s", part->owner.object,
                   part->owner.part, suffix);
    DAB_TRY(make_unique(recovery, name));
    rebuilt fid = {.recovery = recovery,
                   .rules = dab_rules_of(DAB_BARE_KIND),
                   .kind = DAB_BARE_KIND,
                   .name = name};
    const dab_status status = write_fid(&fid, part, area, cause);
    dab_items_free(&fid.gaps);
    return status;
}

static dab_status keep_strays(const rebuilt *object, const dab_object_plan *plan) {
    const dab_part_plan *const parts = plan->parts.items;
    char cause[DAB_MAX_CAUSE_BYTES];
    (void)snprintf(cause, sizeof cause, "sound blocks of the %s %s, whose place in it is unknown",
                   dab_kind_name(object->kind), object->name);
    for (size_t i = 0; i < plan->parts.count; i++) {
        const dab_part_plan strays = {.owner = parts[i].owner, .steps = parts[i].strays};
        if (strays.steps.count && !object->rules->check_opaque)
            DAB_TRY(keep_as_fid(object->recovery, &strays, "-strays", DAB_FAULT_CATALOG, cause));
    }
    return DAB_OK;
}

/* Gives up an object that breaks the rules of its kind, for the reason in dab_last_error(). */
static dab_status break_up(const rebuilt *object, const dab_object_plan *plan) {
    dab_recovery *const recovery = object->recovery;
    const dab_part_plan *const parts = plan->parts.items;
    const bool keeps_parts = !object->rules->check_opaque;
    char cause[DAB_MAX_CAUSE_BYTES];
    (void)snprintf(cause, sizeof cause, "%s, because %.400s",
                   keeps_parts ? "kept only as a FID for each part" : "dropped", dab_last_error());
    DAB_TRY(dab_drop(recovery->txn, object->name));
    DAB_TRY(dab_object_close(object->first));
    DAB_TRY(
        dab_inspection_report(&recovery->inspection, fault_of(object, DAB_FAULT_OBJECT, cause)));
    for (size_t i = 0; keeps_parts && i < plan->parts.count; i++) {
        (void)snprintf(cause, sizeof cause, "was part %u of the %s %s", parts[i].owner.part,
                       dab_kind_name(object->kind), object->name);
        DAB_TRY(keep_as_fid(recovery, &parts[i], "", DAB_FAULT_OBJECT, cause));
    }
    return DAB_OK;
}

/* ---- Whole objects ---- */

static dab_status note_loss_as(const dab_repair *repair, uint64_t begin, uint64_t end,
                               const char *cause) {
    assert(begin <= end);
    loss noted = {.begin = begin, .end = end};
    (void)snprintf(noted.cause, sizeof noted.cause, "%s", cause);
    return dab_items_add(((const rebuilt *)repair)->losses, &noted, sizeof noted);
}

static dab_status note_loss(const dab_repair *repair, uint64_t begin, uint64_t end) {
    return note_loss_as(repair, begin, end, "");
}

static dab_status write_and_mend(rebuilt *object, const dab_object_plan *plan) {
    const dab_kind_rules *const rules = object->rules;
    const dab_part_plan *const parts = plan->parts.items;
    for (size_t i = 0; i < plan->parts.count; i++) {
        dab_part *part = dab_part_of(object->first);
        if (dab_form_of(&parts[i].owner) == DAB_FORM_PARENTHESES &&
            is_too_long_for_a_tree(&parts[i]))
            return DAB_FAIL(DAB_DAMAGED, "it is longer than a tree can be");
        if (parts[i].owner.part)
            DAB_TRY(dab_part_create_any(object->first, parts[i].owner.part, &part));
        if (rules->is_tunable)
            DAB_TRY(dab_vector_tune(dab_as_vector(part), dab_owner_tuning(&parts[i].owner)));
        DAB_TRY(write_part(object, part, &parts[i]));
    }
    static const dab_gap none;
    const dab_gap *const gaps = object->gaps.count ? object->gaps.items : &none;
    object->repair =
        (dab_repair){gaps, object->gaps.count, plan->parts_may_be_missing, note_loss, note_loss_as};
    if (rules->check_opaque && object->gaps.count)
        return lost_block();
    if (rules->repair && (object->gaps.count || plan->parts_may_be_missing))
        DAB_TRY(rules->repair(object->first, &object->repair));
    for (size_t i = 0; !rules->repair && i < object->gaps.count; i++)
        DAB_TRY(note_loss(&object->repair, gaps[i].begin, gaps[i].end));
    return rules->check_object ? rules->check_object(object->first) : DAB_OK;
}

static dab_status rebuild(rebuilt *object, const dab_object_plan *plan) {
    dab_inspection *const inspection = &object->recovery->inspection;
    const uint64_t blocks_before = inspection->summary.blocks;
    DAB_TRY(dab_object_create(object->recovery->txn, object->name, object->kind, &object->first));
    const dab_status status = write_and_mend(object, plan);
    if (dab_blames_object(status)) {
        inspection->summary.blocks = blocks_before;
        return break_up(object, plan);
    }
    DAB_TRY(status);
    DAB_TRY(dab_object_close(object->first));
    inspection->summary.objects++;
    if (object->name != plan->name)
        DAB_TRY(dab_inspection_report(
            inspection, fault_of(object, DAB_FAULT_CATALOG,
                                 plan->name ? "another object has its name, so it has a made-up one"
                                            : "its name is lost, so it has a made-up one")));
    const loss *const losses = object->losses->items;
    for (size_t i = 0; i < object->losses->count; i++)
        DAB_TRY(report_loss(object, losses[i].begin, losses[i].end, losses[i].cause));
    return DAB_OK;
}

dab_status dab_rebuild_object(dab_recovery *recovery, const dab_object_plan *plan) {
    char made_up[MADE_UP_NAME_BYTES];
    bool keeps_name = false;
    if (plan->name)
        DAB_TRY(is_unused(recovery, plan->name, &keeps_name));
    if (!keeps_name) {
        (void)snprintf(made_up, sizeof made_up, "recovered-%" PRIu64, plan->id);
        DAB_TRY(make_unique(recovery, made_up));
    }
    dab_items losses = {0};
    rebuilt object = {.recovery = recovery,
                      .rules = dab_rules_of(plan->kind),
                      .kind = plan->kind,
                      .name = keeps_name ? plan->name : made_up,
                      .losses = &losses};
    const dab_status status = rebuild(&object, plan);
    dab_items_free(&object.gaps);
    dab_items_free(&losses);
    DAB_TRY(status);
    return keep_strays(&object, plan);
}
