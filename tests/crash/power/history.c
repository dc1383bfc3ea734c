#include "crash/power/history.h"

#include "pages/mmap/output.h"
#include "pages/mmap/records.h"
#include "support/store.h"

#include <fcntl.h>

static void write_in_format_1(const dab_file *file, uint32_t physical, dab_meta meta) {
    uint8_t page[DAB_DISK_PAGE_BYTES] = {0};
    meta.version = DAB_FIRST_FORMAT_VERSION;
    dab_meta_store(page, &meta);
    OK(dab_page_write(file, physical, page));
}

static dab_meta newest_meta(const char *path) {
    dab_file file;
    dab_records records;
    OK(dab_file_open(&file, path, O_RDONLY));
    OK(dab_records_read(&file, &records));
    dab_file_close(&file);
    return dab_records_newest(&records, UINT64_MAX)->meta;
}

/* Leaves the meta pages as release 1.0.0 does: on the disk, the second is one commit behind. */
static void turn_to_format_1(const char *path, const dab_meta *previous) {
    const dab_meta newest = newest_meta(path);
    dab_file file;
    OK(dab_file_open(&file, path, O_RDWR));
    write_in_format_1(&file, 0, newest);
    write_in_format_1(&file, 1, *previous);
    OK(dab_file_sync(&file));
    write_in_format_1(&file, 1, newest);
    dab_file_close(&file);
}

static bool is_interrupted(step_kind kind) {
    return kind == STEP_KILLED_EDIT || kind == STEP_FAILED_EDIT || kind == STEP_KILLED_CREATION;
}

static bool commits(const step *next) {
    return next->kind == STEP_COMPACT ||
           (next->edit_count && next->kind != STEP_ABORT && next->kind != STEP_ABORT_OFFLOAD);
}

/* A writer that does nothing comes first, so that the disk can tell mending from the rest. */
static void run_step(runner *run, const step *next) {
    if (next->edit_count || next->kind == STEP_SYNC) {
        disk_enter(PHASE_MENDING);
        dab_abort(begin_write(run->store));
    }
    disk_enter(next->kind == STEP_SYNC ? PHASE_SYNC : PHASE_WORK);
    if (next->kind == STEP_FAILED_EDIT)
        disk_fail_at(SYNC_OF_RECORD);
    else if (is_interrupted(next->kind))
        disk_kill_at(next->kind == STEP_KILLED_EDIT ? SYNC_OF_RECORD : SYNC_OF_FOLDER);
    EXPECT_STATUS(runner_step(run, next), is_interrupted(next->kind) ? DAB_IO : DAB_OK);
}

static promise promise_during(promise before, const step *next) {
    before.newest = next;
    before.is_void |=
        next->kind == STEP_TO_FORMAT_1 || (next->edit_count && before.durability == DAB_NO_SYNC);
    return before;
}

static promise promise_after(promise during, const step *done, dab_durability durability,
                             bool created) {
    during.durability = durability;
    if (is_interrupted(done->kind))
        return during;
    if (done->kind == STEP_TO_FORMAT_1)
        during.last_of_format_1 = done;
    if (done->kind == STEP_SYNC || done->kind == STEP_TO_FORMAT_1 ||
        (commits(done) && durability == DAB_DURABLE) || (created && durability != DAB_NO_SYNC)) {
        during.oldest = done;
        during.must_exist = true;
        during.is_void = false;
    }
    during.is_void &= !commits(done) || durability == DAB_NO_SYNC;
    return during;
}

void history_record(history *past, const char *path, const step *steps, uint32_t count,
                    promise start, safeguard omitted) {
    runner run = {.path = path, .options = workload_options()};
    run.options.backend = DAB_BACKEND_MMAP;
    run.options.durability = start.durability;
    *past = (history){disk_record(path, omitted), count};
    if (start.must_exist)
        OK(dab_open(path, &run.options, &run.store));
    dab_meta previous = {0};
    for (uint32_t i = 0; i < count; i++) {
        const step *const next = &steps[i];
        const size_t calls_before = disk_call_count(past->recording);
        if (commits(next))
            previous = newest_meta(path);
        run_step(&run, next);
        if (next->kind == STEP_TO_FORMAT_1)
            turn_to_format_1(path, &previous);
        past->steps[i].end = disk_call_count(past->recording);
        CHECK(next->kind != STEP_ABORT_OFFLOAD || past->steps[i].end > calls_before,
              "nothing offloaded");
        past->steps[i].during = promise_during(start, next);
        start = promise_after(past->steps[i].during, next, run.options.durability,
                              !i && !start.must_exist);
        past->steps[i].after = start;
    }
    runner_close(&run);
    disk_stop();
}
