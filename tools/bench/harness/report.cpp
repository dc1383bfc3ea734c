#include "harness/report.h"

#include "harness/measure.h"

#include <algorithm>
#include <cmath>
#include <sstream>

static const char *const MET = "met";
static const char *const MISSED = "**missed**";

static std::string three_digits(double value) {
    return text("%.*f", value < 9.995 ? 2 : value < 99.95 ? 1 : 0, value);
}

std::string grouped(uint64_t number) {
    std::string digits = std::to_string(number);
    for (size_t at = digits.size(); at > 3; at -= 3)
        digits.insert(at - 3, ",");
    return digits;
}

std::string shown(double value, Unit unit) {
    if (unit == Unit::PER_SECOND)
        return value < 1e5 ? three_digits(value / 1e3) + " k/s"
                           : three_digits(value / 1e6) + " M/s";
    if (unit == Unit::BYTES)
        return grouped(uint64_t(std::llround(value))) + " B";
    for (const char *suffix : {" s", " ms", " us"}) {
        if (value >= 0.9995)
            return three_digits(value) + suffix;
        value *= 1000;
    }
    return three_digits(value) + " ns";
}

std::string markdown_table(const std::vector<Row> &rows) {
    std::vector<size_t> widths(rows[0].size(), 3);
    for (const Row &row : rows)
        for (size_t i = 0; i < row.size(); i++)
            widths[i] = std::max(widths[i], row[i].size());
    std::string table;
    for (const Row &row : rows) {
        for (size_t i = 0; i < row.size(); i++)
            table += "| " + row[i] + std::string(widths[i] - row[i].size() + 1, ' ');
        table += "|\n";
        if (&row != &rows[0])
            continue;
        for (const size_t width : widths)
            table += "|" + std::string(width + 2, '-');
        table += "|\n";
    }
    return table;
}

static std::string comparison_table(std::vector<Row> rows) {
    rows.insert(rows.begin(),
                {"Measure", "dabdb", "Against", "Its figure", "Ratio", "Target", "Verdict"});
    return markdown_table(rows);
}

static bool is_met(const Target &target, double ours, double theirs) {
    const double bound = target.factor * theirs + 1024.0 * target.slack_kib;
    if (target.kind == Target::AT_LEAST)
        return ours >= bound;
    return target.kind == Target::BELOW ? ours < bound : ours <= bound;
}

void Report::compare(const std::string &measure, Unit unit, double ours, const std::string &against,
                     double theirs, const Target &target) {
    Row row{measure,
            shown(ours, unit),
            against,
            shown(theirs, unit),
            text("%.*f", unit == Unit::BYTES ? 3 : 2, ours / theirs),
            "",
            ""};
    if (target.kind != Target::NONE) {
        const char *const signs[] = {"", "<=", "<", ">="};
        row[5] = text("%s %.3g x", signs[target.kind], target.factor) +
                 (target.slack_kib ? text(" + %u KiB", target.slack_kib) : "");
        row[6] = is_met(target, ours, theirs) ? MET : MISSED;
    }
    comparisons_.push_back(row);
}

void Report::table(const std::string &caption, const std::vector<Row> &rows) {
    paragraph(caption);
    rest_ += "\n" + markdown_table(rows);
}

void Report::paragraph(const std::string &words) {
    rest_ += (rest_.empty() ? "" : "\n") + words + "\n";
}

std::string Report::markdown() const {
    if (comparisons_.empty())
        return rest_;
    return comparison_table(comparisons_) + (rest_.empty() ? "" : "\n") + rest_;
}

static Row cells_of(const std::string &line) {
    std::istringstream cells(line);
    Row row;
    for (std::string cell; cells.ignore(2) && std::getline(cells, cell, '|'); cells.unget())
        row.push_back(cell.erase(cell.find_last_not_of(' ') + 1));
    return row;
}

static std::vector<Row> rows_of(const std::string &reports) {
    std::istringstream lines(reports);
    std::vector<Row> rows;
    for (std::string line; std::getline(lines, line);)
        if (line.rfind("| ", 0) == 0)
            rows.push_back(cells_of(line));
    return rows;
}

static std::vector<Row> with_verdict(const std::vector<Row> &rows, const char *verdict) {
    std::vector<Row> found;
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(found),
                 [&](const Row &row) { return row.back() == verdict; });
    return found;
}

static std::string score_of(const std::vector<Row> &rows) {
    const size_t met = with_verdict(rows, MET).size();
    return text("%zu of %zu targets are met.", met, met + with_verdict(rows, MISSED).size());
}

std::string summary_of(const std::string &reports) {
    const std::vector<Row> rows = rows_of(reports), missed = with_verdict(rows, MISSED);
    return score_of(rows) +
           (missed.empty() ? "\n" : " These are missed:\n\n" + comparison_table(missed));
}

std::string headline_of(const std::string &reports) {
    enum { MEASURE = 0, AGAINST = 2, SHOWN_CELLS = 5 };
    /* The first row that starts with this measure and this peer gets that title. */
    const struct {
        const char *measure, *against, *title;
    } wanted[] = {
        {"Files of all sets", "Roaring", "Sets: size"},
        {"Nested filter, counted, all sets, warm", "live Roaring", "Sets: a filter of five, warm"},
        {"Union of all, all sets, warm", "live Roaring", "Sets: union of 200, warm"},
        {"AND count of a pair, all sets, warm", "live Roaring", "Sets: AND of two, warm"},
        {"AND count of a pair, all sets, cold", "stored Roaring", "Sets: AND of two, cold"},
        {"Reading all ids, all sets, cold", "stored Roaring", "Sets: reading all ids, cold"},
        {"File", "DuckDB", "Table: size"},
        {"File", "SQLite", "Table: size, against indexed columns"},
        {"Import", "DuckDB", "Table: import"},
        {"The three counts, warm", "DuckDB", "Table: three counts, warm"},
        {"The three counts, cache off", "DuckDB", "Table: three counts, cold"},
        {"Append 1,000 rows", "SQLite", "Table: changing 2,000 rows durably"},
        {"Durable commit of 1 flip", "bitmap in SQLite", "Durable commit of one id"},
    };
    const std::vector<Row> rows = rows_of(reports);
    std::vector<Row> table{{"Measure", "dabdb", "Against", "Its figure", "Ratio"}};
    for (const auto &key : wanted) {
        const auto row = std::find_if(rows.begin(), rows.end(), [&](const Row &cells) {
            return cells.size() > SHOWN_CELLS && cells[MEASURE].rfind(key.measure, 0) == 0 &&
                   cells[AGAINST].rfind(key.against, 0) == 0;
        });
        if (row != rows.end())
            table.emplace_back(row->begin(), row->begin() + SHOWN_CELLS)[MEASURE] = key.title;
    }
    return markdown_table(table) + "\nIn the whole benchmark, " + score_of(rows) + "\n";
}
