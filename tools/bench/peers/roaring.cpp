#include "peers/peers.h"

#include <roaring/roaring.h>

uint64_t roaring_bytes(const Words &members) {
    expect(members.empty() || members.back() <= UINT32_MAX, "the members fit 32 bits");
    const std::vector<uint32_t> narrow(members.begin(), members.end());
    roaring_bitmap_t *const bitmap = roaring_bitmap_of_ptr(narrow.size(), narrow.data());
    roaring_bitmap_run_optimize(bitmap);
    const uint64_t bytes = roaring_bitmap_portable_size_in_bytes(bitmap);
    roaring_bitmap_free(bitmap);
    return bytes;
}
