/* The Roaring specification's test files and CRoaring's real data sets, which lie outside the
 * project: in $DABDB_SHARED, or else in the folder `shared` beside it. */
#include "formats/fixture.h"
#include "support/shell.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

TestSuite(public_data, .timeout = 300);

/* Links the data into the scratch folder, and opens the store. */
static void start_with_data(void) {
    if (run_shell("data=${DABDB_SHARED:-$SOURCE/../shared}/data; [[ -d $data ]] && ln -s \"$data\"")
            .status)
        cr_skip_test("the public data is missing: set DABDB_SHARED");
    start_fixture();
}

typedef struct id_list {
    uint64_t *ids;
    size_t count;
} id_list;

static id_list make_list(size_t capacity) {
    return (id_list){(uint64_t *)make_buffer(NULL, capacity * sizeof(uint64_t)).at, 0};
}

static void add_range(id_list *list, uint64_t begin, uint64_t end, uint64_t step) {
    for (; begin < end; begin += step)
        list->ids[list->count++] = begin;
}

static buffer expect_file(const char *name, id_list members) {
    const buffer file = file_contents(scratch_path(name));
    OK(import(file, options_for(DAB_FORMAT_AUTO)));
    expect_ids(members.ids, members.count);
    return file;
}

Test(public_data, the_specification_s_files_have_their_members) {
    start_with_data();
    id_list members = make_list(1100000);
    add_range(&members, 0, 100000, 1000);
    add_range(&members, 300000, 600000, 3);
    add_range(&members, 700000, 800000, 1);
    buffer file = expect_file("data/roaring-spec/bitmapwithruns.bin", members);
    expect_file("data/roaring-spec/bitmapwithoutruns.bin", members);
    expect_same_bytes(exported(DAB_FORMAT_ROARING), file);

    members.count = 0;
    add_range(&members, 0, 65536, 2);
    add_range(&members, UINT64_C(1) << 32, (UINT64_C(1) << 32) + 1000000, 1);
    members.ids[members.count++] = UINT64_C(1) << 48;
    file = expect_file("data/roaring-spec/bitmap64.bin", members);
    expect_same_bytes(exported(DAB_FORMAT_ROARING64), file);

    members.count = 0;
    for (uint64_t high = 0; high <= UINT64_C(1) << 32; high += UINT64_C(1) << 32) {
        add_range(&members, high, high + 0x9001, 1);
        add_range(&members, high + 0xa000, high + 0x10001, 1);
        add_range(&members, high + 0x20000, high + 0x20006, 5);
        add_range(&members, high + 0x80000, high + 0x90000, 2);
    }
    file = expect_file("data/roaring-spec/portable_bitmap64.bin", members);
    expect_same_bytes(exported(DAB_FORMAT_ROARING64), file);
    end_fixture();
}

/* ---- The real sets: one line of ascending, comma-separated ids in each file ---- */

enum { FILES = 200, FLIPS = 20, QUERIES = 50 };

/* Flips one position in the list, and returns it. */
static uint64_t flip_at_random(rng *r, id_list *list, uint64_t length) {
    const uint64_t position = list->count && rng_chance(r, 0.5)
                                  ? list->ids[rng_below(r, list->count)]
                                  : rng_below(r, length);
    size_t at = 0;
    for (size_t step = (size_t)1 << 24; step; step /= 2)
        at += at + step <= list->count && list->ids[at + step - 1] < position ? step : 0;
    uint64_t *const place = list->ids + at;
    if (at < list->count && *place == position) {
        memmove(place, place + 1, (--list->count - at) * sizeof *place);
    } else {
        memmove(place + 1, place, (list->count++ - at) * sizeof *place);
        *place = position;
    }
    return position;
}

/* Returns the members after some updates. */
static id_list import_and_update(rng *r, const char *path, const char *name) {
    const buffer text = file_contents(path);
    OK(import(text, options_for(DAB_FORMAT_AUTO)));
    id_list list = make_list(text.count / 2 + 1 + FLIPS);
    uint64_t id = 0;
    for (size_t i = 0; i < text.count; i++) {
        text.at[i] = text.at[i] == ',' ? '\n' : text.at[i];
        if (text.at[i] == '\n')
            list.ids[list.count++] = id;
        id = text.at[i] == '\n' ? 0 : 10 * id + (text.at[i] - '0');
    }
    expect_same_bytes(exported(DAB_FORMAT_INTS), text);
    for (int i = 0; i < FLIPS; i++) {
        const uint64_t position = flip_at_random(r, &list, imported_length());
        OK(dab_fid_flip_range(imported(), position, position + 1));
    }
    OK(dab_rename(txn, "v", name));
    return list;
}

static void expect_answers(rng *r, const char *name, id_list list) {
    dab_fid *fid;
    uint64_t answer;
    OK(dab_fid_open(txn, name, &fid));
    EXPECT_STATUS(dab_fid_select(fid, true, list.count, &answer), DAB_NO_ANSWER);
    for (int i = 0; i < QUERIES && list.count; i++) {
        const uint64_t k = rng_below(r, list.count);
        const uint64_t gap_start = k ? list.ids[k - 1] + 1 : 0;
        OK(dab_fid_select(fid, true, k, &answer));
        SAME(answer, list.ids[k]);
        OK(dab_fid_rank(fid, true, gap_start + rng_below(r, answer - gap_start + 1), &answer));
        SAME(answer, k);
    }
}

static void expect_set(const char *set) {
    start_with_data();
    rng r = seeded(1);
    setenv("SET", set, 1);
    SAME(run_shell("mkdir set && tar -xf data/real-sets/$SET.tar.xz -C set").status, 0);
    glob_t files;
    SAME(glob(scratch_path("set/*/*.txt"), 0, NULL, &files), 0);
    SAME(files.gl_pathc, FILES);
    id_list lists[FILES];
    for (size_t i = 0; i < FILES; i++)
        lists[i] = import_and_update(&r, files.gl_pathv[i], basename(files.gl_pathv[i]));
    reopen_fixture();
    for (size_t i = 0; i < FILES; i++)
        expect_answers(&r, basename(files.gl_pathv[i]), lists[i]);
    globfree(&files);
    end_fixture();
}

Test(public_data, census_income_survives_updates_and_a_reopen) {
    expect_set("census-income");
}

Test(public_data, sorted_census_income_survives_updates_and_a_reopen) {
    expect_set("census-income_srt");
}

Test(public_data, census1881_survives_updates_and_a_reopen) {
    expect_set("census1881");
}

Test(public_data, uscensus2000_survives_updates_and_a_reopen) {
    expect_set("uscensus2000");
}

Test(public_data, wikileaks_survives_updates_and_a_reopen) {
    expect_set("wikileaks-noquotes");
}
