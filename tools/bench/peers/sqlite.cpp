#include "peers/peers.h"
#include "peers/sql.h"

#include <sqlite3.h>

#include <algorithm>

namespace {

class Database {
  public:
    Database() {
        sqlite3 *opened;
        const int code = sqlite3_open(file.path.c_str(), &opened);
        handle_.reset(opened, sqlite3_close);
        check(code == SQLITE_OK);
    }

    void execute(const char *sql) const {
        check(sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr) == SQLITE_OK);
    }

    std::shared_ptr<sqlite3_stmt> compile(const char *sql) const {
        sqlite3_stmt *prepared;
        check(sqlite3_prepare_v2(handle_.get(), sql, -1, &prepared, nullptr) == SQLITE_OK);
        return {prepared, [handle = handle_](sqlite3_stmt *done) { sqlite3_finalize(done); }};
    }

    Words run(sqlite3_stmt *statement, const std::vector<std::string> &parameters) const {
        Words column;
        for (size_t i = 0; i < parameters.size(); i++)
            sqlite3_bind_text(statement, int(i + 1), parameters[i].c_str(), -1, nullptr);
        while (sqlite3_step(statement) == SQLITE_ROW)
            column.push_back(uint64_t(sqlite3_column_int64(statement, 0)));
        check(sqlite3_reset(statement) == SQLITE_OK);
        return column;
    }

    /* Runs a statement of one parameter, and gives the first value of its result, or 0. */
    auto prepare(const char *sql) const {
        return [this, statement = compile(sql)](uint64_t parameter) {
            sqlite3_bind_int64(statement.get(), 1, int64_t(parameter));
            const bool has_row = sqlite3_step(statement.get()) == SQLITE_ROW;
            const int64_t value = has_row ? sqlite3_column_int64(statement.get(), 0) : 0;
            check(sqlite3_reset(statement.get()) == SQLITE_OK);
            return uint64_t(value);
        };
    }

    /* Reads a part of the blob in a row of `pages`, or writes it. */
    void transfer(uint64_t row, size_t offset, void *bytes, size_t count, bool write) const {
        sqlite3_blob *blob;
        check(sqlite3_blob_open(handle_.get(), "main", "pages", "bits", int64_t(row), write,
                                &blob) == SQLITE_OK);
        const int code = write ? sqlite3_blob_write(blob, bytes, int(count), int(offset))
                               : sqlite3_blob_read(blob, bytes, int(count), int(offset));
        check(sqlite3_blob_close(blob) == SQLITE_OK && code == SQLITE_OK);
    }

    bool changed_a_row() const {
        return sqlite3_changes(handle_.get());
    }

    const ScratchFile file;

  private:
    void check(bool succeeded) const {
        if (!succeeded)
            throw std::runtime_error(std::string("SQLite: ") + sqlite3_errmsg(handle_.get()));
    }

    std::shared_ptr<sqlite3> handle_;
};

} // namespace

SqlDatabase sqlite_database() {
    const auto database = std::make_shared<Database>();
    database->execute(
        "PRAGMA mmap_size = 2000000000; PRAGMA cache_size = -262144; PRAGMA synchronous = FULL");
    const auto prepare = [database](const std::string &sql) -> Statement {
        return [database, statement = database->compile(sql.c_str())](
                   const std::vector<std::string> &parameters) {
            return database->run(statement.get(), parameters);
        };
    };
    return {std::string("SQLite ") + sqlite3_libversion(), prepare,
            [database] { return database->file.bytes(); }};
}

SqliteRows sqlite_rows(const Bitmap &bits) {
    const auto database = std::make_shared<Database>();
    database->execute("PRAGMA mmap_size = 2000000000; PRAGMA cache_size = -131072;"
                      "CREATE TABLE members (id INTEGER PRIMARY KEY); BEGIN");
    const auto insert = database->prepare("INSERT INTO members VALUES (?)");
    for (const uint64_t member : bits.members())
        insert(member);
    database->execute("COMMIT; BEGIN");
    const auto query = [&](const char *sql) {
        return one_by_one([database, statement = database->prepare(sql)](uint64_t argument) {
            return statement(argument);
        });
    };
    const auto erase = database->prepare("DELETE FROM members WHERE id = ?");
    const auto flip = [database, insert, erase](const Words &positions) {
        for (const uint64_t position : positions) {
            erase(position);
            if (!database->changed_a_row())
                insert(position);
        }
        database->execute("COMMIT; BEGIN");
    };
    return {{"SQLite", database->file.bytes(), query("SELECT 1 FROM members WHERE id = ?"),
             query("SELECT count(*) FROM members WHERE id < ?"),
             query("SELECT id FROM members ORDER BY id LIMIT 1 OFFSET ?"), true},
            flip};
}

SqliteBitmap sqlite_bitmap(const Bitmap &bits) {
    /* A row of this size fills one page, so a flip changes one page. */
    static constexpr size_t ROW_WORDS = 500, WORD = sizeof(uint64_t);
    const auto database = std::make_shared<Database>();
    database->execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                      "PRAGMA mmap_size = 2000000000; PRAGMA cache_size = -131072;"
                      "CREATE TABLE pages (id INTEGER PRIMARY KEY, bits BLOB); BEGIN");
    const auto transfer_all = [database](Words &words, bool write) {
        for (size_t at = 0; at < words.size(); at += ROW_WORDS)
            database->transfer(at / ROW_WORDS, 0, &words[at],
                               WORD * std::min(ROW_WORDS, words.size() - at), write);
    };
    Words words = bits.words();
    const auto insert = database->prepare(
        text("INSERT INTO pages VALUES (?, zeroblob(%zu))", ROW_WORDS * WORD).c_str());
    for (size_t row = 0; row * ROW_WORDS < words.size(); row++)
        insert(row);
    transfer_all(words, true);
    /* The log keeps its length, so that later commits overwrite it and need not grow it. */
    database->execute("COMMIT; PRAGMA wal_checkpoint(RESTART)");
    const auto flip = [database](const Words &positions) {
        database->execute("BEGIN IMMEDIATE");
        for (const uint64_t position : positions) {
            const uint64_t row = position / 64 / ROW_WORDS,
                           offset = position / 64 % ROW_WORDS * WORD;
            uint64_t word = 0;
            database->transfer(row, offset, &word, WORD, false);
            word ^= UINT64_C(1) << position % 64;
            database->transfer(row, offset, &word, WORD, true);
        }
        database->execute("COMMIT");
    };
    return {flip, [transfer_all](const Bitmap &expected) {
                Words found(expected.words().size());
                transfer_all(found, false);
                expect(found == expected.words(), "SQLite has the same bits");
            }};
}
