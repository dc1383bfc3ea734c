/* stat: each figure goes out once, as a line of text or as a member of one JSON object. */
#include "cli/command.h"
#include "cli/object.h"
#include "console/json.h"
#include "console/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LABEL_COLUMNS = 18, NUMBER_COLUMNS = 12, SKETCH_CELLS = 56, SKETCH_LEVELS = 8 };

typedef enum style { AS_TEXT, AS_JSON } style;

/* A key, with spaces for its underscores. */
static void print_label(int indent, const char *key) {
    print("%*s", indent, "");
    for (const char *c = key; *c; c++)
        print("%c", *c == '_' ? ' ' : *c);
    print("%*s ", LABEL_COLUMNS - indent - (int)strlen(key), "");
}

static void show_text(style as, const char *key, const char *text) {
    if (as == AS_JSON) {
        json_string(key, text);
        return;
    }
    print_label(0, key);
    print_quoted(text);
    print("\n");
}

static void show_number(style as, const char *key, uint64_t number) {
    if (as == AS_JSON) {
        json_number(key, number);
        return;
    }
    print_label(0, key);
    print("%" PRIu64 "\n", number);
}

/* A part of the figure above it. */
static void show_part(style as, const char *key, uint64_t part, uint64_t whole) {
    if (as == AS_JSON) {
        json_number(key, part);
        return;
    }
    print_label(2, key);
    print("%-*" PRIu64 " %5.1f%%\n", NUMBER_COLUMNS, part,
          whole ? 100 * (double)part / (double)whole : 0);
}

static void show_entropy(style as, double bits, uint64_t bytes_taken) {
    show_number(as, "entropy_bytes", (uint64_t)ceil(bits / 8));
    if (bits < 1)
        return;
    const double ratio = 8 * (double)bytes_taken / bits;
    if (as == AS_JSON) {
        json_real("ratio_to_entropy", ratio);
        return;
    }
    print_label(0, "ratio_to_entropy");
    print(ratio < 0.1 ? "%.3g\n" : "%.3f\n", ratio);
}

/* There are C(2m, m) / (m + 1) trees of m + 1 nodes. */
static double tree_entropy_bits(uint64_t nodes) {
    const double m = (double)nodes - 1;
    return nodes < 3 ? 0 : (lgamma(2 * m + 1) - lgamma(m + 1) - lgamma(m + 2)) / M_LN2;
}

static dab_status entropy_of(const object *o, double *bits) {
    if (o->kind == DAB_KIND_FID)
        return dab_fid_entropy_bits(o->fid, bits);
    if (o->kind == DAB_KIND_SEQUENCE)
        return dab_sequence_entropy_bits(o->sequence, bits);
    if (o->kind == DAB_KIND_DABTREE)
        return DAB_OK;
    uint64_t length;
    const dab_status status = object_length(o, &length);
    *bits = o->kind == DAB_KIND_TREE ? tree_entropy_bits(length / 2) : 8 * (double)length;
    return status;
}

/* ---- The density sketch ---- */

static bool locale_is_utf8(void) {
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        const char *const value = getenv(variables[i]);
        if (value && *value)
            return strcasestr(value, "utf-8") || strcasestr(value, "utf8");
    }
    return false;
}

/* Only a stretch without ones is blank. */
static void print_sketch(const double *density, size_t cells) {
    static const char *const blocks[SKETCH_LEVELS + 1] = {" ", "▁", "▂", "▃", "▄",
                                                          "▅", "▆", "▇", "█"};
    static const char *const ascii[SKETCH_LEVELS + 1] = {" ", ".", ":", "-", "=",
                                                         "+", "*", "%", "#"};
    const char *const *const marks = locale_is_utf8() ? blocks : ascii;
    double peak = 0;
    for (size_t i = 0; i < cells; i++)
        peak = fmax(peak, density[i]);
    print_label(0, "density");
    print("|");
    for (size_t i = 0; i < cells; i++)
        print("%s", marks[peak > 0 ? (size_t)ceil(SKETCH_LEVELS * (density[i] / peak)) : 0]);
    print("|\n");
    print_label(0, "peak_density");
    print("%.3g\n", peak);
}

static void show_density(style as, const double *density, size_t cells) {
    if (as == AS_TEXT) {
        print_sketch(density, cells);
        return;
    }
    json_open("density", '[');
    for (size_t i = 0; i < cells; i++)
        json_real(NULL, density[i]);
    json_close(']');
}

/* ---- An object ---- */

/* Gathered first, so that a failure prints nothing. */
typedef struct object_figures {
    dab_object_info info;
    uint64_t length;
    uint64_t distinctive; /* the ones, the different symbols or the leaves */
    double entropy_bits;
    double density[SKETCH_CELLS];
    size_t cells;
} object_figures;

static outcome measure_fid(dab_fid *fid, object_figures *f) {
    CALL(dab_fid_ones(fid, &f->distinctive));
    f->cells = f->length < SKETCH_CELLS ? (size_t)f->length : SKETCH_CELLS;
    uint64_t begin = 0;
    for (size_t i = 1; i <= f->cells; i++) {
        const uint64_t end = f->length / f->cells * i + f->length % f->cells * i / f->cells;
        uint64_t ones;
        CALL(dab_fid_count(fid, true, begin, end, &ones));
        f->density[i - 1] = (double)ones / (double)(end - begin);
        begin = end;
    }
    return DONE;
}

