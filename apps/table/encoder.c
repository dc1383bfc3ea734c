#include "table/encoder.h"

#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    BUDGET_BYTES = 48 << 20, /* for all columns of a table */
    /* A small change must not pay for reading a large dictionary. */
    FIRST_RECALLED_BYTES = 1 << 20,
    RECALLED_BYTES_PER_ROW = 256
};

typedef struct entry {
    uint64_t code; /* while it is new: how often it has come */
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
        sharers += table->columns[i]->type == DAB_TYPE_TEXT;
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

static int commonest_first(const void *a, const void *b) {
    const entry *const x = *(const entry *const *)a;
    const entry *const y = *(const entry *const *)b;
    return x->code != y->code ? (x->code < y->code) - (x->code > y->code) : (x > y) - (x < y);
}

static dab_status number_new(dab_column *column, encoder *e, uint32_t known, entry **fresh,
                             const char **texts) {
    const uint32_t count = e->count - known;
    /* Those that came once keep their order, and need no sorting. */
    uint32_t repeated = 0;
    for (uint32_t i = known; i < e->count; i++)
        if (e->entries[i].code > 1)
            fresh[repeated++] = &e->entries[i];
    qsort(fresh, repeated, sizeof(entry *), commonest_first);
    for (uint32_t i = known, at = repeated; i < e->count; i++)
        if (e->entries[i].code <= 1)
            fresh[at++] = &e->entries[i];
    for (uint32_t i = 0; i < count; i++) {
        fresh[i]->code = column->dictionary->count + i;
        texts[i] = e->texts + fresh[i]->offset;
    }
    return dab_dictionary_append(column, texts, count);
}

/* Of the entries after the first `known`. */
static dab_status store_new(dab_column *column, encoder *e, uint32_t known) {
    if (e->count == known)
        return DAB_OK;
    entry **const fresh = calloc(e->count - known, sizeof(entry *));
    const char **const texts = calloc(e->count - known, sizeof *texts);
    const dab_status status =
        fresh && texts ? number_new(column, e, known, fresh, texts) : DAB_FAIL_MEMORY();
    free(fresh);
    free(texts);
    return status;
}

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
    for (size_t i = 0; i < n; i++) {
        uint32_t index;
        if (!texts[i])
            continue;
        DAB_TRY(find(e, texts[i], 0, &index));
        if (index >= known)
            e->entries[index].code++;
        codes[i] = index;
    }
    DAB_TRY(store_new(column, e, known));
    for (size_t i = 0; i < n; i++)
        codes[i] = texts[i] ? (int64_t)e->entries[codes[i]].code : 0;
    if (memory_of(e) > share)
        forget(e);
    return DAB_OK;
}
