/* SQL databases, each in a file of its own and on one thread. */
#ifndef BENCH_SQL_H
#define BENCH_SQL_H

#include "harness/store.h"

/* Takes a text for each parameter, and gives the first column of the result. */
using Statement = std::function<Words(const std::vector<std::string> &)>;

struct SqlDatabase {
    std::string name; /* with its release */
    std::function<Statement(const std::string &)> prepare;
    std::function<uint64_t()> bytes;

    Words run(const std::string &sql) const {
        return prepare(sql)({});
    }
};

/* Its commits are durable. */
SqlDatabase sqlite_database();

/* Its name is empty if DuckDB's library is not among the peers. Its statements have no parameters.
 */
SqlDatabase duckdb_database();

#endif
