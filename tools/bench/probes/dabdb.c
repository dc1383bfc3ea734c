/* What the benchmark measures in a process of its own: start-up, a crash, and peak memory.
 *
 *   rank STORE POSITION EXPECTED   fails unless the rank is as expected
 *   import STORE FORMAT            from standard input; the FORMAT "table" makes one
 *   crash STORE                    dies in a write transaction that has written pages
 *   verify STORE */
#include <dabdb.h>

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void must(dab_status status) {
    if (status != DAB_OK) {
        fprintf(stderr, "probe: %s\n", dab_last_error());
        exit(1);
    }
}

static dab_store *store;

static dab_txn *begin(const char *path, const dab_options *options, dab_txn_mode mode) {
    dab_txn *txn;
    must(dab_open(path, options, &store));
    must(dab_begin(store, mode, &txn));
    return txn;
}

static bool rank_is(const char *path, uint64_t position, uint64_t expected) {
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_READ_ONLY;
    dab_fid *fid;
    uint64_t rank;
    must(dab_fid_open(begin(path, &options, DAB_READ), "v", &fid));
    must(dab_fid_rank(fid, true, position, &rank));
    return rank == expected;
}

static void import(const char *path, const char *format) {
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    const bool is_table = strcmp(format, "table") == 0;
    if (!is_table)
        must(dab_format_from_name(format, &options.format));
    dab_txn *const txn = begin(path, NULL, DAB_WRITE);
    dab_source *source;
    must(dab_source_from_fd(STDIN_FILENO, NULL, &source));
    must(is_table ? dab_table_import(txn, "v", source, NULL, NULL)
                  : dab_fid_import(txn, "v", source, &options, NULL));
    must(dab_commit(txn));
    dab_source_close(source);
}

static void crash(const char *path) {
    dab_options options = DAB_OPTIONS_INIT;
    options.write_budget_mib = 1;
    dab_fid *fid;
    uint64_t length;
    must(dab_fid_open(begin(path, &options, DAB_WRITE), "v", &fid));
    must(dab_fid_length(fid, &length));
    const uint64_t offloading = UINT64_C(1) << 23;
    must(dab_fid_flip_range(fid, 0, length < offloading ? length : offloading));
    raise(SIGKILL);
}

int main(int argc, char **argv) {
    bool right = true;
    if (argc == 5 && strcmp(argv[1], "rank") == 0)
        right = rank_is(argv[2], strtoull(argv[3], NULL, 10), strtoull(argv[4], NULL, 10));
    else if (argc == 4 && strcmp(argv[1], "import") == 0)
        import(argv[2], argv[3]);
    else if (argc == 3 && strcmp(argv[1], "crash") == 0)
        crash(argv[2]);
    else if (argc == 3 && strcmp(argv[1], "verify") == 0)
        must(dab_verify(argv[2], NULL, NULL));
    else
        return 2;
    dab_close(store);
    return !right;
}
