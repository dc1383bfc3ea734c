/* The peer of the start-up measurement: one get from the plain bitmap in LMDB.
 *
 *   FILE KEY BIT EXPECTED   fails unless that bit of the key's value is as expected */
#include <lmdb.h>

#include <stdio.h>
#include <stdlib.h>

static void must(int code) {
    if (code) {
        fprintf(stderr, "probe: %s\n", mdb_strerror(code));
        exit(1);
    }
}

int main(int argc, char **argv) {
    if (argc != 5)
        return 2;
    size_t number = strtoul(argv[2], NULL, 10);
    const size_t bit = strtoul(argv[3], NULL, 10);
    MDB_env *env;
    MDB_txn *txn;
    MDB_dbi table;
    MDB_val key = {sizeof number, &number}, value;
    must(mdb_env_create(&env));
    must(mdb_env_open(env, argv[1], MDB_NOSUBDIR | MDB_RDONLY, 0600));
    must(mdb_txn_begin(env, NULL, MDB_RDONLY, &txn));
    must(mdb_dbi_open(txn, NULL, MDB_INTEGERKEY, &table));
    must(mdb_get(txn, table, &key, &value));
    const int got = ((const unsigned char *)value.mv_data)[bit / 8] >> bit % 8 & 1;
    mdb_txn_abort(txn);
    mdb_env_close(env);
    return got != argv[4][0] - '0';
}
