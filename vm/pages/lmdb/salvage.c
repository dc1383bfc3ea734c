/* Finding what damage to LMDB's own pages has cut off. A value names itself by its seal, and the
 * commit record's digest tells when the versions found are exactly those of the commit. */
#include "base/error.h"
#include "base/word.h"
#include "pages/lmdb/inspection.h"

#include <stdlib.h>

typedef struct tally {
    uint64_t commit;
    uint64_t pages;
    uint64_t digest;
} tally;

static void count_key(tally *sum, dab_lmdb_key key) {
    if (key.slot >= DAB_LMDB_FIRST_PAGE_SLOT && key.commit <= sum->commit) {
        sum->pages++;
        sum->digest += dab_lmdb_key_digest(key);
    }
}

static bool tallies(tally sum, const dab_lmdb_record *record) {
    return sum.pages == record->page_count && sum.digest == record->digest;
}

static bool next_place_in_use(const dab_lmdb_inspection *inspection, dab_lmdb_place *place) {
    while (dab_lmdb_next_value(&inspection->snapshot.image, place) &&
           place->page < inspection->page_count)
        if (!dab_lmdb_is_free(inspection, place->page) &&
            !(place->is_guess && inspection->claims[place->page]))
            return true;
    return false;
}

/* ---- A lost meta page ---- */

static void count_item(void *context, const dab_lmdb_item *item) {
    dab_lmdb_key key;
    if (dab_lmdb_key_read(item->key, item->key_bytes, &key))
        count_key(context, key);
}

/* Free pages may also hold the trees of commits that a crash undid. So where one meta page is lost,
 * the commit that follows the other's goes before any later one. Of two with that number, the one
 * made after the crash has the lower root: it could take every page that the undone one could. */
void dab_lmdb_find_later_root(dab_lmdb_inspection *inspection) {
    enum { MAX_WALKS = 64 }; /* one for each level and each recent batch is enough */
    dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    const dab_lmdb_image *const image = &snapshot->image;
    const bool one_is_lost =
        snapshot->meta_sound[0] != snapshot->meta_sound[1] && snapshot->record_status == DAB_OK;
    const uint64_t following = snapshot->record.commit + 1;
    uint32_t walks = 0;
    for (uint64_t root = image->page_count; root-- > DAB_LMDB_META_PAGES && walks < MAX_WALKS;) {
        dab_lmdb_record record;
        if (dab_lmdb_record_find(image, root, DAB_LMDB_RECORD_SLOT, &record) != DAB_OK)
            continue;
        const bool has_following = one_is_lost && snapshot->record.commit == following;
        const bool is_following = one_is_lost && record.commit == following;
        if (!is_following && (has_following || record.commit <= snapshot->record.commit))
            continue;
        tally sum = {.commit = record.commit};
        walks++;
        if (!dab_lmdb_walk(image, root, &(dab_lmdb_visitor){.context = &sum, .item = count_item}) ||
            !tallies(sum, &record))
            continue;
        inspection->page_count = snapshot->meta.page_count = image->page_count;
        snapshot->meta.main.root = root;
        snapshot->meta.free.root = DAB_LMDB_NO_PAGE;
        snapshot->record = record;
        snapshot->record_status = DAB_OK;
    }
}

/* ---- The commit record ---- */

static bool has_whole(const dab_lmdb_inspection *inspection, uint32_t slot) {
    for (size_t i = 0; i < inspection->version_count; i++) {
        const dab_lmdb_version *const version = &inspection->versions[i];
        if (version->key.slot == slot && version->value &&
            version->key.commit == inspection->snapshot.record.commit && !version->on_free_page)
            return true;
    }
    return false;
}

/* The mirror in use is the newest. If that is lost, an older one must not stand in for it: so it
 * must not be free, or where that is unknown, must be newer than the previous transaction's. */
