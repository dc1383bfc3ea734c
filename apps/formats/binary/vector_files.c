/* Files of deletion vectors: listing what one holds, and importing the vector that is chosen. */
#include "base/error.h"
#include "formats/binary/deletion_vector.h"
#include "formats/binary/puffin.h"
#include "formats/codecs.h"
#include "formats/detect.h"
#include "formats/import.h"
#include "formats/text/blanks.h"

#include <inttypes.h>
#include <stdio.h>

enum { DELTA_VERSION = 1, LISTING_BYTES = 440, SHOWN_PATH_BYTES = 60 };

typedef struct vector_file {
    dab_source *source;
    dab_spool *spool;
    uint64_t size;
    uint64_t count; /* of the vectors visited so far */
} vector_file;

/* ---- Walking ---- */

static dab_status walk_frames(vector_file *file, uint64_t offset, dab_vector_visit_fn *visit) {
    while (offset < file->size) {
        dab_deletion_vector vector = {.offset = offset, .bytes = UINT64_MAX, .ones = UINT64_MAX};
        uint8_t head[DAB_FRAME_HEAD_BYTES];
        if (file->size - offset >= sizeof head) {
            DAB_TRY(dab_spool_read(file->spool, offset, head, sizeof head));
            DAB_TRY(dab_frame_measure(file->source, offset, head, &vector.bytes));
        }
        if (vector.bytes > file->size - offset)
            return DAB_FAIL_INPUT(file->source, 0,
                                  "the deletion vector at byte %" PRIu64
                                  " is cut short, or its length is wrong",
                                  offset);
        DAB_TRY(dab_source_poll(file->source));
        DAB_TRY(visit(file, &vector));
        offset += vector.bytes;
    }
    return DAB_OK;
}

/* `file` starts a struct that `visit` knows. */
static dab_status walk(vector_file *file, const char *folder, dab_vector_visit_fn *visit) {
    dab_bytes start;
    DAB_TRY(dab_source_peek(file->source, DAB_FRAME_HEAD_BYTES, &start));
    const bool is_puffin = dab_starts_with(start, DAB_PUFFIN_MAGIC);
    /* The length of a long bare frame starts as the version does. */
    const bool is_delta =
        start.count && start.at[0] == DELTA_VERSION &&
        !(start.count >= DAB_FRAME_HEAD_BYTES && dab_starts_with(dab_after(start, 4), "\xd1\xd3"));
    DAB_TRY(dab_source_spool(file->source, folder, &file->spool, &file->size));
    return is_puffin ? dab_puffin_walk(file->source, file->spool, file->size, visit, file)
                     : walk_frames(file, is_delta, visit);
}

static dab_status read_vector(const vector_file *file, dab_builder *builder,
                              dab_deletion_vector *vector) {
    uint64_t ones;
    dab_spool_select(file->spool, vector->offset, vector->bytes);
    DAB_TRY(dab_frame_read(file->source, builder, vector->offset, vector->bytes, &ones));
    if (vector->ones != UINT64_MAX && vector->ones != ones)
        return DAB_FAIL_INPUT(file->source, 0,
                              "the deletion vector at byte %" PRIu64 " has %" PRIu64
                              " ids, but the footer gives its cardinality as %" PRIu64,
                              vector->offset, ones, vector->ones);
    vector->ones = ones;
    return DAB_OK;
}

/* ---- Listing ---- */

typedef struct listing {
    vector_file file;
    dab_deletion_vector_fn *tell;
    void *context;
} listing;

static dab_status list_vector(void *context, dab_deletion_vector *vector) {
    listing *const l = context;
    vector->number = ++l->file.count;
    DAB_TRY(read_vector(&l->file, NULL, vector));
    if (!l->tell(l->context, vector))
        return DAB_FAIL(DAB_CANCELLED, "%s: cancelled", dab_source_name(l->file.source));
    return DAB_OK;
}

dab_status dab_list_deletion_vectors(dab_source *source, const dab_import_options *options,
                                     dab_deletion_vector_fn *visit, void *context) {
    DAB_REQUIRE(source);
    DAB_REQUIRE(visit);
    dab_import_options all;
    dab_format format = DAB_FORMAT_DELETION_VECTOR;
    listing l = {{.source = source}, visit, context};
    DAB_TRY(dab_import_options_read(options, &all));
    DAB_TRY(dab_detect_format(source, &format));
    return walk(&l.file, all.temp_dir, list_vector);
}

/* ---- Choosing ---- */

typedef struct choice {
    vector_file file;
    const char *wish; /* or NULL */
    uint64_t matches;
    dab_deletion_vector chosen;
    char listing[LISTING_BYTES];
    bool listing_is_full;
} choice;

static bool is_wished(const char *wish, const dab_deletion_vector *vector) {
    char name[sizeof "@18446744073709551615"];
    (void)snprintf(name, sizeof name, wish[0] == '@' ? "@%" PRIu64 : "%" PRIu64,
                   wish[0] == '@' ? vector->offset : vector->number);
    if (strcmp(wish, name) == 0)
        return true;
    if (!vector->data_file || !wish[strspn(wish, "0123456789")])
        return false;
    const dab_bytes path = {(const uint8_t *)vector->data_file, strlen(vector->data_file)};
    return dab_ends_with(path, wish) &&
           (path.count == strlen(wish) || path.at[path.count - strlen(wish) - 1] == '/');
}

static void add_to_listing(choice *c, const dab_deletion_vector *vector) {
    const char *const path = vector->data_file ? vector->data_file : "";
    const char *const slash = strrchr(path, '/');
    const size_t used = strlen(c->listing);
    if (c->listing_is_full)
        return;
    const int added =
        snprintf(c->listing + used, LISTING_BYTES - used, "%s%" PRIu64 " at @%" PRIu64 "%s%.*s",
                 used ? ", " : "", vector->number, vector->offset, *path ? " for " : "",
                 SHOWN_PATH_BYTES, slash ? slash + 1 : path);
    c->listing_is_full = used + (size_t)added >= LISTING_BYTES;
    if (c->listing_is_full)
        c->listing[used] = 0;
}

static dab_status consider(void *context, dab_deletion_vector *vector) {
    choice *const c = context;
    vector->number = ++c->file.count;
    add_to_listing(c, vector);
    if (!c->wish || is_wished(c->wish, vector)) {
        c->matches++;
        c->chosen = *vector;
    }
    return DAB_OK;
}

dab_status dab_read_deletion_vector(dab_builder *builder, const dab_import_options *options) {
    choice c = {{.source = builder->source}, .wish = options->vector};
    DAB_TRY(walk(&c.file, options->temp_dir, consider));
    if (c.matches == 1)
        return read_vector(&c.file, builder, &c.chosen);
    if (!c.file.count)
        return DAB_FAIL_INPUT(builder->source, 0, "this holds no deletion vector");
    const char *const more = c.listing_is_full ? ", and more that `dabdb vectors` lists" : "";
    if (c.wish)
        return DAB_FAIL_INPUT(builder->source, 0,
                              "%s is \"%.80s\": give --vector the number of one of %s%s",
                              c.matches ? "more than one deletion vector" : "no deletion vector",
                              c.wish, c.listing, more);
    return DAB_FAIL_INPUT(builder->source, 0,
                          "this holds %" PRIu64
                          " deletion vectors: choose one with --vector N. They are %s%s",
                          c.file.count, c.listing, more);
}
