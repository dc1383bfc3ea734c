/* Only its program knows what the labels of a general daB-tree mean, or what its entropy is. */
#include "cli/kinds/kind.h"

static dab_status open_handle(object *o) {
    return dab_dabtree_open(o->txn, o->name, &o->dabtree);
}

static dab_status close_handle(const object *o) {
    return dab_dabtree_close(o->dabtree);
}

static dab_status length_of(const object *o, uint64_t *length) {
    dab_dabtree_info info = {.size = sizeof info};
    const dab_status status = dab_dabtree_stat(o->dabtree, &info);
    *length = info.length;
    return status;
}

const kind_commands dabtree_commands = {
    .open = open_handle,
    .close = close_handle,
    .length = length_of,
};
