/* An array, and one deletion vector alone and in each kind of file. */
#include "fuzz/parser.h"

#include <lzma.h>
#include <stdio.h>
#include <string.h>
#include <zstd.h>

enum { ROOM = 1024 };

static size_t export_to(uint8_t *out, dab_fid *fid, dab_format format) {
    dab_sink *sink;
    const void *bytes;
    size_t count;
    PROMISE(dab_sink_to_memory(&sink) == DAB_OK && dab_fid_export(fid, format, sink) == DAB_OK &&
            dab_sink_contents(sink, &bytes, &count) == DAB_OK);
    memcpy(out, bytes, count);
    dab_sink_close(sink);
    return count;
}

static void write_puffin(const char *folder, dab_fid *fid, bool compressed) {
    uint8_t file[ROOM] = "PFA1";
    char json[200];
    const size_t bytes = export_to(file + 4, fid, DAB_FORMAT_DELETION_VECTOR);
    const uint8_t count = (uint8_t)snprintf(
        json, sizeof json,
        "{\"blobs\":[{\"type\":\"deletion-vector-v1\",\"offset\":4,\"length\":%zu,"
        "\"properties\":{\"cardinality\":\"3\",\"referenced-data-file\":\"\\u00e9\"}}]}",
        bytes);
    /* One LZ4 block of literals, and the mark of the end. */
    const uint8_t frame[] = {
        4, 0x22, 0x4d, 0x18, 0x68, 0x40, count, [15] = count + 2, [19] = 0xf0, count - 15};
    uint8_t *const payload = mempcpy(file + 4 + bytes, "PFA1", 4);
    uint8_t *at = mempcpy(mempcpy(payload, frame, compressed ? sizeof frame : 0), json, count);
    at += compressed ? 4 : 0;
    at[0] = (uint8_t)(at - payload);
    at[4] = compressed;
    at = mempcpy(at + 8, "PFA1", 4);
    write_seed(folder, file, (size_t)(at - file));
}

int main(int argc, char **argv) {
    PROMISE(argc == 2);
    dab_txn *const txn = begin_scratch();
    dab_fid *fid;
    PROMISE(dab_fid_create(txn, "v", 0, &fid) == DAB_OK &&
            dab_fid_add_many(fid, (uint64_t[]){3, 70000, UINT64_C(1) << 33}, 3) == DAB_OK);
    uint8_t file[ROOM] = {1};
    uint8_t packed[ROOM];
    size_t count = export_to(file + 1, fid, DAB_FORMAT_DELETION_VECTOR);
    write_seed(argv[1], file + 1, count);
    write_seed(argv[1], file,
               1 + count + export_to(file + 1 + count, fid, DAB_FORMAT_DELETION_VECTOR));
    write_puffin(argv[1], fid, false);
    write_puffin(argv[1], fid, true);
    count = export_to(file, fid, DAB_FORMAT_NPY);
    write_seed(argv[1], file, count);
    write_seed(argv[1], packed, ZSTD_compress(packed, ROOM, file, count, 1));
    size_t packed_bytes = 0;
    PROMISE(lzma_easy_buffer_encode(0, LZMA_CHECK_NONE, NULL, file, count, packed, &packed_bytes,
                                    ROOM) == LZMA_OK);
    write_seed(argv[1], packed, packed_bytes);
    dab_abort(txn);
    return 0;
}
