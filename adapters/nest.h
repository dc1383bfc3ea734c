/* Nested adapters: from a brick of a node's VM, through each ancestor's adapter, to the root's. */
#ifndef DAB_ADAPTERS_NEST_H
#define DAB_ADAPTERS_NEST_H

#include <stdint.h>

/* A sub-VM. The root's VM is NULL. */
typedef struct dab_nest {
    const uint16_t *addresses; /* of its bricks in the super-VM */
    const struct dab_nest *super;
} dab_nest;

static inline uint32_t dab_nest_translate(const dab_nest *nest, uint32_t brick) {
    for (; nest; nest = nest->super)
        brick = nest->addresses[brick];
    return brick;
}

#endif
