#include "table/encoder.h"

#include "vector/order.h"

#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    BUDGET_BYTES = 48 << 20, /* for all columns of a table */
    /* A small change must not pay for reading a large dictionary. */
    FIRST_RECALLED_BYTES = 1 << 20,
    RECALLED_BYTES_PER_ROW = 256,
    /* A key to sort by is some bytes of a text, above the index of its entry. */
    INDEX_BITS = 16,
    KEY_BYTES = 6
};

_Static_assert(DAB_ENCODED_TEXTS <= 1 << INDEX_BITS, "a key has room for each index");

typedef struct entry {
    uint64_t code; /* while it is new: in how many runs of rows it has come */
    size_t offset; /* of its text */
    uint32_t bytes;
    uint32_t hash;
} entry;

typedef struct dab_encoder {
    entry *entries;
    uint32_t *slots; /* 1 + the index of an entry, or 0; twice as many as entries fit */
    uint32_t count;
    uint32_t capacity;
    char *texts;
    size_t text_bytes;
    size_t text_capacity;
    uint64_t next_recalled; /* the code that it would read from the dictionary next */
    uint64_t past_recalled; /* it has itself added those from here on */
    uint64_t allowance;     /* of bytes to read */
} encoder;

static void forget(encoder *e) {
    free(e->entries);
    free(e->slots);
    free(e->texts);
    *e = (encoder){0};
}

void dab_encoder_free(encoder *e) {
    if (e)
        forget(e);
    free(e);
}

static size_t memory_of(const encoder *e) {
    return e->text_bytes + e->capacity * (sizeof *e->entries + 2 * sizeof *e->slots);
}

static size_t share_of(const dab_table *table) {
    uint32_t sharers = 0;
    for (uint32_t i = 0; i < table->column_count; i++)
        sharers += table->columns[i]->encoder != NULL;
    return BUDGET_BYTES / dab_max(sharers, 1);
}

static dab_status grow(encoder *e) {
    const uint32_t capacity = e->capacity ? 2 * e->capacity : 256;
    entry *const entries = realloc(e->entries, capacity * sizeof *entries);
    if (!entries)
        return DAB_FAIL_MEMORY();
    e->entries = entries;
    uint32_t *const slots = calloc(2 * (size_t)capacity, sizeof *slots);
    if (!slots)
        return DAB_FAIL_MEMORY();
    free(e->slots);
    e->slots = slots;
    e->capacity = capacity;
    for (uint32_t i = 0; i < e->count; i++) {
        uint32_t at = entries[i].hash;
        while (slots[at & (2 * capacity - 1)])
            at++;
        slots[at & (2 * capacity - 1)] = i + 1;
    }
    return DAB_OK;
}

static dab_status add(encoder *e, const char *text, entry fresh, uint32_t *slot) {
    if (fresh.bytes >= e->text_capacity - e->text_bytes) {
        const size_t capacity = e->text_capacity + e->text_capacity / 2 + fresh.bytes + 1024;
        char *const texts = realloc(e->texts, capacity);
        if (!texts)
            return DAB_FAIL_MEMORY();
        e->texts = texts;
        e->text_capacity = capacity;
    }
    memcpy(e->texts + e->text_bytes, text, (size_t)fresh.bytes + 1);
    e->text_bytes += (size_t)fresh.bytes + 1;
    e->entries[e->count] = fresh;
    *slot = ++e->count;
    return DAB_OK;
}

/* The index of a text's entry, which gets `code` if it is new. */
static inline dab_status find(encoder *e, const char *text, uint64_t code, uint32_t *index) {
    if (e->count == e->capacity)
        DAB_TRY(grow(e));
    const uint32_t bytes = (uint32_t)strlen(text);
    /* The address differs from run to run, so no file can be made to collide. */
    const uint32_t hash = (uint32_t)XXH3_64bits_withSeed(text, bytes, (uintptr_t)e);
    for (uint32_t at = hash;; at++) {
        uint32_t *const slot = &e->slots[at & (2 * e->capacity - 1)];
        if (!*slot)
            DAB_TRY(add(e, text, (entry){code, e->text_bytes, bytes, hash}, slot));
        const entry *const found = &e->entries[ *index = *slot - 1];
        if (found->hash == hash && found->bytes == bytes &&
            !memcmp(e->texts + found->offset, text, bytes))
            return DAB_OK;
    }
}

static dab_status recall(dab_column *column, encoder *e, size_t share) {
    for (; e->next_recalled < e->past_recalled && e->allowance && memory_of(e) < share / 2;
         e->next_recalled++) {
        const char *text;
        uint32_t index;
        DAB_TRY(dab_dictionary_text(column, e->next_recalled, &text));
        DAB_TRY(find(e, text, e->next_recalled, &index));
        e->allowance = dab_less(e->allowance, strlen(text) + 1);
    }
    return DAB_OK;
}

/* ---- Numbering new texts ---- */

/* The entries that a batch has added. */
typedef struct newcomers {
    entry *entries;
    uint32_t count;
    uint32_t repeats; /* rows that have the same new text as the row before */
    const char *texts;
    uint64_t *keys; /* which end up in the order of the codes */
    uint64_t *spare;
} newcomers;

