/* The other libraries, each used as its manual suggests. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include "harness/process.h"
#include "harness/store.h"

struct MDB_env;
struct MDB_txn;

/* ---- sdsl ---- */

Structure sdsl_rrr63(const Bitmap &bits);
Structure sdsl_rrr255(const Bitmap &bits);
Structure sdsl_sd(const Bitmap &bits);

/* Building rrr_vector<63> from a bit_vector, and reading all of it out with get_int. */
Trial sdsl_rrr63_build(const Bitmap &bits);
Trial sdsl_rrr63_decode(const Bitmap &bits);

/* wt_huff<rrr_vector<255>>, with rank alone. An argument is 256 * position + symbol. */
Structure sdsl_wavelet_tree(const std::vector<uint8_t> &symbols);

struct Navigator {
    uint64_t bytes;
    Answerer parent;
    Answerer find_close;
};

/* bp_support_sada; its bytes include the parentheses. */
Navigator sdsl_parentheses(const Words &words, uint64_t length);

/* ---- Databases ---- */

/* A plain bitmap in LMDB, with a value for each page and durable commits. */
class LmdbBitmap {
  public:
    explicit LmdbBitmap(const Bitmap &bits);

    /* In one transaction. */
    void flip(const Words &positions) const;

    /* A process that opens the file and checks one bit. */
    Command probe(uint64_t position, bool expected) const;

    static Structure structure(const std::shared_ptr<LmdbBitmap> &bitmap);

  private:
    void write(const std::function<void(MDB_txn *)> &work) const;

    const ScratchFile file_;
    std::shared_ptr<MDB_env> env_;
};

/* A table with one row for each member, as its INTEGER PRIMARY KEY. */
struct SqliteRows {
    Structure structure;
    std::function<void(const Words &positions)> flip; /* in one transaction */
};

SqliteRows sqlite_rows(const Bitmap &bits);

/* A plain bitmap in SQLite, with a row for each page, in WAL mode with full sync. */
struct SqliteBitmap {
    std::function<void(const Words &positions)> flip; /* in one transaction */
    std::function<void(const Bitmap &bits)> expect_content;
};

SqliteBitmap sqlite_bitmap(const Bitmap &bits);

/* Of the portable format, run-optimised. The members are below 2^32. */
uint64_t roaring_bytes(const Words &members);

#endif
