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
        return three_digits(value / 1e6) + " M/s";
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

std::string summary_of(const std::string &reports) {
    std::istringstream lines(reports);
    std::vector<Row> missed;
    size_t met = 0;
    for (std::string line; std::getline(lines, line);) {
        const Row row = line[0] == '|' ? cells_of(line) : Row{""};
        met += row.back() == MET;
        if (row.back() == MISSED)
            missed.push_back(row);
    }
    return text("%zu of %zu targets are met.", met, met + missed.size()) +
           (missed.empty() ? "\n" : " These are missed:\n\n" + comparison_table(missed));
}
