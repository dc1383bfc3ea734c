/* General daB-trees, whose labels are Python's functions. */
#include "callbacks.h"

/* After an exception it is a label that no family has, which stops the call. */
static uint32_t label_of(bool answered, const uint64_t *label) {
    return answered && *label < UINT32_MAX ? (uint32_t)*label : UINT32_MAX;
}

static uint32_t on_leaf(void *functions, uint32_t symbol) {
    uint64_t label;
    return label_of(call_back(((PyObject **)functions)[0], &label, "(I)", symbol), &label);
}

static uint32_t on_node(void *functions, uint32_t left, uint32_t right, uint32_t length) {
    uint64_t label;
    return label_of(call_back(((PyObject **)functions)[1], &label, "(III)", left, right, length),
                    &label);
}

/* Takes the symbols, the sizes of the alphabet and of the labels, and the two functions. */
CALL(dabtree_create, LONG, TAKES(TXN, TEXT, NUMBERS, SMALL, SMALL, FUNCTION, FUNCTION), DABTREE) {
    const numbers wide = in[2].numbers;
    if (wide.count > DAB_DABTREE_MAX_LENGTH)
        return call_refuse(DAB_LIMIT, "a daB-tree has at most 65536 symbols");
    uint32_t *const symbols = calloc(wide.count + 1, sizeof *symbols);
    if (!symbols)
        return call_refuse(DAB_NO_MEMORY, "out of memory");
    for (size_t i = 0; i < wide.count; i++)
        symbols[i] = label_of(true, &wide.items[i]);
    PyObject *functions[] = {in[5].function, in[6].function};
    const dab_label_family family = {sizeof family, in[3].small, in[4].small,
                                     on_leaf,       on_node,     functions};
    const dab_status status = dab_dabtree_create(in[0].txn, in[1].text, &family, symbols,
                                                 (uint32_t)wide.count, &out->dabtree);
    free(symbols);
    return status;
}

CALL(dabtree_open, LONG, TAKES(TXN, TEXT), DABTREE) {
    return dab_dabtree_open(in[0].txn, in[1].text, &out->dabtree);
}

CALL(dabtree_stat, QUICK, TAKES(DABTREE), MEMORY) {
    dab_dabtree_info info = {.size = sizeof info};
    TRY(dab_dabtree_stat(in[0].dabtree, &info));
    const uint64_t facts[] = {info.length, info.alphabet, info.labels, info.root_label, info.bits};
    return call_give(out, facts, sizeof facts);
}

CALL(dabtree_set, QUICK, TAKES(DABTREE, SMALL, SMALL), NOTHING) {
    return dab_dabtree_set(in[0].dabtree, in[1].small, in[2].small);
}

CALL(dabtree_read, QUICK, TAKES(DABTREE, SMALL, SMALL), MEMORY) {
    TRY(call_reserve(out, in[2].small, sizeof(uint32_t)));
    return dab_dabtree_read(in[0].dabtree, in[1].small, in[2].small, out->memory.bytes);
}

static bool on_branch(void *function, const dab_branch *branch) {
    uint64_t right;
    return call_back(function, &right, "(IIIII)", branch->begin, branch->middle, branch->end,
                     branch->left_label, branch->right_label) &&
           right;
}

CALL(dabtree_descend, LONG, TAKES(DABTREE, FUNCTION), NUMBER) {
    uint32_t position;
    TRY(dab_dabtree_descend(in[0].dabtree, on_branch, in[1].function, &position, NULL));
    out->number = position;
    return DAB_OK;
}
