/* The chunk store's part of the root record. All zeros is an empty store. */
#ifndef DAB_CHUNKS_LEDGER_H
#define DAB_CHUNKS_LEDGER_H

#include "chunks/layout.h"

/* The ledger is an array of 32-bit fields. The rest of the root record is the engine's. */
typedef enum dab_ledger_field {
    DAB_LEDGER_PAGE_LIMIT = 0,  /* no page has this number or a higher one */
    DAB_LEDGER_HEIGHT = 1,      /* of the free-slot index */
    DAB_LEDGER_CLASSES = 2,     /* for each lane, the top of the free-slot index */
    DAB_LEDGER_PAGES = 6,       /* for each arena, how many pages it has */
    DAB_LEDGER_OPEN_PAGE = 9,   /* for each arena, its newest page, or 0 */
    DAB_LEDGER_FREE_SLOTS = 12, /* in the arena of blocks: two fields, the low half first */
    DAB_LEDGER_FIELDS = 14
} dab_ledger_field;

enum { DAB_LEDGER_BYTES = 64 };

static inline uint32_t dab_ledger_get(const dab_pages *pages, uint32_t field) {
    return dab_load32(pages->root + field * sizeof(uint32_t));
}

static inline void dab_ledger_set(dab_pages *pages, uint32_t field, uint32_t value) {
    dab_store32(pages->root + field * sizeof(uint32_t), value);
}

static inline uint64_t dab_ledger_free_slots(const dab_pages *pages) {
    return dab_load64(pages->root + DAB_LEDGER_FREE_SLOTS * sizeof(uint32_t));
}

static inline void dab_ledger_set_free_slots(dab_pages *pages, uint64_t slots) {
    dab_store64(pages->root + DAB_LEDGER_FREE_SLOTS * sizeof(uint32_t), slots);
}

#endif
