#include "table/dictionary.h"

#include "base/bytes.h"
#include "blob/bytes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    PAGE_BYTES = 1 << 16, /* a page ends with the text that reaches this */
    MOST_PAGE_BYTES = PAGE_BYTES + DAB_MAX_TEXT_BYTES,
    REFILLED_BYTES = 1 << 14, /* a last page below this takes the next texts too */
    FEWEST_SHARED = 3,        /* bytes; fewer would save less than they cost in lost matches */
    DEFLATE_LEVEL = 5
};

static dab_status damaged(const dab_column *column, const char *what) {
    return DAB_FAIL(DAB_DAMAGED, "table \"%s\": the dictionary of \"%s\" %s",
                    dab_table_name(column->table), column->name, what);
}

/* ---- The directory ---- */

static dab_status list_page(dab_dictionary *dictionary, dab_text_page page) {
    if (dictionary->page_count == dictionary->capacity) {
        const size_t capacity = 2 * dictionary->capacity + 1;
        dab_text_page *const pages = realloc(dictionary->pages, capacity * sizeof *pages);
        if (!pages)
            return DAB_FAIL_MEMORY();
        dictionary->pages = pages;
        dictionary->capacity = capacity;
    }
    page.first_code = dictionary->count;
    dictionary->count += page.count;
    dictionary->pages[dictionary->page_count++] = page;
    return DAB_OK;
}

static dab_status read_directory(dab_column *column, uint8_t *bytes, size_t size) {
    DAB_TRY(dab_vector_read_bytes(column->parts[DAB_ROLE_DIRECTORY], 0, size, bytes));
    uint64_t offset = 0;
    for (const uint8_t *at = bytes, *const end = bytes + size; at < end;) {
        const uint64_t entry_offset = (uint64_t)(at - bytes);
        uint64_t count;
        uint64_t plain;
        uint64_t stored;
        if (!dab_load_varint(&at, end, &count) || !dab_load_varint(&at, end, &plain) ||
            !dab_load_varint(&at, end, &stored) || count - 1 >= PAGE_BYTES || plain < count ||
            plain > MOST_PAGE_BYTES || stored > compressBound(PAGE_BYTES + MOST_PAGE_BYTES) ||
            (!stored && plain != count))
            return damaged(column, "has a malformed directory");
        DAB_TRY(list_page(column->dictionary,
                          (dab_text_page){0, offset, entry_offset, (uint32_t)count,
                                          (uint32_t)stored, (uint32_t)plain, NULL, NULL}));
        offset += stored;
    }
    return DAB_OK;
}

dab_status dab_dictionary_open(dab_column *column) {
    if (column->dictionary)
        return DAB_OK;
    /* Each entry has ones, which keeps its memory in proportion to what is stored. */
    const dab_vector *const directory = column->parts[DAB_ROLE_DIRECTORY];
    const uint64_t size = dab_vector_length(directory) / 8;
    const uint64_t ones = dab_vector_ones(directory);
    if (dab_vector_length(directory) % 8 || size > UINT32_MAX || ones < size / 8 || ones > 7 * size)
        return damaged(column, "has a malformed directory");
    column->dictionary = calloc(1, sizeof *column->dictionary);
    uint8_t *const bytes = malloc(size + 1);
    const dab_status status =
        column->dictionary && bytes ? read_directory(column, bytes, size) : DAB_FAIL_MEMORY();
    free(bytes);
    if (status != DAB_OK)
        dab_dictionary_close(column);
    return status;
}

dab_status dab_table_require_texts(dab_table *table, const char *name, dab_column **column) {
    DAB_TRY(dab_table_require(table, name, column));
    dab_table_trim_texts(table, DAB_KEPT_TEXT_BYTES);
    return (*column)->type == DAB_TYPE_TEXT ? dab_dictionary_open(*column) : DAB_OK;
}

/* ---- Pages in memory ---- */

