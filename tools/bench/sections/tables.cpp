/* A table of flights, against DuckDB and against SQLite with an index on each column. */
#include "peers/sql.h"
#include "sections/sections.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <utility>

namespace {

constexpr size_t COLUMNS = 5, TOP_ROWS = 20, CHANGED_ROWS = 1000, LARGER = 10;
constexpr double MOST_IMPORT_BYTES = 256e6;
const char *const NAMES[COLUMNS] = {"date", "delay", "distance", "origin", "destination"};
const char *const COUNTS[] = {
    "origin = 'ORD' and delay > 60",
    "origin in ('ORD','ATL','DFW') and distance between 500 and 1500 and not destination = 'LAX'",
    "date >= '2001-01-10' and date < '2001-01-20' and delay between -5 and 5"};
const char *const LATE = "delay > 60", *const FROM_CHICAGO = "origin = 'ORD'";

using Cells = std::vector<std::string>;

struct Flights {
    Flights() {
        std::filesystem::copy_file(settings.flights, csv + ".xz");
        run({"xz", "--decompress", csv + ".xz"});
        std::ifstream file(csv);
        std::getline(file, header);
        body.assign(std::istreambuf_iterator<char>(file), {});
    }

    /* Until `take` gives false. No cell of this file is quoted. */
    void each_row(const std::function<bool(const Cells &)> &take) const {
        std::istringstream lines(body);
        for (Cells cells(COLUMNS); lines.peek() != EOF;) {
            for (size_t i = 0; i < COLUMNS; i++)
                std::getline(lines, cells[i], i + 1 < COLUMNS ? ',' : '\n');
            if (!take(cells))
                return;
        }
    }

    const ScratchFile scratch;
    const std::string csv = scratch.path + ".csv";
    std::string header;
    std::string body;
};

/* ---- Loading ---- */

void import(const Store &store, const Flights &flights) {
    const int fd = open(flights.csv.c_str(), O_RDONLY);
    dab_source *source;
    must(dab_source_from_fd(fd, nullptr, &source));
    store.write([&](dab_txn *txn) { must(dab_table_import(txn, "v", source, nullptr, nullptr)); });
    dab_source_close(source);
    close(fd);
}

void load_duckdb(const SqlDatabase &duckdb, const Flights &flights) {
    duckdb.run("CREATE TABLE v AS SELECT * FROM read_csv('" + flights.csv + "')");
    duckdb.run("CHECKPOINT");
}

void load_sqlite(const SqlDatabase &sqlite, const Flights &flights) {
    sqlite.run("BEGIN");
    sqlite.run("CREATE TABLE v (date TEXT, delay INTEGER, distance INTEGER, origin TEXT, "
               "destination TEXT)");
    const Statement insert = sqlite.prepare("INSERT INTO v VALUES (?, ?, ?, ?, ?)");
    flights.each_row([&](const Cells &cells) { return insert(cells).empty(); });
    for (const char *name : NAMES)
        sqlite.run(text("CREATE INDEX by_%s ON v (%s)", name, name));
    sqlite.run("ANALYZE");
    sqlite.run("COMMIT");
    sqlite.run("PRAGMA journal_mode = WAL");
}

void compare_loading(Report &report, const Flights &flights, const Store &store,
                     const SqlDatabase &duckdb) {
    const ScratchFile parquet;
    duckdb.run("COPY v TO '" + parquet.path + "' (FORMAT parquet, COMPRESSION zstd)");
    const double bytes = double(store.file.bytes());
    report.compare("File", Unit::BYTES, bytes, "Parquet with zstd", double(parquet.bytes()),
                   at_most(1));
    report.compare("File", Unit::BYTES, bytes, duckdb.name, double(duckdb.bytes()), NO_TARGET);
    const Trial ours = [&] {
        const Store fresh;
        return seconds([&] { import(fresh, flights); });
    };
    const Trial theirs = [&] {
        const SqlDatabase fresh = duckdb_database();
        return seconds([&] { load_duckdb(fresh, flights); });
    };
    const std::vector<double> times = medians({ours, theirs}, settings.few_repeats());
    report.compare("Import", Unit::SECONDS, times[0], duckdb.name, times[1], at_most(1.5));
}

/* In another process, from a pipe. */
Usage import_copies(const ScratchFile &file, const Flights &flights, size_t copies) {
    constexpr size_t PIECE_BYTES = 1 << 16;
    std::string start = flights.header + '\n';
    size_t done = 0;
    return run_watched({DABDB_PROBE, "import", file.path, "table"}, [&] {
        if (!start.empty() || done == copies * flights.body.size())
            return std::exchange(start, {});
        std::string piece = flights.body.substr(done % flights.body.size(), PIECE_BYTES);
        done += piece.size();
        return piece;
    });
}

/* ---- Questions. Each of ours begins a transaction, opens the table and parses its condition. ----
 */

using Question = std::function<Words(dab_table *, dab_query *)>;

struct Reader {
    Reader(const std::string &path, uint32_t cache_mib) {
        dab_options options = DAB_OPTIONS_INIT;
        options.mode = DAB_OPEN_READ_ONLY;
        options.cache_mib = cache_mib;
        dab_store *opened;
        must(dab_open(path.c_str(), &options, &opened));
        store.reset(opened, dab_close);
    }

