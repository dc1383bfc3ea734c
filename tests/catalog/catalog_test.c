/* The catalog's tree by itself, with made-up records. */
#include "catalog/catalog.h"
#include "catalog/tree.h"
#include "chunks/inspect.h"
#include "support/page_model.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(catalog, .timeout = 300);

enum { NAMES = 1200, PARTS = 3 };

static const uint16_t part_numbers[PARTS] = {0, 256, UINT16_MAX};

/* The model: sorted names, and for each part the size of its record plus 1, or 0 if it is absent.
 */
static char names[NAMES][DAB_MAX_NAME_BYTES + 1];
static uint32_t sizes[NAMES][PARTS];
static uint8_t noise[DAB_MAX_ROOT_BYTES + NAMES];
static dab_pager *pager;
static dab_chunks chunks;
static dab_catalog catalog = {&chunks};

static int by_bytes(const void *a, const void *b) {
    return strcmp(a, b);
}

/* Names that are prefixes of each other, share long prefixes, and have high and low bytes. */
static void make_names(rng *r, uint32_t longest_prefix) {
    for (uint32_t i = 0; i < NAMES; i++) {
        size_t length = rng_chance(r, 0.5) ? longest_prefix : rng_below(r, longest_prefix + 1);
        memset(names[i], "\x01m\xff"[rng_below(r, 3)], length);
        for (uint32_t rest = i + 1; rest; rest /= 7)
            names[i][length++] = "\x02\x03"
                                 "abz\x80\xfe"[rest % 7];
        names[i][length] = '\0';
    }
    qsort(names, NAMES, sizeof *names, by_bytes);
}

static void start(rng *r, uint32_t longest_prefix) {
    make_names(r, longest_prefix);
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)rng_next(r);
    pager = pager_open(scratch_path("catalog"), test_options());
    chunks.pages = pager_begin(pager, true);
    dab_store_header_write(chunks.pages->root,
                           (dab_store_header){0, DAB_DEFAULT_BLOCK_BYTES, NAMES});
}

static void commit(void) {
    OK(dab_pages_commit(chunks.pages));
    chunks.pages = pager_begin(pager, true);
}

static void undo(void) {
    dab_pages_abort(chunks.pages);
    catalog = (dab_catalog){&chunks};
    chunks.pages = pager_begin(pager, true);
}

static void finish(void) {
    dab_pages_abort(chunks.pages);
    dab_pager_close(pager);
}

static dab_owner owner_of(uint32_t name, uint32_t part) {
    return (dab_owner){name, part_numbers[part], (dab_kind)(DAB_KIND_FID + name % 5)};
}

static void put(uint32_t name, uint32_t part, uint32_t bytes) {
    OK(dab_catalog_put(&catalog, names[name], owner_of(name, part), noise + name, bytes));
    sizes[name][part] = bytes + 1;
}

static void remove_parts(uint32_t name, uint32_t from) {
    for (uint32_t part = from; part < PARTS; part++) {
        OK(dab_catalog_remove(&catalog, names[name], part_numbers[part]));
        sizes[name][part] = 0;
    }
}

/* Places count the parts of all names in order. */
static uint32_t next_place(uint32_t place) {
    while (place < NAMES * PARTS && !sizes[place / PARTS][place % PARTS])
        place++;
    return place;
}

static void expect_entry(const dab_catalog_entry *entry, uint32_t place) {
    const uint32_t name = place / PARTS;
    CHECK(name < NAMES && strcmp(entry->name, names[name]) == 0, "not name %u", name);
    const dab_owner owner = owner_of(name, place % PARTS);
    SAME(entry->owner.object, owner.object);
    SAME(entry->owner.part, owner.part);
    SAME(entry->owner.kind, owner.kind);
    SAME(entry->record_bytes + 1, sizes[name][place % PARTS]);
    CHECK(memcmp(entry->record, noise + name, entry->record_bytes) == 0, "a record changed");
}

static void expect_seek(uint32_t place) {
    const char *const name = names[place / PARTS];
    const uint32_t expected = next_place(place);
    dab_catalog_entry entry;
    bool found;
    OK(dab_catalog_seek(&chunks, name, part_numbers[place % PARTS], &entry, &found));
    SAME(found, expected < NAMES * PARTS);
    if (found)
        expect_entry(&entry, expected);
    OK(dab_catalog_seek_part(&chunks, name, part_numbers[place % PARTS], &entry, &found));
    SAME(found, expected / PARTS == place / PARTS);
}

