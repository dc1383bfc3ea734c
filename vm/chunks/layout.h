/* The bytes of a page of slots.
 *
 * After its header, a page is tiled by pieces: stretches of slots that are free or belong to one
 * VM. Each piece starts with a tag that gives its size and says where its VM goes on, so a page
 * can be read without any other. Pieces that meet across the end of a page form one run. */
#ifndef DAB_CHUNKS_LAYOUT_H
#define DAB_CHUNKS_LAYOUT_H

#include "base/bytes.h"
#include "base/word.h"
#include "pages/pages.h"

#include <assert.h>

enum {
    DAB_PAGE_NUMBER_AT = 0, /* 4 bytes */
    DAB_PAGE_USE_AT = 4,    /* 1 byte: 1 + the arena, or DAB_FREE_INDEX_USE; then 3 zeros */
    DAB_PAGE_HEADER_BYTES = 8,
    DAB_FREE_INDEX_USE = 4,
    DAB_SLOT_BYTES = 16,
    DAB_PAGE_SLOTS = (DAB_PAGE_BYTES - DAB_PAGE_HEADER_BYTES) / DAB_SLOT_BYTES,
    DAB_TAG_BYTES = 2,
    DAB_SEQUEL_LINK_BYTES = 5
};

/* Each page serves one arena, so that losing derived data loses no blocks. A VM outside the arena
 * of blocks is always one piece. */
typedef enum dab_arena { DAB_ARENA_BLOCKS, DAB_ARENA_INDEX, DAB_ARENA_CATALOG } dab_arena;
enum { DAB_ARENA_COUNT = 3 };

static inline void dab_page_header_write(uint8_t *payload, uint32_t number, uint8_t use) {
    dab_store32(payload + DAB_PAGE_NUMBER_AT, number);
    payload[DAB_PAGE_USE_AT] = use;
}

/* 0 if the page has another number. */
static inline uint32_t dab_page_use(const uint8_t *payload, uint32_t number) {
    return dab_load32(payload + DAB_PAGE_NUMBER_AT) == number
               ? dab_load32(payload + DAB_PAGE_USE_AT)
               : 0;
}

/* Adjacent slots of one page. */
typedef struct dab_slot_range {
    uint32_t page;
    uint16_t slot;
    uint16_t slots;
} dab_slot_range;

static inline uint32_t dab_slot_offset(uint32_t slot) {
    return DAB_PAGE_HEADER_BYTES + slot * DAB_SLOT_BYTES;
}

/* Whether `next` carries on the run of `piece` on the following page. */
static inline bool dab_slot_ranges_meet(dab_slot_range piece, dab_slot_range next) {
    return piece.slot + piece.slots == DAB_PAGE_SLOTS && next.page == piece.page + 1 &&
           next.slot == 0;
}

/* ---- Tags ---- */

typedef enum dab_role { DAB_PIECE_FREE = 1, DAB_PIECE_FIRST = 2, DAB_PIECE_LATER = 3 } dab_role;

typedef enum dab_sequel {
    DAB_SEQUEL_NONE,
    DAB_SEQUEL_NEXT_PAGE, /* at its first slot */
    DAB_SEQUEL_LINK       /* at the address that follows the piece's bytes */
} dab_sequel;

typedef struct dab_tag {
    uint32_t bytes; /* 1 or more; only a VM's last piece leaves part of a slot unused */
    dab_role role;
    dab_sequel sequel;
} dab_tag;

static inline dab_tag dab_tag_read(const uint8_t *at) {
    const uint32_t bits = dab_load16(at);
    return (dab_tag){(bits & 0xfff) + 1, (dab_role)(bits >> 12 & 3), (dab_sequel)(bits >> 14)};
}

static inline void dab_tag_write(uint8_t *at, dab_tag tag) {
    assert(tag.bytes >= 1 && tag.bytes <= DAB_PAGE_SLOTS * DAB_SLOT_BYTES - DAB_TAG_BYTES);
    dab_store16(at, (uint16_t)((tag.bytes - 1) | tag.role << 12 | tag.sequel << 14));
}

