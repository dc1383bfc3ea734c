#include "images.h"

#include "dabtree/handle.h"

#include <stdlib.h>
#include <string.h>

void image_start(image_tree *t, const tree_spec *s) {
    dab_label_family family = family_of(s);
    *t = (image_tree){0};
    OK(dab_tables_build(&(dab_dimensions){s->alphabet, s->labels, s->length}, dab_dabtree_tabulate,
                        &family, &t->tables));
}

void image_encode(image_tree *t, const uint32_t *symbols) {
    free(t->image);
    OK(dab_array_encode(&t->tables, symbols, &t->image, &t->bytes));
}

void image_end(image_tree *t) {
    free(t->image);
    dab_tables_free(&t->tables);
}

dab_array array_of(image_tree *t) {
    dab_view_of_memory(&t->view, t->image, t->bytes);
    return (dab_array){&t->tables, &t->view, t->bytes};
}

dab_node root_of(image_tree *t) {
    const dab_array array = array_of(t);
    dab_node root;
    OK(dab_array_root(&array, &root));
    return root;
}

static dab_status apply(void *context, const dab_array_update *update) {
    image_tree *const t = context;
    uint8_t *const image = malloc(update->image_bytes);
    CHECK(image, "out of memory");
    memset(image, 0xa5, update->image_bytes);
    memcpy(image, t->image, dab_min32(t->bytes, update->image_bytes));
    for (const dab_patch *p = update->patches; p < update->patches + update->patch_count; p++) {
        CHECK(p->offset + p->count <= update->image_bytes, "a patch lies outside the image");
        memcpy(image + p->offset, p->bytes, p->count);
    }
    free(t->image);
    t->image = image;
    t->bytes = update->image_bytes;
    t->last = *update;
    return DAB_OK;
}

dab_status image_set(image_tree *t, uint32_t position, uint32_t symbol) {
    const dab_array array = array_of(t);
    t->last = (dab_array_update){0};
    return dab_array_set(&array, position, symbol, apply, t);
}
