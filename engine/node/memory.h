/* A root's memory as it is stored, and the buffers that strings are gathered into.
 *
 * Stored, the words come in address order and the head comes last, so that the tree grows and
 * shrinks at the end of its VM. Zero bits before the head make it end with a byte.
 *
 * In a buffer the head ends at byte DAB_LEAD_BYTES, so that the words are copied whole. */
#ifndef DAB_NODE_MEMORY_H
#define DAB_NODE_MEMORY_H

#include "chunks/view.h"
#include "node/node.h"

/* A buffer is readable this far before its words, and DAB_TRAIL_BYTES past them. */
enum { DAB_LEAD_BYTES = 2 * DAB_HEAD_BYTES + 16, DAB_TRAIL_BYTES = 48 };

/* A view from `offset` on. Most have two pieces at most, which need no search. */
typedef struct dab_memory {
    const dab_view *view;
    uint32_t offset;
    uint32_t starts[2];
    uint32_t ends[2];
    const uint8_t *pieces[2];
} dab_memory;

static inline dab_memory dab_memory_of(const dab_view *view, uint32_t offset) {
    const dab_piece *const first = view->pieces;
    const dab_piece *const second = first + (view->count > 1);
    return (dab_memory){
        view, offset, {0, first->end}, {first->end, second->end}, {first->at, second->at}};
}

static inline uint32_t dab_stored_bytes(uint32_t memory_bits) {
    return (memory_bits + 7) / 8;
}

/* dab_view_read(), out of line. */
void dab_memory_read_slowly(const dab_view *view, uint32_t at, uint32_t count, uint8_t *to);

static inline void dab_memory_read(const dab_memory *memory, uint32_t at, uint32_t count,
                                   uint8_t *to) {
    const size_t second = at >= memory->ends[0];
    if (__builtin_expect(at + count <= memory->ends[second], 1))
        memcpy(to, memory->pieces[second] + (at - memory->starts[second]), count);
    else
        dab_memory_read_slowly(memory->view, at, count, to);
}

static inline void dab_memory_read_word(const dab_memory *memory, uint32_t address, uint8_t *to) {
    dab_memory_read(memory, memory->offset + address * DAB_WORD_BYTES, DAB_WORD_BYTES, to);
}

DAB_HOT void dab_memory_prefetch_word(const dab_memory *memory, uint32_t address) {
    const uint32_t at = memory->offset + address * DAB_WORD_BYTES;
    const size_t second = at >= memory->ends[0];
    if (at + DAB_WORD_BYTES > memory->ends[second])
        return;
    const uint8_t *const word = memory->pieces[second] + (at - memory->starts[second]);
    __builtin_prefetch(word);
    __builtin_prefetch(word + DAB_WORD_BYTES - 1);
}

/* Where a string of that size starts in its buffer, in bits. */
static inline uint32_t dab_buffer_start(uint32_t memory_bits) {
    return 8 * DAB_LEAD_BYTES - dab_head_of(memory_bits);
}

/* How many words, from the last one down, a node's buffer needs. */
static inline uint32_t dab_buffer_words(uint32_t memory_bits, uint32_t static_bits) {
    const uint32_t words = dab_words_of(memory_bits);
    return memory_bits <= static_bits ? words : dab_min32(words, DAB_TOP_WORDS);
}

static inline void dab_buffer_root_head(const dab_memory *memory, uint32_t memory_bits,
                                        uint8_t *buffer) {
    const uint32_t end = memory->offset + dab_stored_bytes(memory_bits);
    if (end >= DAB_HEAD_BYTES)
        dab_memory_read(memory, end - DAB_HEAD_BYTES, DAB_HEAD_BYTES,
                        buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES);
    else
        dab_memory_read_slowly(memory->view, 0, end, buffer + DAB_LEAD_BYTES - end);
}

/* Copies the head that ends at bit `end` of a buffer, which may be the same one. */
DAB_HOT void dab_buffer_head(const uint8_t *from, uint32_t end, uint8_t *buffer) {
    uint64_t head[DAB_HEAD_BYTES / 8];
    from += end / 8 - DAB_HEAD_BYTES;
    for (size_t i = 0; i < DAB_HEAD_BYTES / 8; i++)
        head[i] = dab_load64(from + 8 * i) >> end % 8 | dab_load64(from + 8 * i + 1)
                                                            << (8 - end % 8);
    for (size_t i = 0; i < DAB_HEAD_BYTES / 8; i++)
        dab_store64(buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES + 8 * i, head[i]);
}

#endif