/* Whether the tag at `slot` is that of a sound VM of one piece, with 1 to 4,096 `bytes`. */
static inline bool dab_tag_is_whole(const uint8_t *at, uint32_t slot, uint32_t bytes) {
    return dab_load16(at) == bytes - 1 + (DAB_PIECE_FIRST << 12) &&
           slot * DAB_SLOT_BYTES + DAB_TAG_BYTES + bytes <= DAB_PAGE_SLOTS * DAB_SLOT_BYTES;
}

/* The slots of a piece with that many bytes and no link, and the reverse. */
static inline uint32_t dab_slots_for(uint32_t bytes) {
    return (DAB_TAG_BYTES + bytes + DAB_SLOT_BYTES - 1) / DAB_SLOT_BYTES;
}

static inline uint32_t dab_bytes_in(uint32_t slots) {
    assert(slots >= 1);
    return slots * DAB_SLOT_BYTES - DAB_TAG_BYTES;
}

/* The slots of the piece with this tag at `slot`, or 0 if no sound piece there could have it. */
static inline uint32_t dab_tag_slots(dab_tag tag, uint32_t slot) {
    const uint32_t used = tag.bytes + (tag.sequel == DAB_SEQUEL_LINK ? DAB_SEQUEL_LINK_BYTES : 0);
    const uint32_t slots = dab_slots_for(used);
    const bool full = used == dab_bytes_in(slots);
    if (!tag.role || slot + slots > DAB_PAGE_SLOTS)
        return 0;
    if (tag.role == DAB_PIECE_FREE)
        return full && tag.sequel == DAB_SEQUEL_NONE ? slots : 0;
    if (tag.sequel == DAB_SEQUEL_NEXT_PAGE)
        return full && slot + slots == DAB_PAGE_SLOTS ? slots : 0;
    return tag.sequel == DAB_SEQUEL_NONE || (tag.sequel == DAB_SEQUEL_LINK && full) ? slots : 0;
}

/* ---- Links and references ---- */

static inline void dab_link_write(uint8_t *at, dab_slot_range to) {
    assert(to.slot < DAB_PAGE_SLOTS);
    dab_store40(at, (uint64_t)to.page << 8 | to.slot);
}

static inline dab_slot_range dab_link_read(const uint8_t *at) {
    const uint64_t link = dab_load40(at);
    return (dab_slot_range){(uint32_t)(link >> 8), (uint16_t)(link & 0xff), 0};
}

/* Says where a VM's first run is and how long, in 48 bits. No VM has the reference 0. */
typedef uint64_t dab_vm_ref;
enum { DAB_VM_REF_BYTES = 6, DAB_MAX_REF_SLOTS = 511 };

static inline dab_vm_ref dab_ref_make(uint32_t page, uint32_t slot, uint32_t run_slots) {
    return (uint64_t)page << 17 | slot << 9 | dab_min32(run_slots, DAB_MAX_REF_SLOTS);
}

static inline uint32_t dab_ref_page(dab_vm_ref ref) {
    return (uint32_t)(ref >> 17);
}

static inline uint32_t dab_ref_slot(dab_vm_ref ref) {
    return ref >> 9 & 0xff;
}

static inline uint32_t dab_ref_slots(dab_vm_ref ref) {
    return ref & DAB_MAX_REF_SLOTS;
}

static inline dab_vm_ref dab_ref_read(const uint8_t *at) {
    return dab_load32(at) | (uint64_t)dab_load16(at + 4) << 32;
}

static inline void dab_ref_write(uint8_t *at, dab_vm_ref ref) {
    dab_store32(at, (uint32_t)ref);
    dab_store16(at + 4, (uint16_t)(ref >> 32));
}

/* ---- Whole pages ---- */

typedef struct dab_tile {
    uint8_t slot;
    uint8_t slots;
    uint8_t role; /* a dab_role */
} dab_tile;

typedef struct dab_tiling {
    dab_arena arena;
    uint32_t count;
    dab_tile tiles[DAB_PAGE_SLOTS];
} dab_tiling;

/* DAB_DAMAGED unless the payload is page `number` of an arena. */
dab_status dab_page_arena(const uint8_t *payload, uint32_t number, dab_arena *arena);

/* Likewise, and unless sound pieces tile it. */
dab_status dab_tiling_read(const uint8_t *payload, uint32_t number, dab_tiling *tiling);

#endif
