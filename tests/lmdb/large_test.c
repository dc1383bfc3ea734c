/* Transactions past the write budget: the offload file, and commits that take several batches. */
#include "fixture.h"

#include "pages/io.h"
#include "support/shell.h"
#include "support/store.h"
#include "support/users.h"

#include <stdlib.h>
#include <sys/resource.h>

TestSuite(large, .timeout = 300);

static page_model model;
static page_model earlier;

Test(large, beside_a_reader_the_file_grows_by_one_copy_however_often_a_page_changes) {
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, MODEL_PAGES);
    const uint64_t before = pages_in(path);
    dab_pages *const reader = pager_begin(pager, false);
    earlier = model;
    page_model_scatter(&model, pager, &r, 10 * MODEL_PAGES, MODEL_PAGES);
    CHECK(pages_in(path) * 10 <= before * 22, "%" PRIu64 " pages became %" PRIu64, before,
          pages_in(path));
    SAME(page_model_compare(&earlier, reader), 0);
    dab_pages_abort(reader);
    dab_pager_close(pager);
    page_model_verify(&model, path);
}

/* Gives a writer that has changed the first `count` pages of a copy of the model. */
static dab_pages *begin_changing(dab_pager *pager, uint32_t count) {
    static page_model changed;
    changed = model;
    dab_pages *const pages = pager_begin(pager, true);
    for (uint32_t number = 0; number < count; number++)
        page_model_put(&changed, pages, number);
    return pages;
}

Test(large, nothing_shows_in_the_folder_before_the_commit) {
    dab_pager *const pager = open_lmdb(scratch_path("store"));
    page_model_fill(&model, pager, 10);
    SAME(run_shell("cp store before").status, 0);
    dab_pages *const pages = begin_changing(pager, 500);
    SAME(run_shell("cmp store before && test -z \"$(find . -name '.dabdb*')\"").status, 0);
    dab_pages_abort(pages);
    dab_pager_close(pager);
}

Test(large, what_a_failed_commit_has_staged_is_unseen_and_gives_its_room_back) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 300);
    const uint64_t live_bytes = pager_usage(pager).live_bytes;
    struct rlimit before;
    SAME(getrlimit(RLIMIT_FSIZE, &before), 0);
    const struct rlimit limit = {(pages_in(path) + 250) * FILE_PAGE_BYTES, before.rlim_max};
    for (int round = 0; round < 3; round++) {
        dab_pages *const pages = begin_changing(pager, 500);
        SAME(setrlimit(RLIMIT_FSIZE, &limit), 0);
        const dab_status status = dab_pages_commit(pages);
        SAME(setrlimit(RLIMIT_FSIZE, &before), 0);
        SAME(status, DAB_NO_SPACE);
        page_model_verify(&model, path);
        CHECK(round || pager_usage(pager).live_bytes > live_bytes + 100 * FILE_PAGE_BYTES,
              "nothing was staged");
    }
    page_model_fill(&model, pager, 1);
    CHECK(pager_usage(pager).live_bytes <= live_bytes + 8 * FILE_PAGE_BYTES, "staged pages stayed");
    page_model_verify(&model, path);
    dab_pager_close(pager);
}

static ssize_t drop_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    (void)descriptor, (void)count, (void)offset;
    return (ssize_t)parts[0].iov_len;
}

Test(large, an_offload_that_the_disk_drops_is_never_read_or_committed) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 10);
    dab_pages *const pages = begin_changing(pager, 256);
    dab_io_table lossy = dab_system_io;
    lossy.write = drop_write;
    dab_io = &lossy;
    for (uint32_t number = 0; number < 64; number++) {
        uint8_t *payload;
        OK(dab_pages_write(pages, number, &payload));
        payload[9]++;
    }
    OK(dab_pages_offload(pages));
    dab_io = &dab_system_io;
    const uint8_t *payload;
    REFUSED(dab_pages_read(pages, 7, &payload), DAB_IO, "changes to page 7");
    REFUSED(dab_pages_commit(pages), DAB_IO, "changes to page 0");
    dab_pager_close(pager);
    page_model_verify(&model, path);
}

Test(large, a_writer_needs_no_right_to_write_to_the_folder) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    SAME(mkdir(scratch_path("temporary"), 0700), 0);
    give_to_owner(scratch_path("temporary"));
    give_to_owner(path);
    page_model_fill(&model, pager, 1);
    SAME(chmod(scratch_path("."), 0755), 0);
    act_as(OWNER, OWNERS_GROUP);
    SAME(setenv("TMPDIR", scratch_path("temporary"), 1), 0);
    page_model_fill(&model, pager, 300);
    act_as_root();
    dab_pager_close(pager);
    page_model_verify(&model, path);
}
