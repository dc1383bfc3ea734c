/* The cache is never stale. Threads read through one handle with a tiny cache, while another
 * process and a thread commit, abort, offload and compact.
 *
 * The content of each set follows from the *edition* that a blob names, so each reader can make
 * its own model of its snapshot. An edition patches every set a little, and remakes one. */
#include "support/random.h"

#include <dabdb.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SETS = 12, WORDS = 1 << 14, BITS = 64 * WORDS, READERS = 2, EDITIONS_EACH = 3 };
enum { EDITIONS = 2 * EDITIONS_EACH, FEWEST_READS = 24, PATCHES = 6, PROBES = 300 };

static char path[600];
static dab_options options = DAB_OPTIONS_INIT;
static uint64_t seed = 1;

static void require(bool condition, const char *what) {
    if (condition)
        return;
    fprintf(stderr, "%s failed with the seed %" PRIu64 ": %s\n", what, seed, dab_last_error());
    _exit(1);
}

#define MUST(call) require((call) == DAB_OK, #call)

/* ---- The model ---- */

static uint64_t remade_in(uint32_t set, uint64_t edition) {
    return edition < set ? 0 : edition - (edition - set) % SETS;
}

/* It swaps two bits, so that the block keeps its length and its ones, and often its size. */
static uint64_t patch_position(uint32_t set, uint64_t edition, uint32_t patch) {
    rng r = {seed + (edition * SETS + set) * PATCHES + patch};
    return rng_below(&r, BITS / 2) * 2;
}

static void patch_model(uint32_t set, uint64_t edition, uint64_t *words) {
    for (uint32_t patch = 0; patch < PATCHES; patch++) {
        const uint64_t at = patch_position(set, edition, patch);
        if ((words[at / 64] >> at % 64 ^ words[at / 64] >> (at % 64 + 1)) & 1)
            words[at / 64] ^= UINT64_C(3) << at % 64;
    }
}

/* The model is each thread's own, so watching it would only take time. */
__attribute__((no_sanitize_thread)) static void make_model(uint32_t set, uint64_t edition,
                                                           uint64_t *words) {
    const uint64_t remade = remade_in(set, edition);
    rng r = {seed * 1000 + remade * SETS + set};
    for (size_t i = 0; i < WORDS; i++) {
        const uint64_t word = rng_next(&r);
        words[i] = set % 4 == 0 ? (uint64_t)(word % 8 == 0) << (word >> 58) : word & word >> 7;
    }
    for (uint64_t later = remade + 1; later <= edition; later++)
        patch_model(set, later, words);
}

static const char *name_of(uint32_t set) {
    static const char *const names[SETS] = {"a", "b", "c", "d", "e", "f",
                                            "g", "h", "i", "j", "k", "l"};
    return names[set];
}

/* ---- Reading ---- */

typedef struct reader {
    rng r;
    uint64_t a[WORDS], b[WORDS], got[WORDS];
} reader;

static uint64_t edition_of(dab_txn *txn) {
    uint64_t edition;
    MUST(dab_blob_read(txn, "edition", 0, sizeof edition, &edition));
    return edition;
}

__attribute__((no_sanitize_thread)) static void check_query(reader *me, dab_txn *txn, uint32_t a,
                                                            uint32_t b) {
    char expression[16];
    dab_query *query;
    uint64_t ones, expected = 0;
    snprintf(expression, sizeof expression, "%s and not %s", name_of(a), name_of(b));
    for (size_t i = 0; i < WORDS; i++)
        expected += (uint64_t)__builtin_popcountll(me->a[i] & ~me->b[i]);
    MUST(dab_query_open(txn, expression, NULL, &query));
    MUST(dab_query_count(query, &ones));
    require(ones == expected, "the count");
    for (size_t count = 1; count; ones -= count) {
        MUST(dab_query_read(query, me->got, 1000, &count));
        for (const uint64_t *id = me->got; id < me->got + count; id++)
            require((me->a[*id / 64] & ~me->b[*id / 64]) >> *id % 64 & 1, "an id");
    }
    require(!ones, "the number of ids");
    dab_query_close(query);
}

static void check_set(reader *me, dab_txn *txn, uint32_t set) {
    dab_fid *fid;
    bool bits[PROBES], bit;
    const uint64_t near = rng_below(&me->r, BITS - 4096);
    MUST(dab_fid_open(txn, name_of(set), &fid));
    for (size_t i = 0; i < PROBES; i++)
        me->got[i] = near + rng_below(&me->r, 4096);
    MUST(dab_fid_contains_many(fid, me->got, PROBES, bits));
    for (size_t i = 0; i < PROBES; i++) {
        MUST(dab_fid_get(fid, me->got[i], &bit));
        require(bit == bits[i] && bit == (me->a[me->got[i] / 64] >> me->got[i] % 64 & 1), "a bit");
    }
    MUST(dab_fid_read_words(fid, 0, BITS, me->got));
    require(memcmp(me->got, me->a, sizeof me->a) == 0, "the words");
}

/* The sets in use drift with `turn`, so that idle ones get evicted. */
static void check_snapshot(reader *me, dab_txn *txn, uint64_t turn) {
    const uint32_t a = (uint32_t)(turn / 2 + rng_below(&me->r, 2)) % SETS;
    const uint32_t b = (a + 1 + (uint32_t)rng_below(&me->r, 2)) % SETS;
    make_model(a, edition_of(txn), me->a);
    make_model(b, edition_of(txn), me->b);
    check_query(me, txn, a, b);
    check_set(me, txn, a);
}

