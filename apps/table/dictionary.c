#include "table/dictionary.h"

#include "blob/bytes.h"

#include <stdlib.h>

enum { REFILLED_BYTES = 1 << 14 /* a last page below this takes the next texts too */ };

static dab_status damaged(const dab_column *column, const char *what) {
    return DAB_FAIL(DAB_DAMAGED, "table \"%s\": the dictionary of \"%s\" %s",
                    dab_table_name(column->table), column->name, what);
}

/* ---- The outline ---- */

static dab_status list_page(dab_dictionary *dictionary, dab_text_page *page) {
    if (dictionary->page_count == dictionary->capacity) {
        const size_t capacity = 2 * dictionary->capacity + 1;
        dab_text_page *const pages = realloc(dictionary->pages, capacity * sizeof *pages);
        if (!pages)
            return DAB_FAIL_MEMORY();
        dictionary->pages = pages;
        dictionary->capacity = capacity;
    }
    page->first_code = dictionary->count;
    dictionary->count += page->count;
    dictionary->pages[dictionary->page_count++] = *page;
    return DAB_OK;
}

static dab_status read_outline(dab_column *column, uint8_t *bytes, size_t size) {
    DAB_TRY(dab_vector_read_bytes(column->parts[DAB_ROLE_OUTLINE], 0, size, bytes));
    uint64_t offset = 0;
    for (const uint8_t *at = bytes, *const end = bytes + size; at < end;) {
        dab_text_page page = {.offset = offset, .entry_offset = (uint64_t)(at - bytes)};
        if (!dab_page_read_entry(&at, end, &page))
            return damaged(column, "has a malformed outline");
        DAB_TRY(list_page(column->dictionary, &page));
        offset += page.stored_bytes;
    }
    return DAB_OK;
}

