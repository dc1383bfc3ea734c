/* DuckDB is loaded at run time, so the benchmark builds without it. Its library comes without
 * headers, so the few calls of its stable C interface that are needed are declared here. */
#include "peers/sql.h"

#include <dlfcn.h>
#include <unistd.h>

namespace {

using Handle = void *;

struct Result {
    uint64_t opaque[6];
};

void *library() {
    /* In a namespace of its own, as it needs a later C++ library than this program has. */
    static void *const loaded = dlmopen(LM_ID_NEWLM, DUCKDB_LIBRARY, RTLD_NOW);
    return loaded;
}

template <class Returned = void, class... Arguments>
Returned call(const char *name, Arguments... arguments) {
    void *const symbol = dlsym(library(), name);
    expect(symbol, std::string("DuckDB has ") + name);
    return reinterpret_cast<Returned (*)(Arguments...)>(symbol)(arguments...);
}

void check(int state, const std::function<const char *()> &message) {
    if (state)
        throw std::runtime_error(std::string("DuckDB: ") + message());
}

struct Connection {
    Connection() {
        const auto failed = [] { return "it cannot open its file"; };
        check(call<int>("duckdb_open", file.path.c_str(), &database), failed);
        check(call<int>("duckdb_connect", database, &connection), failed);
    }

    ~Connection() {
        disconnect(&connection);
        close(&database);
    }

    using Closer = void (*)(Handle *);
    const Closer disconnect = reinterpret_cast<Closer>(dlsym(library(), "duckdb_disconnect"));
    const Closer close = reinterpret_cast<Closer>(dlsym(library(), "duckdb_close"));
    const ScratchFile file;
    Handle database = nullptr;
    Handle connection = nullptr;
};

Words execute(Handle statement) {
    Result result{};
    check(call<int>("duckdb_execute_prepared", statement, &result),
          [&] { return call<const char *>("duckdb_result_error", &result); });
    Words column(call<uint64_t>("duckdb_row_count", &result));
    const auto value = reinterpret_cast<int64_t (*)(Result *, uint64_t, uint64_t)>(
        dlsym(library(), "duckdb_value_int64"));
    for (size_t row = 0; row < column.size(); row++)
        column[row] = uint64_t(value(&result, 0, row));
    call("duckdb_destroy_result", &result);
    return column;
}

Statement prepare(const std::shared_ptr<Connection> &open, const std::string &sql) {
    Handle prepared = nullptr;
    check(call<int>("duckdb_prepare", open->connection, sql.c_str(), &prepared),
          [&] { return call<const char *>("duckdb_prepare_error", prepared); });
    const std::shared_ptr<void> statement(
        prepared, [open](Handle done) { call("duckdb_destroy_prepare", &done); });
    return [statement](const std::vector<std::string> &) { return execute(statement.get()); };
}

} // namespace

SqlDatabase duckdb_database() {
    if (access(DUCKDB_LIBRARY, F_OK) != 0)
        return {};
    expect(library(), DUCKDB_LIBRARY " can be loaded");
    const auto open = std::make_shared<Connection>();
    SqlDatabase database{std::string("DuckDB ") +
                             (call<const char *>("duckdb_library_version") + 1),
                         [open](const std::string &sql) { return prepare(open, sql); },
                         [open] { return open->file.bytes(); }};
    /* It must never fetch an extension. */
    for (const char *setting : {"threads = 1", "autoinstall_known_extensions = false"})
        database.run(std::string("SET ") + setting);
    return database;
}
