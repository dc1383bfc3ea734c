#include "support/losses.h"

#include "base/error.h"
#include "support/inputs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FILE_PAGE_BYTES = 4096 };

bool is_lost(const losses *lost, uint64_t position) {
    for (size_t i = 0; i < lost->count; i++)
        if (lost->begin[i] <= position && position < lost->end[i])
            return true;
    return false;
}

static void add_loss(losses *lost, uint64_t begin, uint64_t end) {
    CHECK(lost->count < MAX_LOSSES && begin <= end, "a loss too many, or one that runs backwards");
    lost->begin[lost->count] = begin;
    lost->end[lost->count++] = end;
    lost->positions += end - begin;
}

static bool note_loss(void *context, const dab_fault *fault) {
    losses *const lost = context;
    lost->kind_lost |= fault->area == DAB_FAULT_OBJECT;
    if (fault->area == DAB_FAULT_BLOCK)
        add_loss(lost, fault->begin, fault->end);
    return true;
}

static bool copy_name(void *context, const char *name, dab_kind kind) {
    (void)kind;
    snprintf(context, DAB_MAX_NAME_BYTES + 1, "%s", name);
    return false;
}

static void write_without_page(const char *path, const uint8_t *bytes, size_t size, size_t at) {
    static const uint8_t zeros[FILE_PAGE_BYTES];
    FILE *const file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fseek(file, (long)at, SEEK_SET) == 0 &&
              fwrite(zeros, sizeof zeros, 1, file) == 1 && fclose(file) == 0,
          "cannot write %s", path);
}

uint32_t recover_without_each_page(const char *path, recovered_fn *check, void *context) {
    const char *const damaged = scratch_path("damaged");
    const char *const recovered = scratch_path("recovered");
    size_t size;
    uint8_t *const bytes = load_unzipped(path, &size);
    uint32_t partial = 0;
    for (size_t at = 0; at < size; at += FILE_PAGE_BYTES) {
        losses lost = {0};
        const dab_check_options options = {sizeof options, note_loss, NULL, &lost};
        write_without_page(damaged, bytes, size, at);
        (void)remove(recovered);
        OK(dab_recover(damaged, recovered, &options, NULL));
        expect_verified(recovered);
        char name[DAB_MAX_NAME_BYTES + 1] = "";
        dab_store *const store = open_store(recovered);
        dab_txn *const txn = begin_read(store);
        OK(dab_list(txn, NULL, copy_name, name));
        if (*name && !lost.kind_lost) {
            check(context, txn, name, &lost);
            partial += lost.count != 0;
        }
        dab_close(store);
    }
    free(bytes);
    return partial;
}

typedef struct recorded_repair {
    dab_repair repair;
    losses *lost;
} recorded_repair;

static dab_status record_loss(const dab_repair *repair, uint64_t begin, uint64_t end) {
    add_loss(((const recorded_repair *)repair)->lost, begin, end);
    return DAB_OK;
}

static dab_status record_loss_as(const dab_repair *repair, uint64_t begin, uint64_t end,
                                 const char *cause) {
    CHECK(*cause, "a loss has an empty cause");
    return record_loss(repair, begin, end);
}

dab_status mend_gaps(const dab_kind_rules *rules, dab_vector *first, const dab_gap *gaps,
                     size_t gap_count, bool parts_may_be_missing, losses *lost) {
    const recorded_repair recorded = {{.gaps = gaps,
                                       .gap_count = gap_count,
                                       .parts_may_be_missing = parts_may_be_missing,
                                       .lose = record_loss,
                                       .lose_as = record_loss_as},
                                      lost};
    *lost = (losses){0};
    DAB_TRY(rules->repair(first, &recorded.repair));
    return rules->check_object(first);
}

static bool expect_object_fault(void *context, const dab_fault *fault) {
    (void)context;
    CHECK(fault->area == DAB_FAULT_OBJECT, "another fault: %s", fault->cause);
    return true;
}

void expect_rule_broken(const char *path, const char *text) {
    const dab_check_options options = {sizeof options, expect_object_fault, NULL, NULL};
    EXPECT_STATUS(dab_verify(path, &options, NULL), DAB_DAMAGED);
    expect_message(text);
}