static dab_status find_mirror(dab_lmdb_inspection *inspection) {
    dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    const uint32_t previous = (snapshot->meta.txn + 1) % DAB_LMDB_META_PAGES;
    dab_lmdb_record floor = {0};
    if (snapshot->meta_sound[previous])
        (void)dab_lmdb_record_find(&snapshot->image, snapshot->metas[previous].main.root,
                                   DAB_LMDB_RECORD_SLOT, &floor);
    for (dab_lmdb_place place = {0}; next_place_in_use(inspection, &place);) {
        dab_lmdb_record record;
        const dab_status status = dab_lmdb_record_read(place.value, DAB_LMDB_MIRROR_SLOT, &record);
        if (status == DAB_NEWER_FORMAT)
            return status;
        const bool may_be_old = !inspection->free_tree_sound || place.is_guess;
        if (status != DAB_OK || record.commit <= snapshot->record.commit ||
            (may_be_old && (!floor.commit || record.commit <= floor.commit)))
            continue;
        snapshot->record = record;
        snapshot->record_status = DAB_OK;
    }
    return snapshot->record_status == DAB_OK ? DAB_OK : DAB_DAMAGED;
}

static dab_status settle_record(dab_lmdb_inspection *inspection) {
    dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    /* Its seal may be right though its fields are not, and then nothing else reports it. */
    const bool is_impossible = snapshot->record_status != DAB_OK && !inspection->faults;
    if (snapshot->record_status != DAB_OK)
        snapshot->record = (dab_lmdb_record){0};
    if (snapshot->record_status != DAB_OK || inspection->faults)
        DAB_TRY(find_mirror(inspection));
    for (uint32_t slot = 0; slot < DAB_LMDB_FIRST_PAGE_SLOT; slot++) {
        dab_lmdb_key key = {slot, UINT64_MAX};
        dab_lmdb_item item;
        if (has_whole(inspection, slot) && !(is_impossible && slot == DAB_LMDB_RECORD_SLOT))
            continue;
        const dab_lmdb_found found =
            dab_lmdb_find(&snapshot->image, snapshot->meta.main.root, &key, &item);
        dab_lmdb_report(inspection, DAB_FAULT_META,
                        found == DAB_LMDB_END ? DAB_NO_PHYSICAL_PAGE : item.page,
                        "a copy of the commit record is lost");
    }
    return DAB_OK;
}

/* ---- The pages ---- */

/* By slot, with the best version first: the newest, and of those a whole one in use. */
static int by_slot_then_merit(const void *left, const void *right) {
    const dab_lmdb_version *const a = left;
    const dab_lmdb_version *const b = right;
    if (a->key.slot != b->key.slot)
        return a->key.slot < b->key.slot ? -1 : 1;
    if (a->key.commit != b->key.commit)
        return a->key.commit > b->key.commit ? -1 : 1;
    const int worse = 2 * (!a->value - !b->value) + a->on_free_page - b->on_free_page;
    return worse ? worse : (int)a->doubt - (int)b->doubt;
}

/* Leaves the best version of each page that the commit can have. False if it left any out, other
 * than records and staged pages. */
static bool keep_best(dab_lmdb_inspection *inspection) {
    const dab_lmdb_record *const record = &inspection->snapshot.record;
    dab_lmdb_version *const versions = inspection->versions;
    size_t kept = 0;
    bool tidy = true;
    if (inspection->version_count)
        qsort(versions, inspection->version_count, sizeof *versions, by_slot_then_merit);
    for (size_t i = 0; i < inspection->version_count; i++) {
        const dab_lmdb_key key = versions[i].key;
        if (key.slot < DAB_LMDB_FIRST_PAGE_SLOT || key.commit == record->commit + 1)
            continue;
        if (key.commit > record->commit ||
            key.slot - DAB_LMDB_FIRST_PAGE_SLOT >= record->page_limit ||
            (kept && versions[kept - 1].key.slot == key.slot))
            tidy = false;
        else
            versions[kept++] = versions[i];
    }
    inspection->version_count = kept;
    return tidy;
}

