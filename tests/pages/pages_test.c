/* What the page interface promises on either backend. */
#include "support/page_model.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(pages, .timeout = 120);

static void change_at_random(page_model *model, dab_pages *pages, rng *r) {
    const uint32_t bound = 1 + (uint32_t)rng_below(r, rng_chance(r, 0.5) ? MODEL_PAGES : 40);
    if (rng_chance(r, 0.1))
        for (uint32_t number = bound - 1; number < MODEL_PAGES; number++)
            page_model_drop(model, pages, number);
    for (uint64_t left = rng_below(r, rng_chance(r, 0.15) ? 700 : 12); left; left--)
        (rng_chance(r, 0.8) ? page_model_put : page_model_drop)(model, pages,
                                                                (uint32_t)rng_below(r, bound));
}

Test(pages, commits_aborts_and_held_snapshots_match_the_model) {
    enum { HANDLES = 2, READERS = 3 };
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_pager *const pagers[HANDLES] = {pager_open(path, test_options()),
                                        pager_open(path, test_options())};
    page_model model = {0};
    page_model held[READERS];
    dab_pages *readers[READERS] = {0};
    for (int round = 0; round < 400; round++) {
        page_model draft = model;
        dab_pages *const pages = pager_begin(pagers[rng_below(&r, HANDLES)], true);
        change_at_random(&draft, pages, &r);
        SAME(page_model_compare(&draft, pages), 0);
        if (rng_chance(&r, 0.2)) {
            dab_pages_abort(pages);
        } else {
            OK(dab_pages_commit(pages));
            model = draft;
        }
        const uint64_t i = rng_below(&r, 4 * READERS);
        if (i < READERS && readers[i]) {
            SAME(page_model_compare(&held[i], readers[i]), 0);
            dab_pages_abort(readers[i]);
            readers[i] = NULL;
        } else if (i < READERS && round % 100 < 50) {
            readers[i] = pager_begin(pagers[rng_below(&r, HANDLES)], false);
            held[i] = model;
        }
        if (!readers[0] && !readers[1] && !readers[2] && rng_chance(&r, 0.1))
            OK(dab_pager_shrink(pagers[0]));
        page_model_expect(&model, pagers[rng_below(&r, HANDLES)]);
        if (round % 8 == 0)
            page_model_verify(&model, path);
    }
    for (int i = 0; i < READERS; i++)
        dab_pages_abort(readers[i]);
    dab_pager_close(pagers[0]);
    dab_pager_close(pagers[1]);
    page_model_verify(&model, path);
}

Test(pages, a_payload_stays_readable_after_its_page_changes) {
    page_model model = {0};
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    page_model_fill(&model, pager, 2);
    dab_pages *const pages = pager_begin(pager, true);
    uint8_t *dirty = NULL;
    uint8_t *again = NULL;
    OK(dab_pages_write(pages, 1, &dirty));
    dirty[100] = 42;
    OK(dab_pages_drop(pages, 1));
    OK(dab_pages_create(pages, 1, &again));
    SAME(again[100], 0);
    CHECK(dirty[100] == 42 || dirty[100] == 0, "the buffer was given away");
    dab_pages_abort(pages);
    page_model_expect(&model, pager);
    dab_pager_close(pager);
}

Test(pages, wrong_numbers_and_changes_by_readers_are_refused) {
    page_model model = {0};
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    page_model_fill(&model, pager, 2);
    const uint8_t *seen = NULL;
    uint8_t *payload = NULL;
    dab_pages *pages = pager_begin(pager, true);
    EXPECT_STATUS(dab_pages_read(pages, 2, &seen), DAB_DAMAGED);
    EXPECT_STATUS(dab_pages_read(pages, UINT32_MAX, &seen), DAB_DAMAGED);
    EXPECT_STATUS(dab_pages_write(pages, 2, &payload), DAB_DAMAGED);
    EXPECT_STATUS(dab_pages_create(pages, DAB_MAX_PAGES, &payload), DAB_LIMIT);
    dab_pages_abort(pages);
    pages = pager_begin(pager, false);
    EXPECT_STATUS(dab_pages_write(pages, 0, &payload), DAB_READ_ONLY);
    EXPECT_STATUS(dab_pages_create(pages, 2, &payload), DAB_READ_ONLY);
    EXPECT_STATUS(dab_pages_drop(pages, 0), DAB_READ_ONLY);
    OK(dab_pages_commit(pages));
    dab_pager_close(pager);
    page_model_verify(&model, scratch_path("store"));
}

static dab_status try_open(const char *path, dab_open_mode mode) {
    static const uint8_t root[DAB_ROOT_BYTES];
    dab_options options = test_options();
    options.mode = mode;
    options.write_budget_mib = 1;
    dab_pager *pager = NULL;
    const dab_status status = dab_pager_open(path, &options, root, &pager);
    CHECK(status == DAB_OK || strstr(dab_last_error(), path), "no path in: %s", dab_last_error());
    dab_pager_close(pager);
    return status;
}

