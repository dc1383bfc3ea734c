/* FIDs, as sets and as bit vectors. */
#include "callbacks.h"

CALL(fid_create, QUICK, TAKES(TXN, TEXT, NUMBER), FID) {
    return dab_fid_create(in[0].txn, in[1].text, in[2].number, &out->fid);
}

CALL(fid_open, QUICK, TAKES(TXN, TEXT), FID) {
    return dab_fid_open(in[0].txn, in[1].text, &out->fid);
}

/* ---- Queries ---- */

CALL(fid_length, QUICK, TAKES(FID), NUMBER) {
    return dab_fid_length(in[0].fid, &out->number);
}

CALL(fid_ones, QUICK, TAKES(FID), NUMBER) {
    return dab_fid_ones(in[0].fid, &out->number);
}

CALL(fid_entropy_bits, QUICK, TAKES(FID), REAL) {
    return dab_fid_entropy_bits(in[0].fid, &out->real);
}

CALL(fid_get, QUICK, TAKES(FID, NUMBER), FLAG) {
    return dab_fid_get(in[0].fid, in[1].number, &out->flag);
}

#define BIT_QUERY(name, gives)                                                                     \
    CALL(name, QUICK, TAKES(FID, FLAG, NUMBER), gives) {                                           \
        return dab_##name(in[0].fid, in[1].flag, in[2].number, &out->number);                      \
    }

BIT_QUERY(fid_rank, NUMBER)
BIT_QUERY(fid_select, NUMBER)
BIT_QUERY(fid_next, ANSWER)
BIT_QUERY(fid_prev, ANSWER)

CALL(fid_count, QUICK, TAKES(FID, FLAG, NUMBER, NUMBER), NUMBER) {
    return dab_fid_count(in[0].fid, in[1].flag, in[2].number, in[3].number, &out->number);
}

CALL(fid_get_many, LONG, TAKES(FID, NUMBERS), MEMORY) {
    TRY(call_reserve(out, in[1].numbers.count, sizeof(bool)));
    return dab_fid_get_many(in[0].fid, in[1].numbers.items, in[1].numbers.count, out->memory.bytes);
}

CALL(fid_contains_many, LONG, TAKES(FID, IDS), MEMORY) {
    const numbers ids = in[1].numbers;
    TRY(call_reserve(out, ids.count, sizeof(bool)));
    return dab_fid_contains_many(in[0].fid, ids.items, ids.count, out->memory.bytes);
}

/* With the last flag, a position past the end stands for the end. */
CALL(fid_rank_many, LONG, TAKES(FID, FLAG, NUMBERS, FLAG), MEMORY) {
    const numbers positions = in[2].numbers;
    uint64_t length;
    TRY(dab_fid_length(in[0].fid, &length));
    for (size_t i = 0; in[3].flag && i < positions.count; i++)
        positions.items[i] = positions.items[i] < length ? positions.items[i] : length;
    TRY(call_reserve(out, positions.count, sizeof(uint64_t)));
    return dab_fid_rank_many(in[0].fid, in[1].flag, positions.items, positions.count,
                             out->memory.bytes);
}

CALL(fid_select_many, LONG, TAKES(FID, FLAG, NUMBERS), MEMORY) {
    const numbers ks = in[2].numbers;
    TRY(call_reserve(out, ks.count, sizeof(uint64_t)));
    return dab_fid_select_many(in[0].fid, in[1].flag, ks.items, ks.count, out->memory.bytes);
}

CALL(fid_read_words, LONG, TAKES(FID, NUMBER, NUMBER), MEMORY) {
    TRY(call_reserve(out, words_for(in[2].number), sizeof(uint64_t)));
    return dab_fid_read_words(in[0].fid, in[1].number, in[2].number, out->memory.bytes);
}

/* ---- Updates ---- */

CALL(fid_add_many, LONG, TAKES(FID, NUMBERS), NOTHING) {
    return dab_fid_add_many(in[0].fid, in[1].numbers.items, in[1].numbers.count);
}

/* Passes over what is no id. */
CALL(fid_add_ids, LONG, TAKES(FID, IDS), NOTHING) {
    const numbers ids = in[1].numbers;
    size_t count = 0;
    for (size_t i = 0; i < ids.count; i++)
        if (ids.items[i] != UINT64_MAX)
            ids.items[count++] = ids.items[i];
    return dab_fid_add_many(in[0].fid, ids.items, count);
}