static outcome measure_object(const object *o, object_figures *f) {
    *f = (object_figures){.info = {.size = sizeof f->info}};
    CALL(dab_object_stat(o->txn, o->name, &f->info));
    CALL(object_length(o, &f->length));
    CALL(entropy_of(o, &f->entropy_bits));
    if (o->kind == DAB_KIND_FID)
        return measure_fid(o->fid, f);
    if (o->kind == DAB_KIND_TREE)
        CALL(dab_tree_leaves(o->tree, &f->distinctive));
    if (o->kind == DAB_KIND_SEQUENCE) {
        uint64_t counts[DAB_SYMBOLS];
        CALL(dab_sequence_counts(o->sequence, counts));
        for (size_t symbol = 0; symbol < DAB_SYMBOLS; symbol++)
            f->distinctive += counts[symbol] > 0;
    }
    return DONE;
}

static void show_object(style as, const object *o, const object_figures *f) {
    const dab_object_info *const info = &f->info;
    show_text(as, "name", o->name);
    show_text(as, "kind", dab_kind_name(o->kind));
    show_number(as, "length", f->length);
    if (o->kind == DAB_KIND_FID)
        show_number(as, "ones", f->distinctive);
    if (o->kind == DAB_KIND_SEQUENCE)
        show_number(as, "distinct_symbols", f->distinctive);
    if (o->kind == DAB_KIND_TREE) {
        show_number(as, "nodes", f->length / 2);
        show_number(as, "leaves", f->distinctive);
    }
    show_number(as, "blocks", info->blocks);
    show_number(as, "stored_bytes", info->stored_bytes);
    show_part(as, "code_bytes", info->tree_bytes, info->stored_bytes);
    show_part(as, "header_bytes", info->header_bytes, info->stored_bytes);
    show_part(as, "index_bytes", info->index_bytes, info->stored_bytes);
    show_part(as, "catalog_bytes", info->catalog_bytes, info->stored_bytes);
    if (o->kind != DAB_KIND_DABTREE)
        show_entropy(as, f->entropy_bits, info->stored_bytes);
    if (f->cells)
        show_density(as, f->density, f->cells);
}

/* ---- The store ---- */

typedef struct store_figures {
    dab_txn *txn;
    dab_status status;
    dab_store_info info;
    uint64_t objects;
    double entropy_bits;
    bool entropy_unknown; /* that of a general daB-tree is known only to its program */
} store_figures;

static bool add_object(void *context, const char *name, dab_kind kind) {
    store_figures *const f = context;
    object o;
    double bits = 0;
    f->objects++;
    if (kind == DAB_KIND_DABTREE) {
        f->entropy_unknown = true;
        return true;
    }
    f->status = open_as(f->txn, name, kind, &o);
    if (f->status == DAB_OK)
        f->status = entropy_of(&o, &bits);
    if (f->status == DAB_OK)
        f->status = close_object(&o);
    f->entropy_bits += bits;
    return f->status == DAB_OK;
}

static outcome measure_store(dab_txn *txn, store_figures *f) {
    *f = (store_figures){.txn = txn, .info = {.size = sizeof f->info}};
    CALL(dab_store_stat(txn, &f->info));
    CALL(dab_list(txn, NULL, add_object, f));
    return outcome_of(f->status);
}

static uint64_t rest_of(uint64_t whole, uint64_t parts) {
    return whole > parts ? whole - parts : 0;
}

static void show_store(style as, const store_figures *f) {
    const dab_store_info *const info = &f->info;
    const uint64_t file = info->file_bytes, live = info->live_bytes;
    const uint64_t content =
        info->block_page_bytes + info->index_page_bytes + info->catalog_page_bytes;
    show_text(as, "backend", info->backend == DAB_BACKEND_LMDB ? "lmdb" : "mmap");
    show_number(as, "format_version", info->format_version);
    show_number(as, "max_block_bytes", info->block_bytes);
    show_number(as, "objects", f->objects);
    show_number(as, "commit", info->commit_id);
    if (as == AS_JSON || info->oldest_reader < info->commit_id)
        show_number(as, "oldest_reader", info->oldest_reader);
    show_number(as, "file_bytes", file);
    show_part(as, "free_bytes", rest_of(file, live + info->pinned_bytes), file);
    show_part(as, "pinned_bytes", info->pinned_bytes, file);
    show_number(as, "live_bytes", live);
    show_part(as, "block_bytes", info->block_page_bytes, live);
    show_part(as, "index_bytes", info->index_page_bytes, live);
    show_part(as, "catalog_bytes", info->catalog_page_bytes, live);
    show_part(as, "overhead_bytes", rest_of(live, content), live);
    if (!f->entropy_unknown)
        show_entropy(as, f->entropy_bits, file);
}

outcome run_stat(session *s, const arguments *args) {
    const style as = given(args, OPTION_JSON) ? AS_JSON : AS_TEXT;
    const bool of_object = args->count > 0;
    object o;
    object_figures figures;
    store_figures totals;
    if (of_object) {
        TRY(open_object(s, TO_READ, args->operands[0].text, ANY_KIND, &o));
        TRY(measure_object(&o, &figures));
    } else {
        TRY(session_begin(s, TO_READ));
        TRY(measure_store(s->txn, &totals));
    }
    if (as == AS_JSON)
        json_open(NULL, '{');
    if (of_object)
        show_object(as, &o, &figures);
    else
        show_store(as, &totals);
    if (as == AS_JSON)
        json_close('}');
    return output_check();
}