typedef struct survey {
    dab_audit *audit;
    bool strict; /* entries must be those of the model */
    uint32_t place;
    uint32_t entries;
    uint32_t faults;
    uint32_t node_count;
    dab_vm_ref nodes[NAMES * PARTS * 2];
} survey;

static dab_status claim(void *context, dab_vm_ref node, dab_arena arena) {
    survey *const seen = context;
    dab_vm vm;
    uint32_t page;
    seen->nodes[seen->node_count++] = node;
    return dab_audit_claim(seen->audit, node, arena, &vm, &page);
}

static dab_status count_entry(void *context, const dab_catalog_entry *entry, dab_vm_ref leaf) {
    survey *const seen = context;
    (void)leaf;
    seen->entries++;
    if (seen->strict) {
        seen->place = next_place(seen->place);
        expect_entry(entry, seen->place++);
    }
    return DAB_OK;
}

static dab_status count_fault(void *context, dab_vm_ref node) {
    survey *const seen = context;
    (void)node;
    CHECK(!seen->strict, "%s", dab_last_error());
    seen->faults++;
    return DAB_OK;
}

static dab_status count_slot_fault(void *context, dab_slot_fault fault, uint32_t page) {
    (void)fault, (void)page;
    return count_fault(context, 0);
}

static const survey *check_catalog(bool strict) {
    static survey seen;
    seen = (survey){.strict = strict};
    OK(dab_audit_begin(&chunks, &seen.audit));
    OK(dab_catalog_check(&chunks, &(dab_catalog_checker){claim, count_entry, count_fault, &seen}));
    if (strict) {
        SAME(next_place(seen.place), NAMES * PARTS);
        OK(dab_audit_finish(seen.audit, count_slot_fault, &seen));
    }
    dab_audit_free(seen.audit);
    return &seen;
}

static void change_at_random(rng *r, double growth, uint32_t largest_record) {
    const uint32_t name = (uint32_t)rng_below(r, NAMES);
    const uint32_t part = sizes[name][0] ? (uint32_t)rng_below(r, PARTS) : 0;
    if (rng_chance(r, growth))
        put(name, part, (uint32_t)rng_below(r, rng_chance(r, 0.3) ? largest_record + 1 : 10));
    else
        remove_parts(name, rng_chance(r, 0.7) ? 0 : part);
}

static void run_against_the_model(uint64_t seed, uint32_t longest_prefix, uint32_t largest_record) {
    rng r = seeded(seed);
    start(&r, longest_prefix);
    for (uint32_t round = 0; round < 40; round++) {
        for (uint32_t step = 0; step < scaled(1000); step++) {
            change_at_random(&r, round % 20 < 10 ? 0.9 : 0.01, largest_record);
            expect_seek((uint32_t)rng_below(&r, NAMES * PARTS));
        }
        commit();
        check_catalog(true);
    }
    for (uint32_t name = 0; name < NAMES; name++)
        remove_parts(name, 0);
    SAME(check_catalog(true)->node_count, 0);
    finish();
}

Test(catalog, short_names_and_small_records_match_the_model) {
    run_against_the_model(1, 3, 20);
}

Test(catalog, the_longest_names_and_records_match_the_model) {
    run_against_the_model(2, DAB_MAX_NAME_BYTES - 4, DAB_MAX_ROOT_BYTES);
}

Test(catalog, filling_and_emptying_from_either_end_keeps_the_tree_sound) {
    rng r = seeded(3);
    start(&r, DAB_MAX_NAME_BYTES - 4);
    for (uint32_t directions = 0; directions < 4; directions++) {
        for (uint32_t i = 0; i < NAMES; i++)
            put(directions & 1 ? i : NAMES - 1 - i, 0, DAB_MAX_ROOT_BYTES);
        for (uint32_t i = 0; i < NAMES; i++) {
            if (i % 100 == 0)
                check_catalog(true);
            remove_parts(directions & 2 ? i : NAMES - 1 - i, 0);
        }
        SAME(check_catalog(true)->node_count, 0);
    }
    finish();
}

static survey *fill_and_survey(rng *r) {
    static survey sound;
    start(r, 40);
    for (uint32_t step = 0; step < 2 * NAMES; step++)
        change_at_random(r, 1, 200);
    commit();
    sound = *check_catalog(true);
    return &sound;
}

