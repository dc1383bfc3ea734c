/* For what the program may close after its transaction has ended: tells it whether that is so. */
#ifndef DAB_VECTOR_TETHER_H
#define DAB_VECTOR_TETHER_H

#include "vector/root.h"

typedef struct dab_tether {
    dab_workspace *workspace; /* NULL once that is gone */
    struct dab_tether *next;
    struct dab_tether **link; /* what points at this tether */
} dab_tether;

static inline void dab_tether_tie(dab_tether *tether, dab_workspace *workspace) {
    *tether = (dab_tether){workspace, workspace->tethers, &workspace->tethers};
    if (tether->next)
        tether->next->link = &tether->next;
    workspace->tethers = tether;
}

static inline void dab_tether_untie(dab_tether *tether) {
    if (!tether->workspace)
        return;
    *tether->link = tether->next;
    if (tether->next)
        tether->next->link = tether->link;
    tether->workspace = NULL;
}

#endif
