#include "node/memory.h"

void dab_memory_read_slowly(const dab_view *view, uint32_t at, uint32_t count, uint8_t *to) {
    dab_view_read(view, at, count, to);
}
