#include "concurrency/ledger.h"

#include "base/error.h"
#include "support/random.h"

#include <inttypes.h>

enum { FLIPS = 12, BULK_WORDS = 80 * 1024, BULK_PIECE = 1024, BULK_SAMPLES = 8 };

static uint64_t noise(uint64_t step, uint64_t index) {
    return rng_next(&(rng){step << 32 | index});
}

static uint64_t flipped_position(uint64_t step, uint64_t flip) {
    return noise(step, flip) % (LEDGER_WORDS * 64);
}

static dab_status append_noise(dab_fid *fid, uint64_t step, uint64_t word_count) {
    uint64_t words[BULK_PIECE];
    for (uint64_t done = 0; done < word_count; done += BULK_PIECE) {
        for (uint64_t i = 0; i < BULK_PIECE; i++)
            words[i] = noise(step, done + i);
        DAB_TRY(dab_fid_append_words(fid, words, BULK_PIECE * 64));
    }
    return DAB_OK;
}

static dab_status open_or_found(dab_txn *txn, dab_fid **steps) {
    dab_fid *fid;
    const dab_status status = dab_fid_open(txn, "steps", steps);
    if (status != DAB_NOT_FOUND)
        return status;
    DAB_TRY(dab_fid_create(txn, "bulk", 0, &fid));
    DAB_TRY(dab_fid_create(txn, "bits", 0, &fid));
    DAB_TRY(append_noise(fid, 0, LEDGER_WORDS));
    return dab_fid_create(txn, "steps", 0, steps);
}

dab_status ledger_advance(dab_txn *txn, uint64_t *step) {
    dab_fid *fid;
    DAB_TRY(open_or_found(txn, &fid));
    DAB_TRY(dab_fid_append(fid, false));
    DAB_TRY(dab_fid_length(fid, step));
    DAB_TRY(dab_fid_open(txn, "bits", &fid));
    for (uint64_t flip = 0; flip < FLIPS; flip++) {
        const uint64_t position = flipped_position(*step, flip);
        DAB_TRY(dab_fid_flip_range(fid, position, position + 1));
    }
    if (*step % LEDGER_BULK_PERIOD)
        return DAB_OK;
    DAB_TRY(dab_drop(txn, "bulk"));
    DAB_TRY(dab_fid_create(txn, "bulk", 0, &fid));
    return append_noise(fid, *step, BULK_WORDS);
}

dab_status ledger_commit(dab_store *store, uint64_t *step) {
    dab_txn *txn;
    DAB_TRY(dab_begin(store, DAB_WRITE, &txn));
    const dab_status status = ledger_advance(txn, step);
    if (status == DAB_OK)
        return dab_commit(txn);
    dab_abort(txn);
    return status;
}

static dab_status mismatch(const char *what, uint64_t step) {
    return DAB_FAIL(DAB_DAMAGED, "%s is not that of step %" PRIu64, what, step);
}

static void catch_up(ledger *expected, uint64_t step) {
    for (uint64_t i = 0; !expected->step && i < LEDGER_WORDS; i++)
        expected->words[i] = noise(0, i);
    while (expected->step < step) {
        expected->step++;
        for (uint64_t flip = 0; flip < FLIPS; flip++) {
            const uint64_t position = flipped_position(expected->step, flip);
            expected->words[position / 64] ^= UINT64_C(1) << position % 64;
        }
    }
}

static dab_status check_bits(dab_txn *txn, const ledger *expected) {
    dab_fid *fid;
    uint64_t words[LEDGER_WORDS];
    uint64_t ones;
    DAB_TRY(dab_fid_open(txn, "bits", &fid));
    DAB_TRY(dab_fid_read_words(fid, 0, LEDGER_WORDS * 64, words));
    DAB_TRY(dab_fid_rank(fid, true, LEDGER_WORDS * 64, &ones));
    for (uint64_t i = 0; i < LEDGER_WORDS; i++) {
        if (words[i] != expected->words[i])
            return mismatch("a word of bits", expected->step);
        ones -= (uint64_t)__builtin_popcountll(words[i]);
    }
    return ones ? mismatch("the count of bits", expected->step) : DAB_OK;
}

static dab_status check_bulk(dab_txn *txn, uint64_t step) {
    const uint64_t written_at = step - step % LEDGER_BULK_PERIOD;
    dab_fid *fid;
    uint64_t value;
    DAB_TRY(dab_fid_open(txn, "bulk", &fid));
    DAB_TRY(dab_fid_length(fid, &value));
    if (value != (written_at ? BULK_WORDS * 64 : 0))
        return mismatch("the length of bulk", step);
    for (uint64_t sample = 0; written_at && sample < BULK_SAMPLES; sample++) {
        const uint64_t index = noise(step, sample) % BULK_WORDS;
        DAB_TRY(dab_fid_read_words(fid, index * 64, 64, &value));
        if (value != noise(written_at, index))
            return mismatch("a word of bulk", step);
    }
    return DAB_OK;
}

dab_status ledger_step(dab_txn *txn, uint64_t *step) {
    dab_fid *fid;
    const dab_status status = dab_fid_open(txn, "steps", &fid);
    *step = 0;
    if (status == DAB_OK)
        return dab_fid_length(fid, step);
    return status == DAB_NOT_FOUND ? DAB_OK : status;
}

dab_status ledger_check(dab_txn *txn, ledger *expected) {
    uint64_t step;
    DAB_TRY(ledger_step(txn, &step));
    if (step < expected->step)
        return mismatch("the step, which went back,", expected->step);
    if (!step)
        return DAB_OK;
    catch_up(expected, step);
    DAB_TRY(check_bits(txn, expected));
    return check_bulk(txn, step);
}

dab_status ledger_check_latest(dab_store *store, ledger *expected) {
    dab_txn *txn;
    DAB_TRY(dab_begin(store, DAB_READ, &txn));
    const dab_status status = ledger_check(txn, expected);
    dab_abort(txn);
    return status;
}
