/* Sequences of bytes. */
#include "call.h"

CALL(sequence_create, QUICK, TAKES(TXN, TEXT), SEQUENCE) {
    return dab_sequence_create(in[0].txn, in[1].text, &out->sequence);
}

CALL(sequence_open, QUICK, TAKES(TXN, TEXT), SEQUENCE) {
    return dab_sequence_open(in[0].txn, in[1].text, &out->sequence);
}

CALL(sequence_length, QUICK, TAKES(SEQUENCE), NUMBER) {
    return dab_sequence_length(in[0].sequence, &out->number);
}

CALL(sequence_counts, QUICK, TAKES(SEQUENCE), MEMORY) {
    TRY(call_reserve(out, DAB_SYMBOLS, sizeof(uint64_t)));
    return dab_sequence_counts(in[0].sequence, out->memory.bytes);
}

CALL(sequence_entropy_bits, QUICK, TAKES(SEQUENCE), REAL) {
    return dab_sequence_entropy_bits(in[0].sequence, &out->real);
}

CALL(sequence_get, QUICK, TAKES(SEQUENCE, NUMBER), NUMBER) {
    uint8_t symbol;
    TRY(dab_sequence_get(in[0].sequence, in[1].number, &symbol));
    out->number = symbol;
    return DAB_OK;
}

#define SYMBOL_QUERY(name, gives)                                                                  \
    CALL(name, QUICK, TAKES(SEQUENCE, SYMBOL, NUMBER), gives) {                                    \
        return dab_##name(in[0].sequence, in[1].symbol, in[2].number, &out->number);               \
    }

SYMBOL_QUERY(sequence_rank, NUMBER)
SYMBOL_QUERY(sequence_select, NUMBER)
SYMBOL_QUERY(sequence_next, ANSWER)
SYMBOL_QUERY(sequence_prev, ANSWER)

CALL(sequence_extract, LONG, TAKES(SEQUENCE, NUMBER, NUMBER), MEMORY) {
    TRY(call_reserve(out, in[2].number, 1));
    return dab_sequence_extract(in[0].sequence, in[1].number, out->memory.size, out->memory.bytes);
}

CALL(sequence_get_many, LONG, TAKES(SEQUENCE, NUMBERS), MEMORY) {
    const numbers positions = in[1].numbers;
    TRY(call_reserve(out, positions.count, 1));
    return dab_sequence_get_many(in[0].sequence, positions.items, positions.count,
                                 out->memory.bytes);
}

CALL(sequence_rank_many, LONG, TAKES(SEQUENCE, SYMBOL, NUMBERS), MEMORY) {
    const numbers positions = in[2].numbers;
    TRY(call_reserve(out, positions.count, sizeof(uint64_t)));
    return dab_sequence_rank_many(in[0].sequence, in[1].symbol, positions.items, positions.count,
                                  out->memory.bytes);
}

CALL(sequence_get_rank, QUICK, TAKES(SEQUENCE, NUMBER), MEMORY) {
    uint8_t symbol;
    uint64_t count;
    TRY(dab_sequence_get_rank(in[0].sequence, in[1].number, &symbol, &count));
    const uint64_t facts[] = {symbol, count};
    return call_give(out, facts, sizeof facts);
}

/* Any update may be the one that rewrites the sequence, so all are long. */

CALL(sequence_set, LONG, TAKES(SEQUENCE, NUMBER, SYMBOL), NOTHING) {
    return dab_sequence_set(in[0].sequence, in[1].number, in[2].symbol);
}

CALL(sequence_append, LONG, TAKES(SEQUENCE, BYTES), NOTHING) {
    return dab_sequence_append(in[0].sequence, in[1].memory.bytes, in[1].memory.size);
}

CALL(sequence_insert, LONG, TAKES(SEQUENCE, NUMBER, BYTES), NOTHING) {
    const uint8_t *const symbols = in[2].memory.bytes;
    if (in[2].memory.size == 1)
        return dab_sequence_insert(in[0].sequence, in[1].number, symbols[0]);
    return dab_sequence_insert_symbols(in[0].sequence, in[1].number, symbols, in[2].memory.size);
}

CALL(sequence_delete, LONG, TAKES(SEQUENCE, NUMBER, NUMBER), NOTHING) {
    if (in[2].number > in[1].number && in[2].number - in[1].number == 1)
        return dab_sequence_delete(in[0].sequence, in[1].number);
    return dab_sequence_delete_range(in[0].sequence, in[1].number, in[2].number);
}

CALL(sequence_import, LONG, TAKES(TXN, TEXT, SOURCE, IMPORT_OPTIONS, PROGRESS), SEQUENCE) {
    return dab_sequence_import(in[0].txn, in[1].text, in[2].source, &in[3].import_options,
                               &out->sequence);
}

CALL(sequence_export, LONG, TAKES(SEQUENCE, SINK, PROGRESS), NOTHING) {
    return dab_sequence_export(in[0].sequence, in[1].sink);
}
