/* A user's program, valid as C11 and as C++. It stores a set, reopens the store and prints a rank
 * and a select. */
#include <dabdb.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void must(dab_status status) {
    if (status != DAB_OK) {
        fprintf(stderr, "%s\n", dab_last_error());
        exit(1);
    }
}

int main(int argc, char **argv) {
    dab_options options = DAB_OPTIONS_INIT;
    dab_store *store;
    dab_txn *txn;
    dab_fid *fid;
    uint64_t count, position;
    if (argc != 2)
        return 2;

    must(dab_open(argv[1], NULL, &store));
    must(dab_begin(store, DAB_WRITE, &txn));
    must(dab_fid_create(txn, "ids", 1000000, &fid));
    for (uint64_t id = 0; id < 1000000; id += 7)
        must(dab_fid_set(fid, id, true));
    must(dab_commit(txn));
    dab_close(store);

    options.mode = DAB_OPEN_READ_ONLY;
    must(dab_open(argv[1], &options, &store));
    must(dab_begin(store, DAB_READ, &txn));
    must(dab_fid_open(txn, "ids", &fid));
    must(dab_fid_rank(fid, true, 700, &count));
    must(dab_fid_select(fid, true, 1000, &position));
    dab_close(store);
    printf("%" PRIu64 " %" PRIu64 "\n", count, position);
    return 0;
}