    Words ask(const char *condition, const Question &question) const {
        dab_txn *txn;
        dab_table *table;
        dab_query *rows;
        must(dab_begin(store.get(), DAB_READ, &txn));
        must(dab_table_open(txn, "v", &table));
        must(dab_table_where(table, condition, nullptr, &rows));
        Words answer = question(table, rows);
        dab_query_close(rows);
        dab_abort(txn);
        return answer;
    }

    std::shared_ptr<dab_store> store;
};

Words count(dab_table *, dab_query *rows) {
    uint64_t ones;
    must(dab_query_count(rows, &ones));
    return {ones};
}

Words group(dab_table *table, dab_query *rows) {
    dab_groups *groups;
    must(dab_table_aggregate(table, rows, DAB_AGGREGATE_COUNT, nullptr, "destination", &groups));
    Words counts(groups->results.numbers, groups->results.numbers + groups->count);
    dab_groups_free(groups);
    return counts;
}

/* Fetches every column, and gives the delays. */
Words top(dab_table *table, dab_query *rows) {
    uint64_t ids[TOP_ROWS];
    int64_t numbers[COLUMNS][TOP_ROWS];
    const char *texts[COLUMNS][TOP_ROWS];
    dab_output outputs[COLUMNS];
    size_t found;
    for (size_t i = 0; i < COLUMNS; i++)
        outputs[i] = {NAMES[i], numbers[i], texts[i], nullptr, DAB_TYPE_TEXT, 0};
    must(dab_table_order(table, rows, "delay", true, 0, ids, TOP_ROWS, &found));
    must(dab_table_fetch(table, ids, found, outputs, COLUMNS));
    return {numbers[1], numbers[1] + found};
}

/* Runs once before each timing, so that both sides start with their data near the processor. */
Trial checked(const std::function<Words()> &ask, const Words &expected) {
    return [=] {
        Words answer = ask();
        const double taken = seconds([&] { answer = ask(); });
        expect(answer == expected, "all agree on the answer to a table's question");
        return taken;
    };
}

struct Contest {
    const Reader &warm, &cold;
    const SqlDatabase &sqlite, &duckdb;

