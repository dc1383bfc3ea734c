/* Arrays that grow, for what a check collects. A list starts as zeros. */
#ifndef DAB_CHECK_LIST_H
#define DAB_CHECK_LIST_H

#include <dabdb/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct dab_items {
    void *items;
    size_t count;
    size_t capacity;
} dab_items;

/* Every item of a list has the same size. */
dab_status dab_items_add(dab_items *list, const void *item, size_t size);
void dab_items_free(dab_items *list);

typedef int dab_compare_fn(const void *left, const void *right);
void dab_items_sort(dab_items *list, size_t size, dab_compare_fn *compare);

/* In a sorted list, the first item that is not below `key`, or the count. */
size_t dab_items_find(const dab_items *list, const void *key, size_t size, dab_compare_fn *compare);

static inline int dab_order(uint64_t left, uint64_t right) {
    return (left > right) - (left < right);
}

/* Orders items that start with a uint64_t. */
int dab_compare_numbers(const void *left, const void *right);

/* Sorts a list of uint64_t, and tells whether a number occurs twice, and which. */
bool dab_numbers_repeat(dab_items *numbers, uint64_t *repeated);

#endif