Test(catalog, the_leaves_alone_hold_every_entry) {
    rng r = seeded(4);
    const survey *const sound = fill_and_survey(&r);
    static survey scanned;
    for (uint32_t page = 0; page < chunks.pages->seen_count; page++) {
        const uint8_t *payload;
        dab_tiling tiling;
        if (dab_pages_read(chunks.pages, page, &payload) != DAB_OK ||
            dab_tiling_read(payload, page, &tiling) != DAB_OK || tiling.arena != DAB_ARENA_CATALOG)
            continue;
        for (uint32_t i = 0; i < tiling.count; i++)
            if (tiling.tiles[i].role == DAB_PIECE_FIRST)
                OK(dab_catalog_read_leaf(&chunks, dab_tile_ref(page, tiling.tiles[i]), count_entry,
                                         &scanned));
    }
    SAME(scanned.entries, sound->entries);
    finish();
}

Test(catalog, the_check_goes_on_past_a_lost_leaf) {
    rng r = seeded(5);
    const survey *const sound = fill_and_survey(&r);
    static survey lost;
    for (uint32_t i = 0; i < sound->node_count; i++) {
        lost.entries = 0;
        if (dab_catalog_read_leaf(&chunks, sound->nodes[i], count_entry, &lost) != DAB_OK)
            continue;
        OK(dab_vm_destroy(&chunks, sound->nodes[i]));
        const survey *const rest = check_catalog(false);
        SAME(rest->faults, 1);
        SAME(rest->entries + lost.entries, sound->entries);
        undo();
    }
    finish();
}

Test(catalog, the_check_finds_parts_without_their_object) {
    rng r = seeded(6);
    start(&r, 3);
    put(1, 0, 5);
    commit();
    const dab_owner wrong[] = {{2, 7, DAB_KIND_SEQUENCE}, {1, 7, DAB_KIND_FID}};
    for (uint32_t i = 0; i < 2; i++) {
        OK(dab_catalog_put(&catalog, names[1], wrong[i], noise, 5));
        SAME(check_catalog(false)->faults, 1);
        undo();
    }
    put(2, 1, 5);
    SAME(check_catalog(false)->faults, 1);
    undo();
    OK(dab_catalog_put(&catalog, names[3], (dab_owner){NAMES, 0, DAB_KIND_FID}, noise, 5));
    SAME(check_catalog(false)->faults, 1);
    finish();
}

/* Whatever the nodes hold, the names of a walk go one way, so it ends. */
static void expect_monotonic_walk(bool backward) {
    dab_catalog_walk walk = {&catalog};
    char last[DAB_MAX_NAME_BYTES + 1];
    bool found;
    dab_status status =
        dab_catalog_walk_to(&walk, "", backward ? DAB_LAST_EXTENSION : DAB_AT_OR_AFTER, &found);
    while (status == DAB_OK && found) {
        memcpy(last, walk.entry.name, sizeof last);
        status = (backward ? dab_catalog_walk_back : dab_catalog_walk_on)(&walk, &found);
        const int order = strcmp(walk.entry.name, last);
        CHECK(status != DAB_OK || !found || (backward ? order < 0 : order > 0), "a walk turned");
    }
    CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
}

Test(catalog, searches_and_changes_in_garbled_nodes_stay_in_bounds_and_end) {
    rng r = seeded(7);
    const survey *const sound = fill_and_survey(&r);
    uint32_t noticed = 0;
    for (uint32_t round = 0; round < scaled(400); round++) {
        for (uint32_t i = 0; i < 6; i++) {
            uint8_t *node;
            uint32_t count;
            const uint64_t which = rng_below(&r, i ? sound->node_count : 2);
            OK(dab_vm_edit_node(&chunks, sound->nodes[which], &node, &count));
            node[rng_below(&r, count)] ^= (uint8_t)(1U << rng_below(&r, 8));
        }
        noticed += check_catalog(false)->faults != 0;
        expect_monotonic_walk(round % 4 < 2);
        dab_status status = DAB_OK;
        for (uint32_t step = 0; step < 200 && status == DAB_OK; step++) {
            const uint32_t name = (round * 31 + step / 2) % NAMES;
            dab_catalog_entry entry;
            bool found;
            if (dab_catalog_seek(&chunks, names[name], 0, &entry, &found) == DAB_OK && found)
                CHECK(strcmp(entry.name, names[name]) >= 0, "a search went backward");
            status = round % 2 ? dab_catalog_remove(&catalog, names[name], part_numbers[step % 2])
                               : dab_catalog_put(&catalog, names[name], owner_of(name, step % 2),
                                                 noise, DAB_MAX_ROOT_BYTES);
        }
        CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
        undo();
    }
    CHECK(noticed > scaled(400) / 2, "only %u rounds had a fault", noticed);
    finish();
}
