#include "query/formula.h"

#include <stdlib.h>

enum { CHUNK_BYTES = 1 << 14 };

typedef struct dab_formula_chunk {
    struct dab_formula_chunk *next;
    uint64_t room[];
} chunk;

void dab_formula_start(dab_formula *formula) {
    formula->root = NULL;
    formula->operands = NULL;
    formula->operand_count = 0;
    formula->ranges_end = 0;
    formula->free = formula->room;
    formula->free_bytes = sizeof formula->room;
    formula->chunks = NULL;
}

void dab_formula_end(dab_formula *formula) {
    for (dab_operand *operand = formula->operands; operand; operand = operand->next)
        dab_reader_reset(&operand->reader);
    for (chunk *each = formula->chunks, *next; each; each = next) {
        next = each->next;
        free(each);
    }
}

void *dab_formula_allocate(dab_formula *formula, size_t bytes) {
    bytes = (bytes + 7) / 8 * 8;
    if (bytes > formula->free_bytes) {
        const size_t room = (size_t)dab_max(bytes, CHUNK_BYTES);
        chunk *const added = malloc(sizeof *added + room);
        if (!added)
            return NULL;
        added->next = formula->chunks;
        formula->chunks = added;
        formula->free = (uint8_t *)added->room;
        formula->free_bytes = room;
    }
    formula->free += bytes;
    formula->free_bytes -= bytes;
    return formula->free - bytes;
}

dab_term *dab_formula_term(dab_formula *formula, dab_term_kind kind) {
    dab_term *const term = dab_formula_allocate(formula, sizeof *term);
    if (term)
        *term = (dab_term){.kind = kind};
    return term;
}

dab_status dab_formula_bind(dab_formula *formula, dab_term *term, dab_vector *vector) {
    dab_operand *const operand = dab_formula_allocate(formula, sizeof *operand);
    if (!operand)
        return DAB_FAIL_MEMORY();
    dab_reader_attach(&operand->reader, vector);
    operand->version = dab_vector_version(vector);
    operand->by_name = false;
    operand->next = formula->operands;
    formula->operands = operand;
    term->kind = DAB_TERM_SET;
    term->reader = &operand->reader;
    return DAB_OK;
}

dab_term *dab_formula_set(dab_formula *formula, dab_vector *vector) {
    dab_term *const term = dab_formula_term(formula, DAB_TERM_SET);
    return term && dab_formula_bind(formula, term, vector) == DAB_OK ? term : NULL;
}

uint64_t dab_formula_length(const dab_formula *formula) {
    uint64_t length = formula->ranges_end;
    for (const dab_operand *operand = formula->operands; operand; operand = operand->next)
        length = dab_max(length, dab_vector_length(operand->reader.vector));
    return length;
}
