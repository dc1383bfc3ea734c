/* A daB-tree node and the layout of its memory, for any family of labels.
 *
 * A node is a spill and a *string* of `memory_bits` bits (the paper's k and M). Its VM is a row of
 * *bricks* of 256 bits, which the paper calls words; here a word always has 64. The string is a
 * *head* of 64 to 319 bits, or all of a shorter string, followed by the bricks from the last to the
 * first. The head is the paper's incomplete word, made long enough that a parent never absorbs part
 * of a brick.
 *
 * An inner node's string starts with its *own* bits, which with its spill give the children's
 * labels and spills, and the first few bits of what follows, which are *absorbed* and left out:
 *
 *   static node:   own | left string, right string | padding
 *   adapter node:  own | left head, right head | padding | the children's bricks, through an
 * adapter
 *
 * A node is static if its string is no longer than its family's `static_bits`. */
#ifndef DAB_NODE_NODE_H
#define DAB_NODE_NODE_H

#include "base/bitstring.h"

#include <assert.h>

enum {
    DAB_BRICK_BYTES = 32,
    DAB_BRICK_BITS = 8 * DAB_BRICK_BYTES, /* the paper's w */
    DAB_MIN_HEAD_BITS = 64,
    DAB_HEAD_BYTES = (DAB_MIN_HEAD_BITS + DAB_BRICK_BITS) / 8,
    DAB_MAX_OWN_BITS = 192,
    DAB_TOP_BRICKS = 3, /* an adapter node's head and this many bricks hold its children's heads */
    DAB_MAX_DEPTH = 96
};

typedef enum dab_scheme {
    DAB_SUCCINCT, /* its size follows from its length and label */
    DAB_RELAXED,  /* its own bits spell out its children, and it has no spill */
    DAB_RAGGED,   /* relaxed, and with the left child's length among them */
    DAB_RUNS,     /* a relaxed leaf, which its family defines, as it does the schemes below */
    DAB_PLAIN,
    DAB_SPARSE,
    DAB_PAIRS,
    DAB_QUICK /* a ragged fork whose children have the schemes from DAB_RUNS on */
} dab_scheme;

enum { DAB_SCHEME_BITS = 2 };

typedef struct dab_node {
    uint64_t length;
    uint64_t label;
    uint32_t memory_bits;
    uint32_t spill;
    dab_scheme scheme;
} dab_node;

/* Field by field, for a node that was just stored so: one wide load would wait for them all. */
static inline void dab_node_copy(dab_node *to, const dab_node *from) {
    to->length = from->length;
    to->label = from->label;
    to->memory_bits = from->memory_bits;
    to->spill = from->spill;
    to->scheme = from->scheme;
}

/* An inner node, decoded. */
typedef struct dab_fork {
    dab_node children[2];
    uint32_t own_bits;
    uint32_t absorbed_bits; /* at most own_bits, and at most DAB_MAX_FIELD_BITS */
    uint64_t absorbed;
} dab_fork;

/* An inner node, encoded. Its memory_bits exceed those of its parts by its padding. */
typedef struct dab_joint {
    dab_node node;
    uint32_t own_bits;
    uint32_t absorbed_bits;
    uint8_t own[DAB_MAX_OWN_BITS / 8 + DAB_BITSTRING_SLACK];
} dab_joint;

typedef struct dab_family dab_family;

/* Decodes the inner node whose string starts at bit `at`. False if the bits are no code. */
typedef bool dab_split_fn(const dab_family *family, const dab_node *node, const uint8_t *string,
                          uint32_t at, dab_fork *fork);

/* Encodes the parent of two children, whose bits start with the DAB_MAX_FIELD_BITS of `front`.
 * `scheme` is the one it had. False if it has no code. */
typedef bool dab_join_fn(const dab_family *family, dab_scheme scheme, const dab_node *left,
                         const dab_node *right, uint64_t front, dab_joint *joint);

/* All that differs between families of labels, besides their leaves. */
struct dab_family {
    /* No leaf is longer. With 0, there are adapters at every level. */
    uint32_t static_bits;
    dab_split_fn *split;
    dab_join_fn *join;
};

static inline uint32_t dab_bricks_of(uint32_t memory_bits) {
    return dab_less32(memory_bits, DAB_MIN_HEAD_BITS) / DAB_BRICK_BITS;
}

static inline uint32_t dab_head_of(uint32_t memory_bits) {
    return memory_bits - dab_bricks_of(memory_bits) * DAB_BRICK_BITS;
}

/* Whether the children lie within the node, which damage can make false. */
static inline bool dab_fork_fits(const dab_node *node, const dab_fork *fork) {
    const uint64_t children_bits =
        (uint64_t)fork->children[0].memory_bits + fork->children[1].memory_bits;
    return fork->own_bits <= node->memory_bits &&
           children_bits <= node->memory_bits - fork->own_bits + fork->absorbed_bits;
}

/* The zeros that fill a node up to its size. */
static inline uint32_t dab_padding_of(const dab_joint *joint, const dab_node *left,
                                      const dab_node *right) {
    assert(joint->node.memory_bits + joint->absorbed_bits >=
           joint->own_bits + left->memory_bits + right->memory_bits);
    return joint->node.memory_bits + joint->absorbed_bits - joint->own_bits - left->memory_bits -
           right->memory_bits;
}

#endif
