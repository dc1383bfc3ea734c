#include "block/encode.h"

#include "base/error.h"
#include "code/leaf.h"
#include "code/runs.h"

static inline uint64_t index_of_leaf(const dab_bits *bits, uint32_t level,
                                     const dab_stretch *stretch) {
    if (level == DAB_WORD_LEVEL)
        return stretch->first == stretch->stop
                   ? 0
                   : dab_index_of_64(bits->words[stretch->first].word, (uint32_t)stretch->ones);
    const uint64_t usual = dab_fill(stretch->ones > DAB_MAX_FEW);
    dab_few few = {0};
    for (size_t i = stretch->first; i < stretch->stop; i++)
        for (uint64_t odd = bits->words[i].word ^ usual; odd; odd &= odd - 1)
            few.places[few.count++] = bits->words[i].index * 64 - stretch->begin + dab_lowest(odd);
    return dab_index_of_few(&few);
}

/* Returns the spill. */
static inline uint32_t push_leaf(dab_stack *stack, const dab_shape *shape, uint64_t index) {
    dab_stack_push(stack, dab_low(index, shape->own_bits), shape->own_bits);
    return (uint32_t)(index >> shape->own_bits);
}

static uint32_t push_inner(const dab_plan *plan, dab_stack *stack, uint32_t level,
                           const dab_stretch *stretch, const dab_shape *shape);

static inline uint32_t push_succinct(const dab_plan *plan, dab_stack *stack, uint32_t level,
                                     const dab_stretch *stretch, const dab_shape *shape) {
    return shape->window ? push_inner(plan, stack, level, stretch, shape)
                         : push_leaf(stack, shape, index_of_leaf(plan->bits, level, stretch));
}

static uint32_t push_inner(const dab_plan *plan, dab_stack *stack, uint32_t level,
                           const dab_stretch *stretch, const dab_shape *shape) {
    dab_stretch halves[2];
    dab_plan_cut(plan, stretch, stretch->length / 2, halves);
    dab_split split = {.left = {halves[0].ones, dab_shape_of(level - 1, halves[0].ones), 0},
                       .right = {halves[1].ones, dab_shape_of(level - 1, halves[1].ones), 0}};
    split.absorbed_bits = dab_absorbed_bits(shape, split.left.shape, split.right.shape);
    dab_stack_push_zeros(stack, shape->memory_bits + split.absorbed_bits - shape->own_bits -
                                    split.left.shape->memory_bits - split.right.shape->memory_bits);
    split.right.spill = push_succinct(plan, stack, level - 1, &halves[1], split.right.shape);
    split.left.spill = push_succinct(plan, stack, level - 1, &halves[0], split.left.shape);
    split.absorbed = dab_low(stack->front, split.absorbed_bits);
    dab_counted node = {stretch->ones, shape, 0};
    const uint64_t own = dab_spillover_join(level, &node, &split);
    dab_stack_drop(stack, split.absorbed_bits);
    dab_stack_push(stack, own, shape->own_bits);
    return node.spill;
}

static void push_runs(const dab_bits *bits, dab_stack *stack, const dab_sketch *sketch) {
    const dab_stretch *const stretch = &sketch->stretch;
    dab_runs runs;
    runs.count = 0;
    uint64_t begin = stretch->begin;
    for (size_t i = stretch->first; i < stretch->stop; i++) {
        for (uint64_t edges = dab_edges_of(bits, i); edges; edges &= edges - 1) {
            const uint64_t edge = bits->words[i].index * 64 + dab_lowest(edges);
            if (edge > begin)
                runs.lengths[runs.count++] = edge - begin;
            begin = edge;
        }
    }
    runs.lengths[runs.count++] = stretch->begin + stretch->length - begin;
    uint8_t string[DAB_MAX_RUNS_BITS / 8 + DAB_BITSTRING_SLACK];
    dab_runs_encode(&sketch->node, &runs, string);
    dab_stack_push_string(stack, string, 0, sketch->node.memory_bits);
}

/* Returns the node, now with its spill. */
static dab_node push_static(const dab_plan *plan, dab_stack *stack, const dab_sketch *sketch) {
    dab_node node = sketch->node;
    if (dab_is_relaxed_fork(&node)) {
        dab_node children[2];
        children[1] = push_static(plan, stack, &plan->sketches[sketch->children + 1]);
        children[0] = push_static(plan, stack, &plan->sketches[sketch->children]);
        dab_joint joint;
        dab_relaxed_join(node.scheme, children, &joint);
        dab_stack_push_joint(stack, &joint);
    } else if (node.scheme == DAB_RUNS) {
        push_runs(plan->bits, stack, sketch);
    } else if (!dab_is_constant(&node)) {
        node.spill = push_succinct(plan, stack, dab_lowest(node.length), &sketch->stretch,
                                   dab_counted_of(&node).shape);
    }
    return node;
}

dab_status dab_encode(const dab_family *family, const dab_plan *plan, const dab_sketch *sketch,
                      dab_scratch *scratch, dab_draft *draft) {
    if (sketch->node.memory_bits <= family->static_bits) {
        dab_stack stack;
        DAB_TRY(dab_stack_start(scratch, sketch->node.memory_bits, &stack));
        const dab_node node = push_static(plan, &stack, sketch);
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
    dab_counted leaf = {ones, dab_shape_of(level, ones), 0};
    dab_stack stack;
    DAB_TRY(dab_stack_start(scratch, DAB_MAX_FIELD_BITS, &stack));
    leaf.spill = push_leaf(&stack, leaf.shape, index);
    *draft = (dab_draft){dab_node_of(level, leaf), stack.bytes, stack.at, 0, NULL};
    return DAB_OK;
}
