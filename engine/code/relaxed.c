#include "code/relaxed.h"

static void put(dab_joint *joint, uint64_t value, uint32_t bits) {
    joint->own_bits = dab_put_wide_field(joint->own, joint->own_bits, value, bits);
}

void dab_relaxed_join(dab_scheme scheme, const dab_node children[2], dab_joint *joint) {
    assert(scheme == DAB_RAGGED || scheme == DAB_QUICK ||
           (scheme == DAB_RELAXED &&
            children[0].length == dab_even_cut(children[0].length + children[1].length)));
    dab_node *const node = &joint->node;
    const dab_node *const left = children;
    *node = (dab_node){left->length + children[1].length, left->label + children[1].label,
                       .scheme = scheme};
    joint->own_bits = joint->absorbed_bits = 0;
    dab_store64(joint->own, 0);
    if (scheme != DAB_RELAXED)
        put(joint, left->length - 1, dab_left_length_bits(node));
    const dab_left_ones ones = dab_left_ones_of(node, left->length);
    put(joint, left->label - ones.fewest, dab_width(ones.more));
    const uint32_t scheme_bits = dab_child_scheme_bits(scheme);
    for (const dab_node *child = children; child < children + 2; child++) {
        if (dab_is_constant(child))
            continue;
        const uint32_t field = child->scheme - dab_first_child_scheme(scheme);
        assert(field < 1U << scheme_bits);
        put(joint, (uint64_t)child->spill << scheme_bits | field,
            scheme_bits + dab_spill_bits(child));
    }
    if (dab_needs_left_size(left, &children[1]))
        put(joint, left->memory_bits, DAB_CHILD_SIZE_BITS);
    assert(joint->own_bits <= DAB_MAX_OWN_BITS);
    node->memory_bits = joint->own_bits + left->memory_bits + children[1].memory_bits;
}