static void *read_editions(void *store) {
    static _Atomic uint64_t readers;
    reader *const me = malloc(sizeof *me);
    require(me, "malloc");
    me->r = (rng){seed + ++readers};
    for (uint64_t turn = 0, edition = 0; turn < FEWEST_READS || edition < EDITIONS; turn += 2) {
        dab_txn *txn;
        dab_cache_info info = {.size = sizeof info};
        MUST(dab_begin(store, DAB_READ, &txn));
        check_snapshot(me, txn, turn);
        usleep(turn < FEWEST_READS ? 2000 : 200000); /* then it leaves the cores to the writers */
        check_snapshot(me, txn, turn + 1);
        edition = edition_of(txn);
        dab_abort(txn);
        MUST(dab_cache_stat(store, &info));
        require(info.bytes <= info.budget_bytes, "the budget");
    }
    free(me);
    return NULL;
}

/* ---- Writing ---- */

static void write_edition(reader *me, dab_txn *txn, uint64_t edition) {
    for (uint32_t set = 0; set < SETS; set++) {
        dab_fid *fid;
        if (remade_in(set, edition) == edition) {
            make_model(set, edition, me->a);
            if (edition)
                MUST(dab_drop(txn, name_of(set)));
            MUST(dab_fid_create(txn, name_of(set), 0, &fid));
            MUST(dab_fid_append_words(fid, me->a, BITS));
            continue;
        }
        MUST(dab_fid_open(txn, name_of(set), &fid));
        for (uint32_t patch = 0; patch < PATCHES; patch++) {
            const uint64_t at = patch_position(set, edition, patch);
            bool low, high;
            MUST(dab_fid_get(fid, at, &low));
            MUST(dab_fid_get(fid, at + 1, &high));
            MUST(dab_fid_set(fid, at, high));
            MUST(dab_fid_set(fid, at + 1, low));
        }
    }
    MUST(dab_blob_put(txn, "edition", &edition, sizeof edition));
}

/* It reads before and after its changes. Those that it aborts run far ahead, and so offload. */
static void *write_editions(void *store) {
    reader *const me = malloc(sizeof *me);
    require(me, "malloc");
    me->r = (rng){seed};
    for (uint32_t done = 0; done < EDITIONS_EACH; done++) {
        for (int commits = done % 3 != 1; commits < 2; commits++) {
            dab_txn *txn;
            MUST(dab_begin(store, DAB_WRITE, &txn));
            const uint64_t edition = edition_of(txn);
            check_snapshot(me, txn, 2 * edition);
            for (uint64_t more = 1; more <= (commits ? 1 : 5); more++)
                write_edition(me, txn, edition + more);
            check_snapshot(me, txn, 2 * edition);
            if (commits)
                MUST(dab_commit(txn));
            else
                dab_abort(txn);
        }
        if (done == EDITIONS_EACH / 2)
            MUST(dab_compact(store, NULL, NULL));
    }
    free(me);
    return NULL;
}

static dab_store *open_store(void) {
    dab_store *store;
    MUST(dab_open(path, &options, &store));
    return store;
}

static void create_store(void) {
    static reader me;
    dab_store *const store = open_store();
    dab_txn *txn;
    MUST(dab_begin(store, DAB_WRITE, &txn));
    write_edition(&me, txn, 0);
    MUST(dab_commit(txn));
    dab_close(store);
}

static void run_threads(void) {
    dab_store *const store = open_store();
    pthread_t threads[READERS + 1];
    for (size_t i = 0; i <= READERS; i++)
        require(!pthread_create(&threads[i], NULL, i ? read_editions : write_editions, store),
                "pthread_create");
    for (size_t i = 0; i <= READERS; i++)
        pthread_join(threads[i], NULL);
    dab_cache_info info = {.size = sizeof info};
    MUST(dab_cache_stat(store, &info));
    printf("seed %" PRIu64 ": %" PRIu64 " hits, %" PRIu64 " misses, %" PRIu64 " evictions\n", seed,
           info.hits, info.misses, info.evictions);
    require(info.hits && info.evictions, "using the cache and evicting from it");
    dab_close(store);
}

int main(int argc, char **argv) {
    char folder[512];
    const char *const temporary = getenv("TMPDIR"), *const more = getenv("DABDB_TEST_SEED");
    seed += more ? strtoull(more, NULL, 10) : 0;
    snprintf(folder, sizeof folder, "%s/dabdb-cached-XXXXXX", temporary ? temporary : "/tmp");
    require(argc == 2 && mkdtemp(folder), "making a folder");
    snprintf(path, sizeof path, "%s/store", folder);
    options.backend = strcmp(argv[1], "lmdb") == 0 ? DAB_BACKEND_LMDB : DAB_BACKEND_MMAP;
    options.durability = DAB_NO_SYNC;
    options.cache_mib = options.write_budget_mib = 1;
    create_store();

    const pid_t child = fork();
    if (!child) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        write_editions(open_store());
        _exit(0);
    }
    alarm(300); /* the readers would wait for ever if the child failed */
    run_threads();
    int status;
    require(waitpid(child, &status, 0) == child && status == 0, "the other process");
    MUST(dab_verify(path, NULL, NULL));
    unlink(path);
    snprintf(path, sizeof path, "%s/store-lock", folder);
    unlink(path);
    return rmdir(folder) != 0;
}
