/* What a section found, as Markdown tables. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include <cstdint>
#include <string>
#include <vector>

enum class Unit { BYTES, SECONDS, PER_SECOND };

/* With commas between the thousands. */
std::string grouped(uint64_t number);

/* With three digits and a fitting prefix; bytes are exact. */
std::string shown(double value, Unit unit);

/* What our figure must be, as a multiple of the one that it is set against. */
struct Target {
    enum Kind { NONE, AT_MOST, BELOW, AT_LEAST } kind;
    unsigned slack_kib;
    double factor;
};

constexpr Target NO_TARGET{Target::NONE, 0, 0};

constexpr Target at_most(double factor, unsigned slack_kib = 0) {
    return {Target::AT_MOST, slack_kib, factor};
}

constexpr Target below(double factor) {
    return {Target::BELOW, 0, factor};
}

constexpr Target at_least(double factor) {
    return {Target::AT_LEAST, 0, factor};
}

using Row = std::vector<std::string>;

/* The first row is the header. */
std::string markdown_table(const std::vector<Row> &rows);

class Report {
  public:
    /* Adds a row to the section's table of comparisons. */
    void compare(const std::string &measure, Unit unit, double ours, const std::string &against,
                 double theirs, const Target &target);

    /* Adds a table or a paragraph below that. */
    void table(const std::string &caption, const std::vector<Row> &rows);
    void paragraph(const std::string &words);

    std::string markdown() const;

    bool skipped = false;
    std::string plot; /* an SVG image, or empty */

  private:
    std::vector<Row> comparisons_;
    std::string rest_;
};

/* Counts the targets in the Markdown of some reports, and lists those that are missed. */
std::string summary_of(const std::string &reports);

/* A few of their comparisons, for the README. */
std::string headline_of(const std::string &reports);

#endif