dab_status dab_dictionary_open(dab_column *column) {
    if (column->dictionary)
        return DAB_OK;
    /* Each entry has ones and zeros, which keeps its memory in proportion to what is stored. */
    const dab_vector *const outline = column->parts[DAB_ROLE_OUTLINE];
    const uint64_t size = dab_vector_length(outline) / 8;
    const uint64_t ones = dab_vector_ones(outline);
    if (dab_vector_length(outline) % 8 || size > UINT32_MAX ||
        dab_min(ones, 8 * size - ones) < size / 32)
        return damaged(column, "has a malformed outline");
    column->dictionary = calloc(1, sizeof *column->dictionary);
    uint8_t *const bytes = malloc(size + 1);
    const dab_status status =
        column->dictionary && bytes ? read_outline(column, bytes, size) : DAB_FAIL_MEMORY();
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

static dab_status fill(dab_column *column, const dab_text_page *page, uint8_t *stored) {
    dab_vector *const pages = column->parts[DAB_ROLE_PAGES];
    if (page->stored_bytes) {
        if (page->offset + page->stored_bytes > dab_vector_length(pages) / 8)
            return damaged(column, "lacks a page");
        DAB_TRY(dab_vector_read_bytes(pages, page->offset, page->stored_bytes, stored));
    }
    const dab_status status = dab_page_unpack(page, stored);
    return status == DAB_DAMAGED ? damaged(column, "has a bad page") : status;
}

dab_status dab_dictionary_load(dab_column *column, dab_text_page *page) {
    if (page->starts)
        return DAB_OK;
    page->starts = malloc(memory_of(page));
    if (!page->starts)
        return DAB_FAIL_MEMORY();
    page->plain = (char *)(page->starts + page->count);
    column->table->text_bytes += memory_of(page);
    uint8_t *const stored = malloc(page->stored_bytes + 1);
    const dab_status status = stored ? fill(column, page, stored) : DAB_FAIL_MEMORY();
    free(stored);
    if (status != DAB_OK)
        unload(column->table, page);
    return status;
}

dab_status dab_dictionary_challenger(dab_column *column, uint64_t code, const char *rival,
                                     bool descending, const char **text) {
    const dab_dictionary *const dictionary = column->dictionary;
    if (code >= dictionary->count)
        return damaged(column, "lacks the text of a row");
    dab_text_page *page = dictionary->pages;
    for (size_t span = dictionary->page_count; span > 1; span -= span / 2)
        page += page[span / 2].first_code <= code ? span / 2 : 0;
    *text = NULL;
    if (!page->starts && rival && dab_page_side(page, rival) == (descending ? 1 : -1))
        return DAB_OK;
    if (!page->starts)
        DAB_TRY(dab_dictionary_load(column, page));
    *text = dab_page_text(page, (uint32_t)(code - page->first_code));
    return DAB_OK;
}

dab_status dab_dictionary_text(dab_column *column, uint64_t code, const char **text) {
    return dab_dictionary_challenger(column, code, NULL, false, text);
}

/* ---- Writing ---- */

static dab_status append_entry(dab_vector *outline, const dab_text_page *page) {
    uint8_t entry[DAB_MOST_ENTRY_BYTES];
    return dab_vector_append_bytes(outline, entry,
                                   (size_t)(dab_page_write_entry(page, entry) - entry));
}

static dab_status end_page(dab_column *column, dab_packer *packer) {
    dab_vector *const outline = column->parts[DAB_ROLE_OUTLINE];
    dab_vector *const pages = column->parts[DAB_ROLE_PAGES];
    dab_text_page page;
    DAB_TRY(dab_packer_finish(packer, &page));
    page.offset = dab_vector_length(pages) / 8;
    if (!page.offset) /* no code can save any more of these bytes */
        DAB_TRY(dab_vector_tune(pages, DAB_TUNE_SPEED));
    page.entry_offset = dab_vector_length(outline) / 8;
    DAB_TRY(list_page(column->dictionary, &page));
    DAB_TRY(dab_vector_append_bytes(pages, packer->stored, page.stored_bytes));
    return append_entry(outline, &page);
}

static dab_status cut(dab_vector *vector, uint64_t bytes) {
    return dab_vector_splice_run(vector, 8 * bytes, dab_vector_length(vector), false, 0);
}

/* Takes a short last page back into the packer. */
static dab_status reopen_last(dab_column *column, dab_packer *packer) {
    dab_dictionary *const dictionary = column->dictionary;
    if (!dictionary->page_count)
        return DAB_OK;
    dab_text_page *const last = &dictionary->pages[dictionary->page_count - 1];
    if (last->plain_bytes >= REFILLED_BYTES)
        return DAB_OK;
    DAB_TRY(dab_dictionary_load(column, last));
    for (uint32_t i = 0; i < last->count; i++)
        (void)dab_packer_add(packer, dab_page_text(last, i));
    unload(column->table, last);
    dictionary->count -= last->count;
    dictionary->page_count--;
    DAB_TRY(cut(column->parts[DAB_ROLE_PAGES], last->offset));
    return cut(column->parts[DAB_ROLE_OUTLINE], last->entry_offset);
}

static dab_status append(dab_column *column, dab_packer *packer, const char *const *texts,
                         size_t n) {
    size_t longest = 0;
    for (size_t i = 0; i < n; i++)
        longest = dab_max(longest, strlen(texts[i]));
    DAB_TRY(dab_packer_start(packer, longest));
    DAB_TRY(reopen_last(column, packer));
    for (size_t i = 0; i < n; i++)
        if (dab_packer_add(packer, texts[i]) || i + 1 == n)
            DAB_TRY(end_page(column, packer));
    return DAB_OK;
}

dab_status dab_dictionary_append(dab_column *column, const char *const *texts, size_t n) {
    dab_packer packer = {0};
    const dab_status status = n ? append(column, &packer, texts, n) : DAB_OK;
    dab_packer_end(&packer);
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
            page->least[0] = page->greatest[0] = '\0';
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
    dab_vector *const outline = column->parts[DAB_ROLE_OUTLINE];
    DAB_TRY(cut_bad_pages(column, kept));
    DAB_TRY(cut(outline, 0));
    for (size_t i = 0; i < column->dictionary->page_count; i++)
        DAB_TRY(append_entry(outline, &column->dictionary->pages[i]));
    dab_dictionary_close(column);
    return DAB_OK;
}