static tally tally_versions(const dab_lmdb_inspection *inspection) {
    tally sum = {.commit = inspection->snapshot.record.commit};
    for (size_t i = 0; i < inspection->version_count; i++)
        count_key(&sum, inspection->versions[i].key);
    return sum;
}

/* A whole value on a page that is not free belongs to the commit, or is staged. If the tree's keys
 * are right, only they are wanted: the fault may then lie in the free tree. */
static void adopt_orphans(dab_lmdb_inspection *inspection, bool keys_right) {
    const uint64_t commit = inspection->snapshot.record.commit;
    const size_t listed = inspection->version_count;
    for (dab_lmdb_place place = {0}; next_place_in_use(inspection, &place);) {
        dab_lmdb_key key = dab_lmdb_key_of_seal(place.value);
        const uint32_t age = (uint32_t)(commit - key.commit);
        key.commit = commit - age;
        const dab_lmdb_version *const known =
            dab_lmdb_version_of(inspection->versions, listed, key.slot);
        const bool is_known = known && known->key.commit == key.commit;
        const uint32_t doubt = place.is_guess && !is_known ? place.turn + 1 : 0;
        if (age < commit && (!keys_right || is_known))
            dab_lmdb_add_version(inspection,
                                 (dab_lmdb_version){key, place.page, place.value, false, doubt});
    }
}

/* A damaged key, or one from an older leaf, would hide the right version. */
static void forget_doubtful(dab_lmdb_inspection *inspection) {
    size_t kept = 0;
    for (size_t i = 0; i < inspection->version_count; i++) {
        const dab_lmdb_version version = inspection->versions[i];
        if (version.value && !version.on_free_page)
            inspection->versions[kept++] = version;
    }
    inspection->version_count = kept;
}

/* A leaf that has gone back in time may have been a page that is dropped by now. The digest names
 * it. */
static void forget_surplus(dab_lmdb_inspection *inspection) {
    const uint64_t surplus = tally_versions(inspection).digest - inspection->snapshot.record.digest;
    size_t kept = 0;
    for (size_t i = 0; i < inspection->version_count; i++)
        if (dab_lmdb_key_digest(inspection->versions[i].key) != surplus)
            inspection->versions[kept++] = inspection->versions[i];
    inspection->version_count = kept;
}

/* Only the digest can vouch for a guess. What deleted entries leave behind lies further from the
 * end of a leaf than any live one, so that goes first. False if there was no guess. */
static bool forget_worst_guesses(dab_lmdb_inspection *inspection) {
    uint32_t worst = 0;
    size_t kept = 0;
    for (size_t i = 0; i < inspection->version_count; i++)
        worst = (uint32_t)dab_max(worst, inspection->versions[i].doubt);
    for (size_t i = 0; i < inspection->version_count; i++)
        if (!worst || inspection->versions[i].doubt < worst)
            inspection->versions[kept++] = inspection->versions[i];
    inspection->version_count = kept;
    return worst > 0;
}

dab_status dab_lmdb_salvage(dab_lmdb_inspection *inspection) {
    const dab_lmdb_record *const record = &inspection->snapshot.record;
    DAB_TRY(settle_record(inspection));
    const bool tidy = keep_best(inspection);
    const bool keys_right = tallies(tally_versions(inspection), record);
    if ((!tidy || !keys_right) && !inspection->faults)
        dab_lmdb_report(inspection, DAB_FAULT_TABLE, inspection->snapshot.meta.main.root,
                        "is the root of a tree whose keys are not those of the commit");
    if (inspection->faults && inspection->free_tree_sound) {
        if (!keys_right)
            forget_doubtful(inspection);
        adopt_orphans(inspection, keys_right);
        keep_best(inspection);
        forget_surplus(inspection);
    }
    do
        inspection->complete = tallies(tally_versions(inspection), record);
    while (!inspection->complete && forget_worst_guesses(inspection));
    return DAB_OK;
}