static size_t memory_of(const dab_text_page *page) {
    return page->count * sizeof *page->starts + page->plain_bytes;
}

static void unload(dab_table *table, dab_text_page *page) {
    table->text_bytes -= page->starts ? memory_of(page) : 0;
    free(page->starts);
    page->starts = NULL;
}

static void unload_all(dab_column *column) {
    for (size_t i = 0; column->dictionary && i < column->dictionary->page_count; i++)
        unload(column->table, &column->dictionary->pages[i]);
}

void dab_dictionary_close(dab_column *column) {
    unload_all(column);
    if (column->dictionary)
        free(column->dictionary->pages);
    free(column->dictionary);
    column->dictionary = NULL;
}

void dab_table_trim_texts(dab_table *table, size_t most_bytes) {
    if (table->text_bytes > most_bytes)
        for (uint32_t i = 0; i < table->column_count; i++)
            unload_all(table->columns[i]);
}

/* `packed` has a byte for each text, of how many it shares with the one before, and then the rests.
 */
static bool unpack(const dab_text_page *page, const uint8_t *packed, size_t bytes) {
    size_t from = page->count;
    uint32_t at = 0;
    for (uint32_t i = 0, before = 0; i < page->count; i++) {
        const uint8_t *const end = from < bytes ? memchr(packed + from, 0, bytes - from) : NULL;
        if (!end)
            return false;
        const uint32_t shared = packed[i];
        const uint32_t rest = (uint32_t)(end + 1 - (packed + from));
        if (shared > dab_less32(at - before, 1) || shared + rest > page->plain_bytes - at)
            return false;
        memcpy(page->plain + at, page->plain + before, shared);
        memcpy(page->plain + at + shared, packed + from, rest);
        before = page->starts[i] = at;
        at += shared + rest;
        from += rest;
    }
    return from == bytes && at == page->plain_bytes;
}

static size_t most_packed(const dab_text_page *page) {
    return (size_t)page->count + page->plain_bytes;
}

/* `room` takes the packed bytes, which start as zeros, and then the stored ones. */
static dab_status fill(dab_column *column, const dab_text_page *page, uint8_t *room) {
    dab_vector *const pages = column->parts[DAB_ROLE_PAGES];
    uLongf bytes = most_packed(page);
    uint8_t *const stored = room + bytes;
    int result = Z_OK;
    if (page->stored_bytes) {
        if (page->offset + page->stored_bytes > dab_vector_length(pages) / 8)
            return damaged(column, "lacks a page");
        DAB_TRY(dab_vector_read_bytes(pages, page->offset, page->stored_bytes, stored));
        result = uncompress(room, &bytes, stored, page->stored_bytes);
    }
    if (result == Z_MEM_ERROR)
        return DAB_FAIL_MEMORY();
    return result == Z_OK && unpack(page, room, bytes) ? DAB_OK : damaged(column, "has a bad page");
}

dab_status dab_dictionary_load(dab_column *column, dab_text_page *page) {
    if (page->starts)
        return DAB_OK;
    page->starts = malloc(memory_of(page));
    if (!page->starts)
        return DAB_FAIL_MEMORY();
    page->plain = (char *)(page->starts + page->count);
    column->table->text_bytes += memory_of(page);
    uint8_t *const room = calloc(most_packed(page) + page->stored_bytes, 1);
    const dab_status status = room ? fill(column, page, room) : DAB_FAIL_MEMORY();
    free(room);
    if (status != DAB_OK)
        unload(column->table, page);
    return status;
}

dab_status dab_dictionary_text(dab_column *column, uint64_t code, const char **text) {
    const dab_dictionary *const dictionary = column->dictionary;
    if (code >= dictionary->count)
        return damaged(column, "lacks the text of a row");
    dab_text_page *page = dictionary->pages;
    for (size_t span = dictionary->page_count; span > 1; span -= span / 2)
        page += page[span / 2].first_code <= code ? span / 2 : 0;
    if (!page->starts)
        DAB_TRY(dab_dictionary_load(column, page));
    *text = dab_page_text(page, (uint32_t)(code - page->first_code));
    return DAB_OK;
}

