/* The space that long sequences take, against the multinomial bound. */
#include "naive.h"

#include <stdlib.h>

#define PATH scratch_path("sequences")

/* The store's own pages count too, so a shorter run is held to the same bound without them. */
#ifdef __SANITIZE_ADDRESS__
enum { LENGTH = 1000000, COUNTS_PAGES = false };
#else
enum { LENGTH = 10000000, COUNTS_PAGES = true };
#endif

enum { COMMITS = 5 };

/* Symbols as random_symbols() gives them, cut down to the bits of `mask`. */
static void expect_near_the_bound(double ratio, uint8_t mask, size_t piece) {
    rng r = seeded(mask);
    const symbol_model model = random_symbols(&r, LENGTH, 0, ratio);
    for (size_t i = 0; i < LENGTH; i++)
        model.symbols[i] &= mask;
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_sequence *sequence;
    OK(dab_sequence_create(txn, "s", &sequence));
    for (size_t done = 0; done < LENGTH; done += piece) {
        OK(dab_sequence_append(sequence, model.symbols + done, piece));
        if ((done + piece) % (LENGTH / COMMITS) == 0) {
            commit_and_begin(store, &txn);
            OK(dab_sequence_open(txn, "s", &sequence));
        }
    }
    expect_sequence(sequence, &model, &r, 3);
    double bits;
    OK(dab_sequence_entropy_bits(sequence, &bits));
    const uint64_t bytes =
        COUNTS_PAGES ? store_info(txn).live_bytes : object_info(txn, "s").stored_bytes;
    CHECK(8 * (double)bytes <= 1.06 * bits, "it takes %.4f times its bound",
          8 * (double)bytes / bits);
    dab_close(store);
    expect_verified(PATH);
    free(model.symbols);
}

Test(sequence_size, four_equally_likely_symbols_appended_ten_at_a_time_stay_near_the_bound) {
    expect_near_the_bound(0.99999, 3, 10);
}

Test(sequence_size, skewed_symbols_appended_in_small_pieces_stay_near_the_bound) {
    expect_near_the_bound(0.7, UINT8_MAX, 500);
}

Test(sequence_size, all_symbols_equally_likely_and_appended_at_once_stay_near_the_bound) {
    expect_near_the_bound(0.99999, UINT8_MAX, LENGTH);
}