static entry *entry_of(const newcomers *fresh, uint64_t key) {
    return &fresh->entries[dab_low(key, INDEX_BITS)];
}

static void sort_keys(const newcomers *fresh, uint64_t *keys, size_t n) {
    memmove(keys, dab_sort(keys, fresh->spare, n), n * sizeof *keys);
}

/* Sorts texts that agree up to `depth`, as far as the bounds of a page can tell them apart. */
static void sort_by_text(const newcomers *fresh, uint64_t *keys, size_t n, uint32_t depth) {
    uint64_t differing = 0;
    for (size_t i = 0; i < n; i++) {
        const entry *const each = entry_of(fresh, keys[i]);
        uint64_t bytes = 0;
        for (uint32_t at = depth; at < depth + KEY_BYTES; at++)
            bytes = bytes << 8 | (uint8_t)fresh->texts[each->offset + dab_min32(at, each->bytes)];
        keys[i] = bytes << INDEX_BITS | dab_low(keys[i], INDEX_BITS);
        differing |= keys[i] ^ keys[0];
    }
    if (differing >> INDEX_BITS)
        sort_keys(fresh, keys, n);
    for (size_t at = 0, same; at < n && depth < DAB_MOST_BOUND_BYTES; at += same) {
        for (same = 1; at + same < n && !((keys[at + same] ^ keys[at]) >> INDEX_BITS);)
            same++;
        if (same > 1)
            sort_by_text(fresh, keys + at, same, depth + KEY_BYTES);
    }
}

/* The commonest come first, as small codes leave the high slices empty. Those that came once are
 * sorted if they fill pages, so that a search can pass over most of those. But where they came in
 * runs they keep their order, in which the slices have long runs too. */
static void put_in_order(const newcomers *fresh) {
    uint32_t common = 0;
    uint64_t rare_bytes = 0;
    for (uint32_t i = 0; i < fresh->count; i++)
        if (fresh->entries[i].code > 1)
            fresh->keys[common++] = (DAB_ENCODED_TEXTS - fresh->entries[i].code) << INDEX_BITS | i;
    sort_keys(fresh, fresh->keys, common);
    for (uint32_t i = 0, at = common; i < fresh->count; i++)
        if (fresh->entries[i].code <= 1) {
            fresh->keys[at++] = i;
            rare_bytes += fresh->entries[i].bytes;
        }
    if (rare_bytes > 2 * DAB_TEXT_PAGE_BYTES && fresh->repeats < fresh->count / 2)
        sort_by_text(fresh, fresh->keys + common, fresh->count - common, 0);
}

static dab_status number_new(dab_column *column, const newcomers *fresh, const char **texts) {
    put_in_order(fresh);
    for (uint32_t i = 0; i < fresh->count; i++) {
        entry *const each = entry_of(fresh, fresh->keys[i]);
        each->code = column->dictionary->count + i;
        texts[i] = fresh->texts + each->offset;
    }
    return dab_dictionary_append(column, texts, fresh->count);
}

/* Of the entries after the first `known`. */
static dab_status store_new(dab_column *column, encoder *e, uint32_t known, uint32_t repeats) {
    const uint32_t count = e->count - known;
    if (!count)
        return DAB_OK;
    uint64_t *const keys = calloc(count, 2 * sizeof *keys);
    const char **const texts = calloc(count, sizeof *texts);
    const dab_status status = keys && texts
                                  ? number_new(column,
                                               &(newcomers){e->entries + known, count, repeats,
                                                            e->texts, keys, keys + count},
                                               texts)
                                  : DAB_FAIL_MEMORY();
    free(keys);
    free(texts);
    return status;
}

/* ---- Encoding ---- */

static dab_status open_encoder(dab_column *column) {
    DAB_TRY(dab_dictionary_open(column));
    if (column->encoder)
        return DAB_OK;
    column->encoder = malloc(sizeof *column->encoder);
    if (!column->encoder)
        return DAB_FAIL_MEMORY();
    *column->encoder =
        (encoder){.past_recalled = column->dictionary->count, .allowance = FIRST_RECALLED_BYTES};
    return DAB_OK;
}

dab_status dab_encode_texts(dab_column *column, const char *const *texts, size_t n,
                            int64_t *codes) {
    DAB_TRY(open_encoder(column));
    encoder *const e = column->encoder;
    const size_t share = share_of(column->table);
    e->allowance += n * RECALLED_BYTES_PER_ROW;
    DAB_TRY(recall(column, e, share));
    const uint32_t known = e->count;
    uint32_t repeats = 0;
    uint32_t index = UINT32_MAX;
    for (size_t i = 0; i < n; i++) {
        const uint32_t before = index;
        if (!texts[i])
            continue;
        DAB_TRY(find(e, texts[i], 0, &index));
        if (index >= known) {
            e->entries[index].code += index != before;
            repeats += index == before;
        }
        codes[i] = index;
    }
    DAB_TRY(store_new(column, e, known, repeats));
    for (size_t i = 0; i < n; i++)
        codes[i] = texts[i] ? (int64_t)e->entries[codes[i]].code : 0;
    if (memory_of(e) > share)
        forget(e);
    return DAB_OK;
}
