/* The label family of range maxima, for tests that need just any general daB-tree. */
#ifndef TESTS_SUPPORT_MAXIMA_H
#define TESTS_SUPPORT_MAXIMA_H

#include <dabdb/dabtree.h>

static inline uint32_t maximum_of_leaf(void *context, uint32_t symbol) {
    (void)context;
    return symbol;
}

static inline uint32_t maximum_of_node(void *context, uint32_t left, uint32_t right,
                                       uint32_t length) {
    (void)context, (void)length;
    return left > right ? left : right;
}

static inline dab_label_family family_of_maxima(uint32_t alphabet) {
    return (dab_label_family){sizeof(dab_label_family), alphabet,        alphabet,
                              maximum_of_leaf,          maximum_of_node, NULL};
}

#endif