    /* Seconds, in the order above. */
    std::vector<double> run(const char *condition, const Question &question, const char *select,
                            const char *rest = "") const {
        const std::string sql = text("SELECT %s FROM v WHERE %s %s", select, condition, rest);
        const Words expected = sqlite.run(sql);
        std::vector<Trial> trials;
        for (const Reader *reader : {&warm, &cold})
            trials.push_back(
                checked([&, reader] { return reader->ask(condition, question); }, expected));
        for (const SqlDatabase *peer : {&sqlite, &duckdb})
            if (!peer->name.empty())
                trials.push_back(
                    checked([statement = peer->prepare(sql)] { return statement({}); }, expected));
        return medians(trials);
    }
};

void compare_questions(Report &report, const Contest &contest) {
    const bool has_duckdb = !contest.duckdb.name.empty();
    std::vector<Row> rows = {{"Question", "Warm", "Cache off", contest.sqlite.name}};
    if (has_duckdb)
        rows[0].push_back(contest.duckdb.name);
    const auto note = [&](const std::string &question, const std::vector<double> &times) {
        rows.push_back({question});
        for (const double time : times)
            rows.back().push_back(shown(time, Unit::SECONDS));
        return times;
    };
    std::vector<double> counts(4);
    for (const char *condition : COUNTS) {
        const std::vector<double> times =
            note(text("Count %zu", rows.size()), contest.run(condition, count, "count(*)"));
        for (size_t i = 0; i < times.size(); i++)
            counts[i] += times[i];
    }
    const std::vector<double> groups = note(
        "Grouping", contest.run(LATE, group, "count(*), destination", "GROUP BY 2 ORDER BY 2"));
    const std::vector<double> tops =
        note("Top 20", contest.run(FROM_CHICAGO, top, "delay, date, distance, origin, destination",
                                   "ORDER BY delay DESC LIMIT 20"));
    report.table("Each question:", rows);
    if (!has_duckdb)
        return;
    const std::string &duckdb = contest.duckdb.name;
    report.compare("The three counts, warm", Unit::SECONDS, counts[0], duckdb, counts[3],
                   at_most(0.1));
    report.compare("The three counts, cache off", Unit::SECONDS, counts[1], duckdb, counts[3],
                   at_most(1));
    report.compare("The grouping, warm", Unit::SECONDS, groups[0], duckdb, groups[3], at_most(0.5));
    report.compare("The top 20, warm", Unit::SECONDS, tops[0], duckdb, tops[3], at_most(0.5));
}

/* ---- Changes and growth ---- */

void change(const Store &store, const std::vector<Cells> &rows, const Words &ids) {
    std::vector<const char *> texts[COLUMNS];
    dab_input inputs[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++) {
        for (const Cells &cells : rows)
            texts[i].push_back(cells[i].c_str());
        inputs[i] = {NAMES[i], nullptr, texts[i].data(), nullptr, 0};
    }
    store.write([&](dab_txn *txn) {
        dab_table *table;
        must(dab_table_open(txn, "v", &table));
        must(dab_table_append(table, inputs, COLUMNS, rows.size(), nullptr));
        must(dab_table_delete(table, ids.data(), ids.size(), nullptr));
    });
}

void compare_changes(Report &report, const Flights &flights, const Store &store,
                     const SqlDatabase &sqlite) {
    std::vector<Cells> rows;
    flights.each_row([&](const Cells &cells) {
        rows.push_back(cells);
        return rows.size() < CHANGED_ROWS;
    });
    const uint64_t length = sqlite.run("SELECT count(*) FROM v")[0];
    const Statement insert = sqlite.prepare("INSERT INTO v VALUES (?, ?, ?, ?, ?)");
    const Statement erase = sqlite.prepare("DELETE FROM v WHERE rowid = ? + 1");
    uint64_t our_round = 0, their_round = 0;
    const Trial ours = [&] {
        const Words ids = random_numbers(our_round++, CHANGED_ROWS, length);
        return wall_seconds([&] { change(store, rows, ids); });
    };
    const Trial theirs = [&] {
        const Words ids = random_numbers(their_round++, CHANGED_ROWS, length);
        return wall_seconds([&] {
            sqlite.run("BEGIN");
            for (const Cells &cells : rows)
                insert(cells);
            for (const uint64_t id : ids)
                erase({std::to_string(id)});
            sqlite.run("COMMIT");
        });
    };
    const std::vector<double> times = medians({ours, theirs});
    expect(Reader(store.file.path, 0).ask(LATE, count) ==
               sqlite.run(text("SELECT count(*) FROM v WHERE %s", LATE)),
           "the table and SQLite agree after their changes");
    report.compare("Append 1,000 rows, delete 1,000 and commit", Unit::SECONDS, times[0],
                   sqlite.name, times[1], at_most(0.2));
}

double time_counts(const ScratchFile &file, uint32_t cache_mib, Words &answers) {
    const Reader reader(file.path, cache_mib);
    const auto ask = [&] {
        answers.clear();
        for (const char *condition : COUNTS)
            answers.push_back(reader.ask(condition, count)[0]);
    };
    ask();
    return medians({[&] { return seconds(ask); }})[0];
}

void compare_growth(Report &report, const Flights &flights) {
    const ScratchFile small, large;
    const Usage once = import_copies(small, flights, 1),
                often = import_copies(large, flights, LARGER);
    const char *const against = "the rows once";
    report.compare("Peak memory of the import", Unit::BYTES, once.peak_bytes, "256 MB",
                   MOST_IMPORT_BYTES, at_most(1));
    report.compare("Ten times the rows: file", Unit::BYTES, double(large.bytes()), against,
                   double(small.bytes()), at_most(12));
    report.compare("Ten times the rows: import", Unit::SECONDS, often.seconds, against,
                   once.seconds, at_most(12));
    for (const uint32_t cache_mib : {uint32_t(DAB_NO_CACHE), uint32_t(0)}) {
        Words few, many;
        const double quick = time_counts(small, cache_mib, few),
                     slow = time_counts(large, cache_mib, many);
        for (size_t i = 0; i < few.size(); i++)
            expect(many[i] == LARGER * few[i], "ten times the rows give ten times the counts");
        report.compare(std::string("Ten times the rows: the counts, ") +
                           (cache_mib ? "cache off" : "default cache"),
                       Unit::SECONDS, slow, against, quick, at_most(12));
    }
    report.compare("Ten times the rows: peak memory", Unit::BYTES, often.peak_bytes, against,
                   once.peak_bytes, at_most(1));
}

} // namespace

void tables_section(Report &report) {
    if (!std::filesystem::exists(settings.flights)) {
        report.skipped = true;
        report.paragraph("Skipped: there is no " + settings.flights +
                         "; --flights names the file.");
        return;
    }
    const Flights flights;
    const Store store;
    const SqlDatabase sqlite = sqlite_database(), duckdb = duckdb_database();
    import(store, flights);
    load_sqlite(sqlite, flights);
    if (duckdb.name.empty()) {
        report.paragraph(
            "Skipped: the rows against DuckDB and Parquet, as DuckDB is not installed.");
    } else {
        load_duckdb(duckdb, flights);
        compare_loading(report, flights, store, duckdb);
    }
    report.compare("File", Unit::BYTES, double(store.file.bytes()), sqlite.name,
                   double(sqlite.bytes()), NO_TARGET);
    compare_questions(report, {Reader(store.file.path, 0), Reader(store.file.path, DAB_NO_CACHE),
                               sqlite, duckdb});
    compare_changes(report, flights, store, sqlite);
    compare_growth(report, flights);
}
