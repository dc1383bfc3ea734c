/* Bitmaps of both widths that gain one container after another, of each kind. */
#include "fuzz/parser.h"

static void write_both_widths(const char *folder, dab_fid *fid) {
    for (dab_format format = DAB_FORMAT_ROARING; format <= DAB_FORMAT_ROARING64; format++) {
        dab_sink *sink;
        const void *bytes;
        size_t count;
        PROMISE(dab_sink_to_memory(&sink) == DAB_OK);
        if (dab_fid_export(fid, format, sink) == DAB_OK &&
            dab_sink_contents(sink, &bytes, &count) == DAB_OK)
            write_seed(folder, bytes, count);
        dab_sink_close(sink);
    }
}

int main(int argc, char **argv) {
    static const struct {
        uint64_t start, count, step;
    } pieces[] = {{5, 3, 7},       {1 << 16, 50, 1},   {2 << 16, 70000, 1},
                  {5 << 16, 2, 9}, {6 << 16, 4097, 2}, {UINT64_MAX - 9, 9, 1}};
    PROMISE(argc == 2);
    dab_txn *const txn = begin_scratch();
    dab_fid *fid;
    PROMISE(dab_fid_create(txn, "v", UINT64_MAX, &fid) == DAB_OK);
    for (size_t i = 0; i < sizeof pieces / sizeof *pieces; i++) {
        for (uint64_t k = 0; k < pieces[i].count; k++)
            PROMISE(dab_fid_set(fid, pieces[i].start + k * pieces[i].step, true) == DAB_OK);
        write_both_widths(argv[1], fid);
    }
    dab_abort(txn);
    return 0;
}