/* ---- Writing ---- */

typedef struct writer {
    dab_vector *directory;
    dab_vector *pages;
    dab_dictionary *dictionary; /* that lists what is written, or NULL */
    dab_text_page page;         /* that is being filled */
    uint8_t *packed;
    uint8_t *stored;
} writer;

/* It gives memory to a writer for one page, which takes `extra` bytes more than a full one. */
static dab_status start_writer(writer *w, size_t extra) {
    const size_t most = PAGE_BYTES + extra;
    w->page.plain = malloc(most + (PAGE_BYTES + most) + compressBound(PAGE_BYTES + most));
    if (!w->page.plain)
        return DAB_FAIL_MEMORY();
    w->packed = (uint8_t *)w->page.plain + most;
    w->stored = w->packed + PAGE_BYTES + most;
    return DAB_OK;
}

/* As unpack() reads it. Returns the bytes. */
static size_t pack(const dab_text_page *page, uint8_t *packed) {
    char *to = (char *)packed + page->count;
    const char *before = "";
    const char *text = page->plain;
    for (uint32_t i = 0; i < page->count; i++) {
        uint8_t shared = 0;
        while (shared < UINT8_MAX && text[shared] && text[shared] == before[shared])
            shared++;
        packed[i] = shared < FEWEST_SHARED ? 0 : shared;
        to = stpcpy(to, text + packed[i]) + 1;
        before = text;
        text += strlen(text) + 1;
    }
    return (size_t)(to - (char *)packed);
}

static dab_status append_entry(dab_vector *directory, const dab_text_page *page) {
    uint8_t entry[DAB_MOST_ENTRY_BYTES];
    const uint8_t *const end =
        dab_store_varint(dab_store_varint(dab_store_varint(entry, page->count), page->plain_bytes),
                         page->stored_bytes);
    return dab_vector_append_bytes(directory, entry, (size_t)(end - entry));
}

static dab_status end_page(writer *w) {
    dab_text_page page = w->page;
    uLongf stored = page.plain_bytes == page.count ? 0 : compressBound(most_packed(&page));
    if (!page.count)
        return DAB_OK;
    if (stored &&
        compress2(w->stored, &stored, w->packed, pack(&page, w->packed), DEFLATE_LEVEL) != Z_OK)
        return DAB_FAIL_MEMORY();
    page.stored_bytes = (uint32_t)stored;
    w->page.count = w->page.plain_bytes = 0;
    if (w->dictionary) {
        page.offset = dab_vector_length(w->pages) / 8;
        page.entry_offset = dab_vector_length(w->directory) / 8;
        DAB_TRY(list_page(w->dictionary, page));
    }
    if (w->pages)
        DAB_TRY(dab_vector_append_bytes(w->pages, w->stored, stored));
    return w->directory ? append_entry(w->directory, &page) : DAB_OK;
}

static dab_status put_text(writer *w, const char *text) {
    const size_t bytes = strlen(text) + 1;
    memcpy(w->page.plain + w->page.plain_bytes, text, bytes);
    w->page.plain_bytes += (uint32_t)bytes;
    w->page.count++;
    return w->page.plain_bytes >= PAGE_BYTES ? end_page(w) : DAB_OK;
}

static dab_status cut(dab_vector *vector, uint64_t bytes) {
    return dab_vector_splice_run(vector, 8 * bytes, dab_vector_length(vector), false, 0);
}

