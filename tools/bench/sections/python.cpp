/* The Python package. The scripts in python/ do the measuring, and this reports their rows. */
#include "harness/process.h"
#include "harness/store.h"
#include "sections/sections.h"

#include <filesystem>
#include <fstream>
#include <sstream>

namespace {

void report_line(Report &report, const std::string &line) {
    enum { MEASURE, UNIT, OURS, AGAINST, THEIRS, SIGN, FACTOR, FIELDS };
    std::istringstream cells(line);
    Row row;
    for (std::string cell; std::getline(cells, cell, '\t');)
        row.push_back(cell);
    if (row.size() != FIELDS)
        return report.paragraph(line);
    const double factor = std::stod(row[FACTOR]);
    const Target target = row[SIGN].empty()  ? NO_TARGET
                          : row[SIGN] == "<" ? below(factor)
                                             : at_most(factor);
    report.compare(row[MEASURE], row[UNIT] == "bytes" ? Unit::BYTES : Unit::SECONDS,
                   std::stod(row[OURS]), row[AGAINST], std::stod(row[THEIRS]), target);
}

} // namespace

void python_section(Report &report) {
    if (std::string(PYTHON).empty())
        return report.paragraph("Skipped: the build has no Python package; set DABDB_PYTHON.");
    /* One build of the package serves every interpreter, so it can run in that of the peers. */
    const char *const peers = SOURCE_DIR "/build-peers-python/bin/python";
    const std::string script = SOURCE_DIR "/tools/bench/python/main.py";
    const ScratchFile scratch;
    run({"env", std::string("PYTHONPATH=") + PYTHON_PATH,
         std::filesystem::exists(peers) ? peers : PYTHON, "-B", script, PYTHON_CALLS,
         scratch.folder, std::to_string(settings.scaled(10000000)),
         std::to_string(settings.repeats)});
    std::ifstream rows(scratch.folder + "/rows");
    for (std::string line; std::getline(rows, line);)
        report_line(report, line);
}
