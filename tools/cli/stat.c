/* stat: each figure goes out once, as a line of text or as a member of one JSON object. */
#include "cli/command.h"
#include "cli/object.h"
#include "console/json.h"
#include "console/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LABEL_COLUMNS = 18, NUMBER_COLUMNS = 12, SKETCH_LEVELS = 8 };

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

static outcome measure_object(const object *o, object_figures *f) {
    *f = (object_figures){.info = {.size = sizeof f->info}};
    CALL(dab_object_stat(o->txn, o->name, &f->info));
    CALL(dab_tuning_of(o->txn, o->name, &f->tuning));
    CALL(object_length(o, &f->length));
    const kind_commands *const kind = commands_of(o->kind);
    if (kind->entropy_bits)
        CALL(kind->entropy_bits(o, &f->entropy_bits));
    if (kind->measure)
        CALL(kind->measure(o, f));
    return DONE;
}

static void show_columns(style as, const object_figures *f) {
    if (as == AS_JSON)
        json_open("columns", '[');
    for (const column_figures *c = f->columns; c < f->columns + f->column_count; c++) {
        const char *const type = dab_column_type_name(c->info.type);
        if (as == AS_TEXT) {
            print_label(0, "column");
            print("%-*" PRIu64 " %-10s ", NUMBER_COLUMNS, c->bytes, type);
            print_quoted(c->info.name);
            print("\n");
            continue;
        }
        json_open(NULL, '{');
        json_string("name", c->info.name);
        json_string("type", type);
        if (c->info.type == DAB_TYPE_DECIMAL)
            json_number("scale", c->info.scale);
        json_number("stored_bytes", c->bytes);
        json_close('}');
    }
    if (as == AS_JSON)
        json_close(']');
}

static void show_object(style as, const object *o, const object_figures *f) {
    const dab_object_info *const info = &f->info;
    show_text(as, "name", o->name);
    show_text(as, "kind", dab_kind_name(o->kind));
    show_number(as, "length", f->length);
    for (size_t i = 0; i < MAX_COUNTS && f->counts[i].key; i++)
        show_number(as, f->counts[i].key, f->counts[i].count);
    show_text(as, "tuning", f->tuning == DAB_TUNE_SPEED ? "speed" : "size");
    show_number(as, "blocks", info->blocks);
    show_number(as, "stored_bytes", info->stored_bytes);
    show_part(as, "code_bytes", info->tree_bytes, info->stored_bytes);
    show_part(as, "header_bytes", info->header_bytes, info->stored_bytes);
    show_part(as, "index_bytes", info->index_bytes, info->stored_bytes);
    show_part(as, "catalog_bytes", info->catalog_bytes, info->stored_bytes);
    if (commands_of(o->kind)->entropy_bits)
        show_entropy(as, f->entropy_bits, info->stored_bytes);
    if (f->cells)
        show_density(as, f->density, f->cells);
    if (f->has_columns)
        show_columns(as, f);
}

/* ---- The store ---- */

typedef struct store_figures {
    dab_txn *txn;
    dab_status status;
    dab_store_info info;
    uint64_t objects;
    double entropy_bits;
    bool entropy_unknown; /* for some object */
} store_figures;

static bool add_object(void *context, const char *name, dab_kind kind) {
    store_figures *const f = context;
    object o;
    double bits = 0;
    f->objects++;
    if (!commands_of(kind)->entropy_bits) {
        f->entropy_unknown = true;
        return true;
    }
    f->status = open_as(f->txn, name, kind, &o);
    if (f->status == DAB_OK)
        f->status = commands_of(kind)->entropy_bits(&o, &bits);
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
