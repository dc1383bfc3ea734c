/* What is particular to the LMDB backend's transactions: staging, pinning and shrinking. */
#include "fixture.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(backend, .timeout = 300);

static stamps model;

static dab_pages_usage usage_of(dab_pager *pager) {
    dab_pages *pages;
    dab_pages_usage usage;
    OK(dab_pages_begin(pager, false, &pages));
    OK(dab_pages_measure(pages, &usage));
    dab_pages_abort(pages);
    return usage;
}

Test(backend, snapshots_outlive_spills_commits_and_aborts) {
    enum { READERS = 4 };
    static stamps seen_by[READERS];
    static stamps working;
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_pager *const pagers[] = {open_lmdb(path), open_lmdb(path)};
    dab_pages *readers[READERS] = {0};
    for (int round = 0; round < 120; round++) {
        dab_pages *writer;
        OK(dab_pages_begin(pagers[rng_below(&r, 2)], true, &writer));
        working = model;
        churn_pages(writer, &working, &r, 700, rng_chance(&r, 0.3) ? 400 : 5);
        expect_pages(writer, &working);

        const size_t turn = rng_below(&r, READERS);
        if (readers[turn])
            expect_pages(readers[turn], &seen_by[turn]);
        dab_pages_abort(readers[turn]);
        OK(dab_pages_begin(pagers[rng_below(&r, 2)], false, &readers[turn]));
        seen_by[turn] = model;

        if (rng_chance(&r, 0.3)) {
            dab_pages_abort(writer);
        } else {
            OK(dab_pages_commit(writer));
            model = working;
        }
        expect_sound(path, &model);
    }
    for (size_t i = 0; i < READERS; i++)
        dab_pages_abort(readers[i]);
    dab_pager_close(pagers[0]);
    dab_pager_close(pagers[1]);
}

Test(backend, abandoned_spills_give_their_room_back) {
    rng r = seeded(2);
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    commit_fill(pager, &model, &r, 10);
    const uint64_t live_bytes = usage_of(pager).live_bytes;
    for (int round = 0; round < 10; round++) {
        static stamps abandoned;
        dab_pages *pages;
        abandoned = model;
        OK(dab_pages_begin(pager, true, &pages));
        fill_pages(pages, &abandoned, &r, 500);
        dab_pages_abort(pages);
    }
    CHECK(size_of(path) < 1000 * FILE_PAGE_BYTES, "the file kept growing");
    commit_fill(pager, &model, &r, 10);
    CHECK(usage_of(pager).live_bytes <= live_bytes + 4 * FILE_PAGE_BYTES, "staged pages stayed");
    expect_sound(path, &model);
    dab_pager_close(pager);
}

Test(backend, the_oldest_reader_is_named_by_its_commit_despite_spills) {
    rng r = seeded(3);
    dab_pager *const pager = open_lmdb(scratch_path("store"));
    commit_fill(pager, &model, &r, 300);
    const uint64_t held = usage_of(pager).commit_id;
    dab_pages *reader;
    OK(dab_pages_begin(pager, false, &reader));
    commit_fill(pager, &model, &r, 300);
    commit_fill(pager, &model, &r, 1);
    const dab_pages_usage usage = usage_of(pager);
    SAME(usage.commit_id, held + 2);
    SAME(usage.oldest_reader, held);
    CHECK(usage.pinned_bytes >= 300 * FILE_PAGE_BYTES, "too little is pinned");
    dab_pages_abort(reader);
    SAME(usage_of(pager).oldest_reader, held + 2);
    SAME(usage_of(pager).pinned_bytes, 0);
    dab_pager_close(pager);
}

Test(backend, a_file_that_cannot_grow_keeps_its_last_commit) {
    rng r = seeded(4);
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    commit_fill(pager, &model, &r, 10);
    struct rlimit before;
    SAME(getrlimit(RLIMIT_FSIZE, &before), 0);
    signal(SIGXFSZ, SIG_IGN);
    for (uint64_t room = 0; room < 100 * FILE_PAGE_BYTES; room += 25000) {
        static stamps failing;
        dab_pages *pages;
        failing = model;
        OK(dab_pages_begin(pager, true, &pages));
        SAME(setrlimit(RLIMIT_FSIZE, &(struct rlimit){size_of(path) + room, before.rlim_max}), 0);
        dab_status status = DAB_OK;
        for (uint32_t number = 0; status == DAB_OK && number < MODEL_PAGES; number++)
            status = stamp_page(pages, &failing, number, 7);
        SAME(setrlimit(RLIMIT_FSIZE, &before), 0);
        SAME(status, DAB_NO_SPACE);
        EXPECT_STATUS(dab_pages_commit(pages), DAB_POISONED);
        expect_sound(path, &model);
    }
    commit_fill(pager, &model, &r, 300);
    expect_sound(path, &model);
    dab_pager_close(pager);
}

Test(backend, other_handles_follow_a_shrunk_file) {
    static stamps old;
    rng r = seeded(5);
    const char *const path = scratch_path("store");
    dab_pager *const other = open_lmdb(path);
    SAME(chmod(path, 0640), 0);
    SAME(symlink(path, scratch_path("link")), 0);
    dab_pager *const pager = open_lmdb(scratch_path("link"));
    for (int round = 0; round < 3; round++)
        commit_fill(pager, &model, &r, 500);
    dab_pages *reader;
    OK(dab_pages_begin(other, false, &reader));
    old = model;
    const uint64_t commit = usage_of(pager).commit_id;

    OK(dab_pager_shrink(pager));
    CHECK(size_of(path) < 520 * FILE_PAGE_BYTES, "the file did not shrink");
    expect_sound(path, &model);
    struct stat status;
    SAME(lstat(path, &status), 0);
    SAME(status.st_mode, S_IFREG | 0640);
    SAME(usage_of(other).commit_id, commit);

    for (int round = 0; round < 4; round++)
        commit_churn(round % 2 ? pager : other, &model, &r, 500, 300);
    expect_pages(reader, &old);
    dab_pages_abort(reader);
    expect_last_commit(other, &model);
    expect_sound(path, &model);
    dab_pager_close(other);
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
    rng r = seeded(6);
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    commit_fill(pager, &model, &r, 5);
    SAME(rename(path, scratch_path("moved")), 0);
    expect_last_commit(pager, &model);
    dab_pages *pages;
    OK(dab_pages_begin(pager, true, &pages));
    OK(dab_pages_drop(pages, 0));
    EXPECT_STATUS(dab_pages_commit(pages), DAB_IO);
    CHECK(access(path, F_OK) != 0, "a new file appeared");
    expect_sound(scratch_path("moved"), &model);
    dab_pager_close(pager);
}
