#include "check/list.h"

#include "base/error.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

dab_status dab_items_add(dab_items *list, const void *item, size_t size) {
    assert(list->count <= list->capacity);
    if (list->count == list->capacity) {
        const size_t capacity = list->capacity + list->capacity / 2 + 16;
        void *const items = reallocarray(list->items, capacity, size);
        if (!items)
            return DAB_FAIL_MEMORY();
        list->items = items;
        list->capacity = capacity;
    }
    memcpy((char *)list->items + list->count++ * size, item, size);
    return DAB_OK;
}

void dab_items_free(dab_items *list) {
    free(list->items);
    *list = (dab_items){0};
}

void dab_items_sort(dab_items *list, size_t size, dab_compare_fn *compare) {
    if (list->count > 1)
        qsort(list->items, list->count, size, compare);
}

size_t dab_items_find(const dab_items *list, const void *key, size_t size,
                      dab_compare_fn *compare) {
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (compare((const char *)list->items + middle * size, key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int dab_compare_numbers(const void *left, const void *right) {
    return dab_order(*(const uint64_t *)left, *(const uint64_t *)right);
}

bool dab_numbers_repeat(dab_items *numbers, uint64_t *repeated) {
    dab_items_sort(numbers, sizeof *repeated, dab_compare_numbers);
    const uint64_t *const sorted = numbers->items;
    for (size_t i = 1; i < numbers->count; i++) {
        *repeated = sorted[i];
        if (sorted[i] == sorted[i - 1])
            return true;
    }
    return false;
}
