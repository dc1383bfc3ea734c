#include "block/encode.h"

#include "base/error.h"
#include "block/codec.h"
#include "node/join.h"

/* Pushes a relaxed leaf or a succinct subtree, and returns its spill. It is not inlined, which
 * keeps its buffer out of the recursion. */
__attribute__((noinline)) static uint32_t push_unit(const dab_codec *codec, const dab_plan *plan,
                                                    dab_stack *stack, const dab_sketch *sketch) {
    const dab_node *const node = &sketch->node;
    assert(node->memory_bits <= DAB_MAX_TREE_BITS);
    uint8_t string[DAB_MAX_TREE_BITS / 8 + DAB_BITSTRING_SLACK];
    memset(string, 0, node->memory_bits / 8 + DAB_BITSTRING_SLACK);
    uint32_t spill = node->spill;
    if (dab_is_relaxed_leaf(node))
        codec->pack_leaf(node, plan->bits, &sketch->stretch, string);
    else
        spill = codec->pack(plan, &sketch->stretch, string);
    dab_stack_push_string(stack, string, 0, node->memory_bits);
    return spill;
}

/* Returns the node, now with its spill. */
static dab_node push_static(const dab_codec *codec, const dab_plan *plan, dab_stack *stack,
                            const dab_sketch *sketch) {
    dab_node node = sketch->node;
    if (dab_is_relaxed_fork(&node)) {
        dab_node children[2];
        children[1] = push_static(codec, plan, stack, &plan->sketches[sketch->children + 1]);
        children[0] = push_static(codec, plan, stack, &plan->sketches[sketch->children]);
        dab_joint joint;
        dab_relaxed_join(node.scheme, children, &joint);
        assert(joint.node.memory_bits == node.memory_bits); /* as it was planned */
        dab_stack_push_joint(stack, &joint);
    } else if (!dab_is_constant(&node)) {
        node.spill = push_unit(codec, plan, stack, sketch);
    }
    return node;
}

dab_status dab_encode(const dab_family *family, const dab_plan *plan, const dab_sketch *sketch,
                      dab_scratch *scratch, dab_draft *draft) {
    if (sketch->node.memory_bits <= family->static_bits) {
        dab_stack stack;
        DAB_TRY(dab_stack_start(scratch, sketch->node.memory_bits, &stack));
        const dab_node node = push_static((const dab_codec *)family, plan, &stack, sketch);
        return dab_draft_of_stack(scratch, &node, &stack, 0, draft);
    }
    dab_stretch halves[2];
    dab_draft children[2];
    if (sketch->node.scheme == DAB_SUCCINCT)
        dab_plan_cut(plan, &sketch->stretch, sketch->stretch.length / 2, halves);
    for (size_t side = 0; side < 2; side++) {
        const dab_sketch child = sketch->node.scheme == DAB_SUCCINCT
                                     ? dab_sketch_succinct(&halves[side])
                                     : plan->sketches[sketch->children + side];
        DAB_TRY(dab_encode(family, plan, &child, scratch, &children[side]));
    }
    return dab_draft_join(family, scratch, sketch->node.scheme, children, draft);
}

dab_status dab_encode_leaf(uint32_t level, uint64_t ones, uint64_t index, dab_scratch *scratch,
                           dab_draft *draft) {
    assert(!dab_shape_of(level, ones)->window);
    dab_counted leaf = {ones, dab_shape_of(level, ones), 0};
    dab_stack stack;
    DAB_TRY(dab_stack_start(scratch, DAB_MAX_FIELD_BITS, &stack));
    dab_stack_push(&stack, dab_low(index, leaf.shape->own_bits), leaf.shape->own_bits);
    leaf.spill = (uint32_t)(index >> leaf.shape->own_bits);
    *draft = (dab_draft){dab_node_of(level, leaf), stack.bytes, stack.at, 0, NULL};
    return DAB_OK;
}