/* Takes a short last page back into the writer. */
static dab_status reopen_last(dab_column *column, writer *w) {
    dab_dictionary *const dictionary = column->dictionary;
    if (!dictionary->page_count)
        return DAB_OK;
    dab_text_page *const last = &dictionary->pages[dictionary->page_count - 1];
    if (last->plain_bytes >= REFILLED_BYTES)
        return DAB_OK;
    DAB_TRY(dab_dictionary_load(column, last));
    memcpy(w->page.plain, last->plain, last->plain_bytes);
    w->page.plain_bytes = last->plain_bytes;
    w->page.count = last->count;
    unload(column->table, last);
    dictionary->count -= last->count;
    dictionary->page_count--;
    DAB_TRY(cut(w->pages, last->offset));
    return cut(w->directory, last->entry_offset);
}

static dab_status append(dab_column *column, writer *w, const char *const *texts, size_t n) {
    size_t longest = 0;
    for (size_t i = 0; i < n; i++)
        longest = dab_max(longest, strlen(texts[i]));
    DAB_TRY(start_writer(w, longest));
    DAB_TRY(reopen_last(column, w));
    for (size_t i = 0; i < n; i++)
        DAB_TRY(put_text(w, texts[i]));
    return end_page(w);
}

dab_status dab_dictionary_append(dab_column *column, const char *const *texts, size_t n) {
    writer w = {.directory = column->parts[DAB_ROLE_DIRECTORY],
                .pages = column->parts[DAB_ROLE_PAGES],
                .dictionary = column->dictionary};
    const dab_status status = n ? append(column, &w, texts, n) : DAB_OK;
    free(w.page.plain);
    return status;
}

static dab_status copy(dab_column *column, const uint64_t *kept, writer *w) {
    DAB_TRY(start_writer(w, MOST_PAGE_BYTES));
    for (uint64_t code = 0; code < column->dictionary->count; code++) {
        const char *text = "";
        if (kept[code / 64] >> code % 64 & 1)
            DAB_TRY(dab_dictionary_text(column, code, &text));
        DAB_TRY(put_text(w, text));
        dab_table_trim_texts(column->table, DAB_KEPT_TEXT_BYTES);
    }
    return end_page(w);
}

dab_status dab_dictionary_copy(dab_column *column, const uint64_t *kept, dab_vector *directory,
                               dab_vector *pages) {
    writer w = {.directory = directory, .pages = pages};
    const dab_status status = copy(column, kept, &w);
    free(w.page.plain);
    return status;
}

/* ---- Salvaging ---- */

/* From the last page to the first, so that cutting one out moves none that is yet to be read. */
static dab_status cut_bad_pages(dab_column *column, uint64_t *kept) {
    dab_vector *const pages = column->parts[DAB_ROLE_PAGES];
    uint64_t end = dab_vector_length(pages); /* of what lies before the good pages so far */
    for (size_t i = column->dictionary->page_count; i--;) {
        dab_text_page *const page = &column->dictionary->pages[i];
        const dab_status status = page->stored_bytes ? dab_dictionary_load(column, page) : DAB_OK;
        DAB_TRY(status == DAB_DAMAGED ? DAB_OK : status);
        unload(column->table, page);
        if (status == DAB_DAMAGED) {
            page->stored_bytes = 0;
            page->plain_bytes = page->count;
            continue;
        }
        for (uint64_t code = page->first_code; code < page->first_code + page->count; code++)
            kept[code / 64] |= UINT64_C(1) << code % 64;
        if (!page->stored_bytes)
            continue;
        DAB_TRY(
            dab_vector_splice_run(pages, 8 * (page->offset + page->stored_bytes), end, false, 0));
        end = 8 * page->offset;
    }
    return dab_vector_splice_run(pages, 0, end, false, 0);
}

dab_status dab_dictionary_salvage(dab_column *column, uint64_t *kept) {
    dab_vector *const directory = column->parts[DAB_ROLE_DIRECTORY];
    DAB_TRY(cut_bad_pages(column, kept));
    DAB_TRY(cut(directory, 0));
    for (size_t i = 0; i < column->dictionary->page_count; i++)
        DAB_TRY(append_entry(directory, &column->dictionary->pages[i]));
    dab_dictionary_close(column);
    return DAB_OK;
}
