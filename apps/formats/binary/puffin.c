#include "formats/binary/puffin.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/binary/lz4.h"
#include "formats/text/blanks.h"
#include "formats/text/json.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAGIC_BYTES = sizeof DAB_PUFFIN_MAGIC - 1,
    FLAGS_AT = 4, /* in the tail, after the size */
    TAIL_BYTES = 8 + MAGIC_BYTES,
    COMPRESSED = 1
};

static const uint64_t absent = UINT64_MAX;

#define REFUSE(source, ...) DAB_FAIL_INPUT(source, 0, "not a sound Puffin file: " __VA_ARGS__)

typedef struct footer {
    dab_source *source;
    uint64_t start;
    dab_vector_visit_fn *visit;
    void *context;
    bool is_vector;
    bool is_compressed;
    dab_deletion_vector blob;
    char data_file[DAB_JSON_TEXT_BYTES + 1];
} footer;

static dab_status read_number(const footer *f, const dab_json_event *event, uint64_t *number) {
    bool sound = event->text.count != 0;
    *number = 0;
    for (size_t i = 0; sound && i < event->text.count; i++) {
        const uint32_t digit = event->text.at[i] - (unsigned)'0';
        sound = digit < 10 && *number <= INT64_MAX / 10;
        *number = *number * 10 + digit;
    }
    return sound ? DAB_OK : REFUSE(f->source, "%s is no whole number", event->path);
}

static dab_status end_blob(footer *f) {
    if (!f->is_vector)
        return DAB_OK;
    if (f->blob.offset < MAGIC_BYTES || f->blob.offset > f->start ||
        f->blob.bytes > f->start - f->blob.offset)
        return REFUSE(f->source, "its footer puts a deletion vector outside the blobs");
    if (f->is_compressed)
        return REFUSE(f->source, "a deletion vector is compressed, which the format forbids");
    return f->visit(f->context, &f->blob);
}

static dab_status take_event(void *context, const dab_json_event *event) {
    footer *const f = context;
    const char *const path = event->path;
    if (strcmp(path, "blobs") == 0 && event->kind == DAB_JSON_OBJECT_END)
        return end_blob(f);
    if (strcmp(path, "blobs") == 0) {
        f->blob = (dab_deletion_vector){.offset = absent, .bytes = absent, .ones = absent};
        f->is_vector = f->is_compressed = false;
    } else if (strcmp(path, "blobs.type") == 0) {
        static const char type[] = "deletion-vector-v1";
        f->is_vector = event->text.count == strlen(type) && dab_starts_with(event->text, type);
    } else if (strcmp(path, "blobs.compression-codec") == 0) {
        f->is_compressed = event->kind == DAB_JSON_STRING;
    } else if (strcmp(path, "blobs.offset") == 0) {
        return read_number(f, event, &f->blob.offset);
    } else if (strcmp(path, "blobs.length") == 0) {
        return read_number(f, event, &f->blob.bytes);
    } else if (strcmp(path, "blobs.properties.cardinality") == 0) {
        return read_number(f, event, &f->blob.ones);
    } else if (strcmp(path, "blobs.properties.referenced-data-file") == 0) {
        memcpy(f->data_file, event->text.at, event->text.count);
        f->data_file[event->text.count] = 0;
        f->blob.data_file = f->data_file;
    }
    return DAB_OK;
}

static dab_status walk_payload(footer *f, dab_bytes payload, bool compressed) {
    uint8_t *expanded = NULL;
    if (compressed) {
        DAB_TRY(dab_lz4_expand(f->source, payload, DAB_MAX_PUFFIN_FOOTER_BYTES, &expanded,
                               &payload.count));
        payload.at = expanded;
    }
    dab_scanner scanner = dab_scanner_over(&(dab_scanner){.source = f->source}, payload);
    const dab_status status = dab_json_walk(&scanner, take_event, f);
    free(expanded);
    return status;
}

dab_status dab_puffin_walk(dab_source *source, const dab_spool *spool, uint64_t size,
                           dab_vector_visit_fn *visit, void *context) {
    uint8_t tail[TAIL_BYTES] = {0};
    if (size >= 2 * MAGIC_BYTES + TAIL_BYTES)
        DAB_TRY(dab_spool_read(spool, size - TAIL_BYTES, tail, TAIL_BYTES));
    if (memcmp(tail + TAIL_BYTES - MAGIC_BYTES, DAB_PUFFIN_MAGIC, MAGIC_BYTES) != 0)
        return REFUSE(source, "it does not end with a footer, and may be cut short");
    const uint32_t flags = dab_load32(tail + FLAGS_AT);
    const size_t bytes = dab_load32(tail);
    if (flags & ~(uint32_t)COMPRESSED)
        return DAB_FAIL_INPUT(source, 0, "this Puffin file has the unknown flags 0x%08x", flags);
    if (bytes > size - (2 * MAGIC_BYTES + TAIL_BYTES))
        return REFUSE(source, "its footer claims %zu bytes", bytes);
    if (bytes > DAB_MAX_PUFFIN_FOOTER_BYTES)
        return DAB_FAIL_PAST_LIMIT(source, 0, "the Puffin footer is longer than %d MiB",
                                   DAB_MAX_PUFFIN_FOOTER_BYTES >> 20);
    footer f = {source, size - TAIL_BYTES - bytes - MAGIC_BYTES, visit, .context = context};
    uint8_t *const copy = malloc(MAGIC_BYTES + bytes);
    if (!copy)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_spool_read(spool, f.start, copy, MAGIC_BYTES + bytes);
    if (status == DAB_OK && memcmp(copy, DAB_PUFFIN_MAGIC, MAGIC_BYTES) != 0)
        status = REFUSE(source, "its footer does not start where its size says");
    if (status == DAB_OK)
        status = walk_payload(&f, (dab_bytes){copy + MAGIC_BYTES, bytes}, flags & COMPRESSED);
    free(copy);
    return status;
}
