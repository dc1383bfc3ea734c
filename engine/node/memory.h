/* A root's memory as it is stored, and the buffers that strings are gathered into.
 *
 * Stored, the bricks come in address order and the head comes last, so that the tree grows and
 * shrinks at the end of its VM. Zero bits before the head make it end with a byte.
 *
 * In a buffer the head ends at byte DAB_LEAD_BYTES, so that the bricks are copied whole. */
#ifndef DAB_NODE_MEMORY_H
#define DAB_NODE_MEMORY_H

#include "chunks/view.h"
#include "node/node.h"

/* A buffer is readable this far before its bricks, and DAB_TRAIL_BYTES past them. */
enum { DAB_LEAD_BYTES = 2 * DAB_HEAD_BYTES + 16, DAB_TRAIL_BYTES = 48 };

/* A view from `offset` on. Most have two pieces at most, whose bricks are found with no search. */
typedef struct dab_memory {
    const dab_view *view;
    uint32_t offset;
    uint32_t seam;    /* the first brick that is not all in the first piece */
    uint32_t stop;    /* likewise in the first two */
    uintptr_t origin; /* of brick 0 */
    uintptr_t leap;   /* from the end of the first piece to the second */
} dab_memory;

/* A type, so that the compiler moves it in one register if it has such. */
typedef uint8_t dab_brick __attribute__((vector_size(DAB_BRICK_BYTES), aligned(1), may_alias));

static inline dab_memory dab_memory_of(const dab_view *view, uint32_t offset) {
    const dab_piece *const first = view->pieces;
    const dab_piece *const second = first + (view->count > 1);
    return (dab_memory){view,
                        offset,
                        dab_less32(first->end, offset) / DAB_BRICK_BYTES,
                        dab_less32(second->end, offset) / DAB_BRICK_BYTES,
                        (uintptr_t)first->at + offset,
                        (uintptr_t)second->at - (uintptr_t)first->at - first->end};
}

static inline uint32_t dab_stored_bytes(uint32_t memory_bits) {
    return (memory_bits + 7) / 8;
}

/* dab_view_read(), out of line. */
void dab_memory_read_slowly(const dab_view *view, uint32_t at, uint32_t count, uint8_t *to);

/* Whether a brick is not all in one of the first two pieces. */
DAB_HOT bool dab_memory_is_scattered(const dab_memory *memory, uint32_t address) {
    return address == memory->seam || address >= memory->stop;
}

/* Any other brick. It is writable if the view's pieces have been made so. */
DAB_HOT dab_brick *dab_memory_brick(const dab_memory *memory, uint32_t address) {
    const uintptr_t brick = memory->origin + (uintptr_t)address * DAB_BRICK_BYTES +
                            (memory->leap & -(uintptr_t)(memory->seam < address));
    // NOLINTNEXTLINE(performance-no-int-to-ptr): no pointer may step from one piece to the other.
    return (dab_brick *)brick;
}

DAB_HOT void dab_memory_read_brick(const dab_memory *memory, uint32_t address, uint8_t *to) {
    if (__builtin_expect(dab_memory_is_scattered(memory, address), 0))
        dab_memory_read_slowly(memory->view, memory->offset + address * DAB_BRICK_BYTES,
                               DAB_BRICK_BYTES, to);
    else
        *(dab_brick *)to = *dab_memory_brick(memory, address);
}

/* Where a string of that size starts in its buffer, in bits. */
static inline uint32_t dab_buffer_start(uint32_t memory_bits) {
    return 8 * DAB_LEAD_BYTES - dab_head_of(memory_bits);
}

/* How many bricks, from the last one down, a node's buffer needs. */
static inline uint32_t dab_buffer_bricks(uint32_t memory_bits, uint32_t static_bits) {
    const uint32_t bricks = dab_bricks_of(memory_bits);
    return memory_bits <= static_bits ? bricks : dab_min32(bricks, DAB_TOP_BRICKS);
}

static inline void dab_buffer_root_head(const dab_memory *memory, uint32_t memory_bits,
                                        uint8_t *buffer) {
    const dab_view *const view = memory->view;
    const uint32_t end = memory->offset + dab_stored_bytes(memory_bits);
    const dab_piece *const piece = view->pieces + (end > view->pieces[0].end && view->count > 1);
    const uint32_t start = view->pieces[0].end & -(uint32_t)(piece != view->pieces);
    if (__builtin_expect(end >= start + DAB_HEAD_BYTES && end <= piece->end, 1)) {
        memcpy(buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES, piece->at + (end - start - DAB_HEAD_BYTES),
               DAB_HEAD_BYTES);
        return;
    }
    const uint32_t count = dab_min32(end, DAB_HEAD_BYTES);
    dab_memory_read_slowly(view, end - count, count, buffer + DAB_LEAD_BYTES - count);
}

/* Copies the head that ends at bit `end` of a buffer, which may be the same one. */
DAB_HOT void dab_buffer_head(const uint8_t *from, uint32_t end, uint8_t *buffer) {
    uint64_t head[DAB_HEAD_BYTES / 8];
    from += end / 8 - DAB_HEAD_BYTES;
    for (size_t i = 0; i < DAB_HEAD_BYTES / 8; i++)
        head[i] = dab_load64(from + 8 * i) >> end % 8 | dab_load64(from + 8 * i + 1)
                                                            << (8 - end % 8);
    /* Word by word, or the compiler puts them on the stack and then waits to copy them. */
    for (size_t i = 0; i < DAB_HEAD_BYTES / 8; i++)
        dab_store64(buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES + 8 * i, head[i]);
}

#endif
