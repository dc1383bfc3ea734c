/* Families of labels for the tests, and naive answers about them. */
#ifndef TESTS_DABTREE_FAMILIES_H
#define TESTS_DABTREE_FAMILIES_H

#include "support/harness.h"

#include <dabdb/dabtree.h>

typedef enum family_kind {
    FAMILY_MAXIMUM,
    FAMILY_SUM,
    FAMILY_SCRAMBLE, /* a hash of the labels and the length: no order, and no two levels alike */
    FAMILY_TOP_BITS  /* the maximum of coarse labels, which many symbols share */
} family_kind;

typedef struct tree_spec {
    family_kind kind;
    uint32_t alphabet;
    uint32_t labels;
    uint32_t length;
} tree_spec;

/* From tiny ones to those at the limits. */
extern const tree_spec specs[];
extern const size_t spec_count;

/* The family refers to the spec. */
dab_label_family family_of(const tree_spec *s);

uint32_t naive_label(const tree_spec *s, const uint32_t *symbols, uint32_t length);

/* log2 N for each root label, in floating point and straight from the recurrence. */
void count_arrays(const tree_spec *s, double log_counts[DAB_DABTREE_MAX_LABELS]);

/* The caller frees it. Some are uniform; others have long stretches of small symbols. */
uint32_t *any_array(rng *r, const tree_spec *s);
uint32_t any_symbol(rng *r, const tree_spec *s);

#endif