CALL(fid_remove_many, LONG, TAKES(FID, IDS), NOTHING) {
    return dab_fid_remove_many(in[0].fid, in[1].numbers.items, in[1].numbers.count);
}

#define RANGE_UPDATE(name)                                                                         \
    CALL(name, LONG, TAKES(FID, NUMBER, NUMBER), NOTHING) {                                        \
        return dab_##name(in[0].fid, in[1].number, in[2].number);                                  \
    }

RANGE_UPDATE(fid_add_range)
RANGE_UPDATE(fid_remove_range)
RANGE_UPDATE(fid_flip_range)
RANGE_UPDATE(fid_delete_range)

CALL(fid_tune, LONG, TAKES(FID, SMALL), NOTHING) {
    return dab_fid_tune(in[0].fid, (dab_tuning)in[1].small);
}

CALL(fid_set, QUICK, TAKES(FID, NUMBER, FLAG), NOTHING) {
    return dab_fid_set(in[0].fid, in[1].number, in[2].flag);
}

CALL(fid_set_range, LONG, TAKES(FID, NUMBER, NUMBER, FLAG), NOTHING) {
    return dab_fid_set_range(in[0].fid, in[1].number, in[2].number, in[3].flag);
}

CALL(fid_resize, LONG, TAKES(FID, NUMBER), NOTHING) {
    return dab_fid_resize(in[0].fid, in[1].number);
}

CALL(fid_append_run, QUICK, TAKES(FID, FLAG, NUMBER), NOTHING) {
    return in[2].number == 1 ? dab_fid_append(in[0].fid, in[1].flag)
                             : dab_fid_append_run(in[0].fid, in[1].flag, in[2].number);
}

CALL(fid_insert_run, QUICK, TAKES(FID, NUMBER, FLAG, NUMBER), NOTHING) {
    return in[3].number == 1
               ? dab_fid_insert(in[0].fid, in[1].number, in[2].flag)
               : dab_fid_insert_run(in[0].fid, in[1].number, in[2].flag, in[3].number);
}

CALL(fid_insert_words, LONG, TAKES(FID, NUMBER, NUMBERS, NUMBER), NOTHING) {
    uint64_t length;
    TRY(call_require_bits(in[2].numbers, in[3].number));
    TRY(dab_fid_length(in[0].fid, &length));
    if (in[1].number == length)
        return dab_fid_append_words(in[0].fid, in[2].numbers.items, in[3].number);
    return dab_fid_insert_words(in[0].fid, in[1].number, in[2].numbers.items, in[3].number);
}

CALL(fid_delete, QUICK, TAKES(FID, NUMBER), NOTHING) {
    return dab_fid_delete(in[0].fid, in[1].number);
}

/* ---- Import and export ---- */

CALL(fid_import, LONG, TAKES(TXN, TEXT, SOURCE, IMPORT_OPTIONS, PROGRESS), FID) {
    return dab_fid_import(in[0].txn, in[1].text, in[2].source, &in[3].import_options, &out->fid);
}

CALL(fid_add_from, LONG, TAKES(FID, SOURCE, IMPORT_OPTIONS, PROGRESS), NOTHING) {
    return dab_fid_add_from(in[0].fid, in[1].source, &in[2].import_options);
}

CALL(fid_remove_from, LONG, TAKES(FID, SOURCE, IMPORT_OPTIONS, PROGRESS), NOTHING) {
    return dab_fid_remove_from(in[0].fid, in[1].source, &in[2].import_options);
}

CALL(fid_export, LONG, TAKES(FID, TEXT, SINK, PROGRESS), NOTHING) {
    dab_format format;
    TRY(dab_format_from_name(in[1].text, &format));
    return dab_fid_export(in[0].fid, format, in[2].sink);
}

static bool on_deletion_vector(void *function, const dab_deletion_vector *vector) {
    return call_back(function, NULL, "(KKKKy)", (unsigned long long)vector->number,
                     (unsigned long long)vector->offset, (unsigned long long)vector->bytes,
                     (unsigned long long)vector->ones, vector->data_file);
}

CALL(list_deletion_vectors, LONG, TAKES(SOURCE, IMPORT_OPTIONS, FUNCTION), NOTHING) {
    return dab_list_deletion_vectors(in[0].source, &in[1].import_options, on_deletion_vector,
                                     in[2].function);
}