Test(pages, each_mode_of_opening_does_what_it_says) {
    const char *const path = scratch_path("store");
    EXPECT_STATUS(try_open(path, DAB_OPEN_EXISTING), DAB_NO_STORE);
    EXPECT_STATUS(try_open(path, DAB_OPEN_READ_ONLY), DAB_NO_STORE);
    OK(try_open(path, DAB_OPEN_NEW));
    EXPECT_STATUS(try_open(path, DAB_OPEN_NEW), DAB_EXISTS);
    OK(try_open(path, DAB_OPEN_EXISTING));
    OK(try_open(path, DAB_OPEN_OR_CREATE));
    EXPECT_STATUS(try_open(scratch_path("missing/store"), DAB_OPEN_OR_CREATE), DAB_IO);

    dab_options options = test_options();
    options.mode = DAB_OPEN_READ_ONLY;
    dab_pager *const pager = pager_open(path, options);
    dab_pages *pages = NULL;
    EXPECT_STATUS(dab_pages_begin(pager, true, &pages), DAB_READ_ONLY);
    EXPECT_STATUS(dab_pager_shrink(pager), DAB_READ_ONLY);
    SAME(pager_usage(pager).backend, options.backend);
    dab_pager_close(pager);
}

Test(pages, other_files_are_refused_and_left_alone) {
    const int empty = open(scratch_path("empty"), O_CREAT | O_WRONLY, 0600);
    CHECK(empty >= 0 && mkfifo(scratch_path("pipe"), 0600) == 0 &&
              mkdir(scratch_path("folder"), 0700) == 0,
          "cannot make the files");
    EXPECT_STATUS(try_open(scratch_path("empty"), DAB_OPEN_OR_CREATE), DAB_NOT_A_STORE);
    SAME(lseek(empty, 0, SEEK_END), 0);
    SAME(write(empty, "1,2,3\n", 6), 6);
    EXPECT_STATUS(try_open(scratch_path("empty"), DAB_OPEN_OR_CREATE), DAB_NOT_A_STORE);
    EXPECT_STATUS(try_open(scratch_path("pipe"), DAB_OPEN_OR_CREATE), DAB_NOT_A_STORE);
    EXPECT_STATUS(try_open(scratch_path("folder"), DAB_OPEN_OR_CREATE), DAB_NOT_A_STORE);
    close(empty);
}

Test(pages, a_second_writer_is_turned_away_as_its_options_say) {
    const char *const path = scratch_path("store");
    for (dab_lock_wait wait = DAB_WAIT_FOREVER; wait <= DAB_WAIT_NEVER; wait++) {
        dab_options options = test_options();
        options.lock_wait = wait;
        options.lock_timeout_ms = 5;
        dab_pager *const first = pager_open(path, options);
        dab_pager *const second = pager_open(path, options);
        dab_pages *const writer = pager_begin(first, true);
        dab_pages *refused = NULL;
        EXPECT_STATUS(dab_pages_begin(first, true, &refused), DAB_BUSY);
        if (wait != DAB_WAIT_FOREVER)
            EXPECT_STATUS(dab_pages_begin(second, true, &refused), DAB_BUSY);
        dab_pages_abort(pager_begin(second, false));
        dab_pages_abort(writer);
        dab_pages_abort(pager_begin(second, true));
        dab_pager_close(first);
        dab_pager_close(second);
    }
}

Test(pages, a_child_that_ends_inherited_transactions_leaves_the_parent_alone) {
    page_model model = {0};
    dab_options options = test_options();
    options.lock_wait = DAB_WAIT_NEVER;
    dab_pager *const pager = pager_open(scratch_path("store"), options);
    dab_pager *const other = pager_open(scratch_path("store"), options);
    page_model_fill(&model, pager, 10);
    const uint64_t held = pager_usage(pager).commit_id;
    dab_pages *const reader = pager_begin(pager, false);
    dab_pages *writer = pager_begin(pager, true);
    for (uint32_t number = 0; number < 400; number++)
        page_model_put(&model, writer, number);
    const pid_t child = fork();
    if (child == 0) {
        const bool refused = *reader->forked && dab_pages_commit(writer) == DAB_FORKED &&
                             dab_pages_begin(pager, false, &writer) == DAB_FORKED;
        dab_pages_abort(reader);
        dab_pager_close(pager);
        _exit(!refused);
    }
    int status = -1;
    SAME(waitpid(child, &status, 0), child);
    SAME(status, 0);
    EXPECT_STATUS(dab_pages_begin(other, true, &(dab_pages *){0}), DAB_BUSY);
    OK(dab_pages_commit(writer));
    SAME(pager_usage(other).oldest_reader, held);
    dab_pages_abort(reader);
    dab_pager_close(pager);
    dab_pager_close(other);
    page_model_verify(&model, scratch_path("store"));
}

Test(pages, replacing_and_shrinking_gives_space_back) {
    page_model large = {0};
    page_model small = {0};
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    dab_pager *const fresh = pager_open(scratch_path("fresh"), (dab_options)DAB_OPTIONS_INIT);
    page_model_fill(&large, pager, MODEL_PAGES);
    page_model_fill(&small, fresh, 200);
    const uint64_t before = pager_usage(pager).file_bytes;
    dab_pages *const source = pager_begin(fresh, false);
    dab_pages *const pages = pager_begin(pager, true);
    OK(dab_pages_replace(pages, source));
    OK(dab_pages_commit(pages));
    dab_pages_abort(source);
    OK(dab_pager_shrink(pager));
    CHECK(pager_usage(pager).file_bytes < before / 6, "the file did not shrink");
    page_model_expect(&small, pager);
    dab_pager_close(fresh);
    dab_pager_close(pager);
    page_model_verify(&small, scratch_path("store"));
}
