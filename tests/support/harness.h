/* What every Criterion test shares: status assertions, seeds and scratch files. */
#ifndef TESTS_SUPPORT_HARNESS_H
#define TESTS_SUPPORT_HARNESS_H

#include "support/random.h"

#include <criterion/criterion.h>
#include <dabdb/options.h>
#include <dabdb/tuning.h>
#include <inttypes.h>

/* Criterion sends a message for each assertion, passed or not; these cost nothing when they pass.
 */
#define CHECK(condition, ...)                                                                      \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            cr_assert_fail(__VA_ARGS__);                                                           \
            __builtin_trap();                                                                      \
        }                                                                                          \
    } while (0)

#define EXPECT_STATUS(call, expected)                                                              \
    do {                                                                                           \
        const dab_status got_ = (call);                                                            \
        CHECK(got_ == (expected), "%s gave \"%s\": %s", #call, dab_status_text(got_),              \
              dab_last_error());                                                                   \
    } while (0)

#define OK(call) EXPECT_STATUS(call, DAB_OK)

#define SAME(actual, expected)                                                                     \
    do {                                                                                           \
        const uint64_t actual_ = (uint64_t)(actual);                                               \
        const uint64_t expected_ = (uint64_t)(expected);                                           \
        CHECK(actual_ == expected_, "%s is %" PRIu64 ", not %" PRIu64, #actual, actual_,           \
              expected_);                                                                          \
    } while (0)

/* A generator from `seed` plus DABDB_TEST_SEED, if that is set. It prints the sum. */
rng seeded(uint64_t seed);

/* The count, or a fifth of it under AddressSanitizer, which is that much slower. */
static inline uint32_t scaled(uint32_t count) {
#ifdef __SANITIZE_ADDRESS__
    return count / 5;
#else
    return count;
#endif
}

/* A path in a folder of this test's own, which goes when the test ends. The same name gives the
 * same pointer. */
const char *scratch_path(const char *name);

/* Default options without syncs, on the backend that DABDB_TEST_BACKEND names. */
dab_options test_options(void);

/* The tuning that DABDB_TEST_TUNING names, which fixtures give their FIDs and sequences. */
dab_tuning test_tuning(void);

#endif
