/* The directory that a read transaction makes of a busy vector's index. */
#include "vector/places.h"
#include "vector/subject.h"

#include <dabdb.h>

TestSuite(places, .timeout = 120);

enum { QUERIES = 150, BATCH = 2000 };

/* The subject as a new read transaction sees it. */
static subject reader_of(const subject *s) {
    subject reader = *s;
    OK(dab_begin(s->f.store, DAB_READ, &reader.f.txn));
    OK(dab_fid_open(reader.f.txn, "v", &reader.f.fid));
    return reader;
}

static void ask_many(const subject *s) {
    for (int i = 0; i < QUERIES; i++)
        expect_at(s, anywhere(s));
}

Test(places, only_a_busy_reader_has_a_directory_and_it_keeps_its_snapshot) {
    rng r = seeded(1);
    subject s = subject_of(&r, 256, TEXTURE_PATCHWORK, 150000);
    subject reader = reader_of(&s);
    expect_at(&reader, 0);
    CHECK(!vector_of(&reader)->directory, "a few queries have made a directory");
    ask_many(&reader);
    CHECK(vector_of(&reader)->directory, "many queries have made none");
    ask_many(&s);
    CHECK(!vector_of(&s)->directory, "a writer has a directory");

    OK(dab_fid_insert(s.f.fid, 0, true));
    fixture_commit(&s.f);
    ask_many(&reader);
    expect_whole(&reader);
    dab_abort(reader.f.txn);
    OK(dab_fid_delete(s.f.fid, 0));
    subject_end(&s);
}

Test(places, batches_make_a_directory_while_the_transaction_has_room_for_it) {
    rng r = seeded(2);
    subject s = subject_of(&r, 256, TEXTURE_TENTH, 60000);
    uint64_t positions[BATCH];
    bool bits[BATCH];
    for (size_t i = 0; i < BATCH; i++)
        positions[i] = anywhere(&s);
    for (int is_full = 0; is_full < 2; is_full++) {
        const subject reader = reader_of(&s);
        dab_workspace *const workspace = vector_of(&reader)->head.workspace;
        const size_t taken = is_full ? DAB_MAX_DIRECTORY_BYTES - 100 : 0;
        workspace->directory_bytes = taken;
        OK(dab_fid_get_many(reader.f.fid, positions, BATCH, bits));
        for (size_t i = 0; i < BATCH; i++)
            SAME(bits[i], s.model.bits[positions[i]]);
        SAME(workspace->directory_bytes > taken, !is_full);
        CHECK(dab_vector_handle_bytes(vector_of(&reader)) > workspace->directory_bytes - taken,
              "the handle does not count its directory");
        dab_vector_drop_directory(vector_of(&reader));
        SAME(workspace->directory_bytes, taken);
        dab_abort(reader.f.txn);
    }
    subject_end(&s);
}
