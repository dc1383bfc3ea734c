/* Blocks and root records that are wrong under a right checksum. */
#include "block/image.h"
#include "subject.h"

TestSuite(damage, .timeout = 120);

enum { DAMAGED_AT = 40000 };

/* Gives the block at DAMAGED_AT a root that is larger than any block, in this transaction. */
static void damage_block(subject *s) {
    static const uint8_t root[DAB_IMAGE_MEMORY] = {DAB_RELAXED, UINT8_MAX, UINT8_MAX};
    dab_site site;
    OK(dab_vector_find(vector_of(s), DAB_KEY_POSITION, DAMAGED_AT, &site, NULL));
    OK(dab_vm_write(vector_of(s)->index.chunks, &site.vm, 0, root, sizeof root));
}

#define NAMES_THE_BLOCK(call) REFUSED(call, DAB_DAMAGED, "the block at 32768..49152 of \"v\"")

Test(damage, queries_name_the_block_and_go_on_elsewhere) {
    rng r = seeded(1);
    subject s = subject_of(&r, 0, TEXTURE_DENSE, 1 << 16);
    damage_block(&s);
    const uint64_t k = bit_model_rank(&s.model, DAMAGED_AT);
    uint64_t answers[3];
    bool bits[3];
    NAMES_THE_BLOCK(dab_fid_get(s.f.fid, DAMAGED_AT, bits));
    NAMES_THE_BLOCK(dab_fid_rank(s.f.fid, true, DAMAGED_AT, answers));
    NAMES_THE_BLOCK(dab_fid_select(s.f.fid, true, k, answers));
    NAMES_THE_BLOCK(dab_fid_next(s.f.fid, true, DAMAGED_AT, answers));
    NAMES_THE_BLOCK(dab_fid_read_words(s.f.fid, DAMAGED_AT, 100, answers));
    const uint64_t positions[] = {5, DAMAGED_AT, 60000};
    const uint64_t ks[] = {5, k, 30000};
    NAMES_THE_BLOCK(dab_fid_get_many(s.f.fid, positions, 3, bits));
    NAMES_THE_BLOCK(dab_fid_rank_many(s.f.fid, true, positions, 3, answers));
    NAMES_THE_BLOCK(dab_fid_select_many(s.f.fid, true, ks, 3, answers));
    expect_at(&s, 32767);
    expect_at(&s, 49152);
    fixture_abort(&s.f);
    subject_end(&s);
}

Test(damage, a_change_that_meets_it_poisons_the_transaction) {
    rng r = seeded(2);
    subject s = subject_of(&r, 0, TEXTURE_DENSE, 1 << 16);
    for (int change = 0; change < 4; change++) {
        damage_block(&s);
        OK(dab_fid_set_range(s.f.fid, 100, 200, true));
        const dab_status status = change == 0   ? dab_fid_set(s.f.fid, DAMAGED_AT, true)
                                  : change == 1 ? dab_fid_insert(s.f.fid, DAMAGED_AT, true)
                                  : change == 2 ? dab_fid_delete_range(s.f.fid, DAMAGED_AT, 60000)
                                                : dab_fid_delete_range(s.f.fid, 10, DAMAGED_AT);
        EXPECT_STATUS(status, DAB_DAMAGED);
        bool bit;
        EXPECT_STATUS(dab_fid_get(s.f.fid, 0, &bit), DAB_POISONED);
        EXPECT_STATUS(dab_commit(s.f.txn), DAB_POISONED);
        s.f.txn = begin_write(s.f.store);
        OK(dab_fid_open(s.f.txn, "v", &s.f.fid));
    }
    subject_end(&s);
}

Test(damage, an_unsound_root_record_is_refused) {
    static const uint8_t sound[] = {100, 7, 0xf1, 1, 2, 3, 4, 5, 6, 9};
    static const struct {
        size_t at;
        uint8_t value;
    } wrong[] = {{0, 0}, {1, 101}, {2, 0xf0}, {2, 0xf1 + DAB_MAX_INDEX_HEIGHT}, {9, 0}, {9, 0x80}};
    dab_root root;
    OK(dab_root_read(sound, sizeof sound, &root));
    CHECK(root.length == 100 && root.ones == 7 && root.height == 1 && root.next_id == 9 &&
              root.index == UINT64_C(0x060504030201),
          "the record is misread");
    for (uint32_t bytes = 0; bytes < sizeof sound; bytes++)
        EXPECT_STATUS(dab_root_read(sound, bytes, &root), DAB_DAMAGED);
    uint8_t record[DAB_MAX_ROOT_BYTES] = {0};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        memcpy(record, sound, sizeof sound);
        record[wrong[i].at] = wrong[i].value;
        EXPECT_STATUS(dab_root_read(record, sizeof sound, &root), DAB_DAMAGED);
    }
    record[2] = DAB_SUCCINCT;
    OK(dab_root_read(record, 2 + DAB_MAX_INLINE_BYTES, &root));
    EXPECT_STATUS(dab_root_read(record, 3 + DAB_MAX_INLINE_BYTES, &root), DAB_DAMAGED);
}
