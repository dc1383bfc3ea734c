/* What is particular to the LMDB backend's transactions: pinning and shrinking. */
#include "fixture.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

TestSuite(backend, .timeout = 300);

static page_model model;

Test(backend, snapshots_outlive_offloads_commits_and_aborts) {
    enum { READERS = 4 };
    static page_model seen_by[READERS];
    static page_model working;
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_pager *const pagers[] = {open_lmdb(path), open_lmdb(path)};
    dab_pages *readers[READERS] = {0};
    for (int round = 0; round < 80; round++) {
        dab_pages *const writer = pager_begin(pagers[rng_below(&r, 2)], true);
        working = model;
        churn(&working, writer, &r, rng_chance(&r, 0.3) ? 150 : 2, 700);
        SAME(page_model_compare(&working, writer), 0);

        const size_t turn = rng_below(&r, READERS);
        if (readers[turn])
            SAME(page_model_compare(&seen_by[turn], readers[turn]), 0);
        dab_pages_abort(readers[turn]);
        OK(dab_pages_begin(pagers[rng_below(&r, 2)], false, &readers[turn]));
        seen_by[turn] = model;

        if (rng_chance(&r, 0.3)) {
            dab_pages_abort(writer);
        } else {
            OK(dab_pages_commit(writer));
            model = working;
        }
        page_model_verify(&model, path);
    }
    for (size_t i = 0; i < READERS; i++)
        dab_pages_abort(readers[i]);
    dab_pager_close(pagers[0]);
    dab_pager_close(pagers[1]);
}

Test(backend, the_oldest_reader_is_named_by_its_commit_despite_offloads) {
    dab_pager *const pager = open_lmdb(scratch_path("store"));
    page_model_fill(&model, pager, 300);
    const uint64_t held = pager_usage(pager).commit_id;
    dab_pages *const reader = pager_begin(pager, false);
    page_model_fill(&model, pager, 300);
    page_model_fill(&model, pager, 1);
    const dab_pages_usage usage = pager_usage(pager);
    SAME(usage.commit_id, held + 2);
    SAME(usage.oldest_reader, held);
    CHECK(usage.pinned_bytes >= 300 * FILE_PAGE_BYTES, "too little is pinned");
    dab_pages_abort(reader);
    SAME(pager_usage(pager).oldest_reader, held + 2);
    SAME(pager_usage(pager).pinned_bytes, 0);
    dab_pager_close(pager);
}

Test(backend, a_file_that_cannot_grow_keeps_its_last_commit) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 10);
    struct rlimit before;
    SAME(getrlimit(RLIMIT_FSIZE, &before), 0);
    signal(SIGXFSZ, SIG_IGN);
    for (uint64_t room = 0; room < 100 * FILE_PAGE_BYTES; room += 25000) {
        dab_pages *const pages = pager_begin(pager, true);
        const struct rlimit limit = {pages_in(path) * FILE_PAGE_BYTES + room, before.rlim_max};
        SAME(setrlimit(RLIMIT_FSIZE, &limit), 0);
        dab_status status = DAB_OK;
        for (uint32_t number = 10; status == DAB_OK && number < MODEL_PAGES; number++) {
            uint8_t *payload;
            OK(dab_pages_create(pages, number, &payload));
            status = dab_pages_offload(pages);
        }
        SAME(setrlimit(RLIMIT_FSIZE, &before), 0);
        SAME(status, DAB_NO_SPACE);
        EXPECT_STATUS(dab_pages_commit(pages), DAB_POISONED);
        page_model_verify(&model, path);
    }
    page_model_fill(&model, pager, 300);
    page_model_verify(&model, path);
    dab_pager_close(pager);
}

Test(backend, other_handles_follow_a_shrunk_file) {
    static page_model old;
    rng r = seeded(2);
    const char *const path = scratch_path("store");
    dab_pager *const other = open_lmdb(path);
    SAME(chmod(path, 0640), 0);
    SAME(symlink(path, scratch_path("link")), 0);
    dab_pager *const pager = open_lmdb(scratch_path("link"));
    for (int round = 0; round < 3; round++)
        page_model_fill(&model, pager, 500);
    dab_pages *const reader = pager_begin(other, false);
    old = model;
    const uint64_t commit = pager_usage(pager).commit_id;

    OK(dab_pager_shrink(pager));
    CHECK(pages_in(path) < 520, "the file did not shrink");
    page_model_verify(&model, path);
    struct stat status;
    SAME(lstat(path, &status), 0);
    SAME(status.st_mode, S_IFREG | 0640);
    SAME(pager_usage(other).commit_id, commit);

    for (int round = 0; round < 4; round++)
        commit_churn(&model, round % 2 ? pager : other, &r, 100, 500);
    SAME(page_model_compare(&old, reader), 0);
    dab_pages_abort(reader);
    page_model_expect(&model, other);
    page_model_verify(&model, path);
    dab_pager_close(other);
    dab_pager_close(pager);
}

Test(backend, no_file_takes_the_place_of_a_closed_standard_stream) {
    const int input = dup(STDIN_FILENO);
    close(STDIN_FILENO);
    dab_pager *const pager = open_lmdb(scratch_path("store"));
    page_model_fill(&model, pager, 5);
    SAME(dup(input), STDIN_FILENO);
    close(input);
    dab_pager_close(pager);
}

Test(backend, shrinking_never_splits_hard_links) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    SAME(link(path, scratch_path("second")), 0);
    EXPECT_STATUS(dab_pager_shrink(pager), DAB_LIMIT);
    dab_pager_close(pager);
}

Test(backend, a_moved_store_is_read_but_not_written) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 5);
    SAME(rename(path, scratch_path("moved")), 0);
    page_model_expect(&model, pager);
    dab_pages *const pages = pager_begin(pager, true);
    OK(dab_pages_drop(pages, 0));
    EXPECT_STATUS(dab_pages_commit(pages), DAB_IO);
    CHECK(access(path, F_OK) != 0, "a new file appeared");
    page_model_verify(&model, scratch_path("moved"));
    dab_pager_close(pager);
}
