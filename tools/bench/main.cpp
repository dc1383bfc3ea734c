/* dabdb-bench: runs sections of the benchmark, and prints their tables as Markdown. */
#include "harness/page.h"
#include "sections/sections.h"

#include <getopt.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <iostream>

namespace {

struct Section {
    const char *name;
    void (*run)(Report &);
    const char *about;
};

const Section SECTIONS[] = {
    {"size", size_section, "the file after an import"},
    {"churn", churn_section, "size after many commits, a mass drop, and compaction"},
    {"real-sets", real_sets_section, "size on published bitmap indexes"},
    {"sets", sets_section, "queries across the real sets, against CRoaring"},
    {"cache", cache_section, "the cache under threads, point queries and too much data"},
    {"adds", adds_section, "batches of ids added to a set"},
    {"tables", tables_section, "a table of flights against DuckDB and SQLite"},
    {"key-value", key_value_section, "small blobs against LMDB"},
    {"python", python_section, "the Python package against C and pyroaring"},
    {"queries", queries_section, "random rank and select"},
    {"batches", batches_section, "the _many calls"},
    {"curve", curve_section, "all peers and block sizes, and the plot"},
    {"updates", updates_section, "random and ascending sets, and appends"},
    {"edits", edits_section, "inserts and deletes"},
    {"tuning", tuning_section, "size, rank, select and decoding when tuned for speed"},
    {"tuned-edits", tuned_edits_section, "flips and inserts when tuned for speed"},
    {"tuned-sets", tuned_sets_section, "the real sets when tuned for speed, against CRoaring"},
    {"commits", commits_section, "small durable transactions"},
    {"bulk", bulk_section, "building and decoding whole vectors"},
    {"combine", combine_section, "set operations on the real sets"},
    {"backend", backend_section, "queries on LMDB"},
    {"threads", threads_section, "two readers"},
    {"opening", opening_section, "process start, and opening after a crash"},
    {"scale", scale_section, "16 times the bits"},
    {"memory", memory_section, "the peak memory of an import"},
    {"verify", verify_section, "the verifier's time and memory"},
    {"sequences", sequences_section, "size and rank"},
    {"trees", trees_section, "size, parent and find-close"},
    {"adapters", adapters_section, "levels of adapters against concatenation"},
    {"lower-bound", lower_bound_section, "the adapter on the paper's hard distribution"},
};

const char *const OWN_DOCS = SOURCE_DIR "/docs";

struct Plan {
    std::vector<Section> sections;
    std::string docs; /* the folder of the page and the plot to rewrite, or empty */
    bool help = false;

    std::string page() const {
        return docs + "/benchmarks.md";
    }

    std::string readme() const {
        return (docs == OWN_DOCS ? SOURCE_DIR : docs) + "/README.md";
    }
};

void print_usage() {
    std::cout
        << "usage: tools/benchmark [OPTION]... [SECTION]...\n\n"
           "  --log2-bits N    vectors of 2^N bits, from 20 to 30 (28)\n"
           "  --one-in N       one bit in N is set, from 2 to 1000, unless a row names a density "
           "(10)\n"
           "  --repeats N      take the median of N runs (5), and of 3 at most for the longest\n"
           "  --cpu-time       count CPU time: steadier on a busy machine, but blind to disks\n"
           "  --real-sets DIR  the archives of real sets (../shared/data/real-sets)\n"
           "  --flights FILE   the table of flights (../shared/data/tables/flights.csv.xz)\n"
           "  --scratch DIR    where the stores go, about 2 GB ($TMPDIR or /tmp)\n"
           "  --update-docs    write the tables and the plot into docs/benchmarks.md, and the\n"
           "                   headline into README.md\n"
           "  --docs DIR       likewise, into copies of those two pages in DIR, at any size\n\n"
           "Sections, all of them unless some are named:\n";
    for (const Section &section : SECTIONS)
        std::cout << text("  %-16s %s\n", section.name, section.about);
}

unsigned number_between(const std::string &word, unsigned low, unsigned high) {
    char *end;
    const unsigned long value = strtoul(word.c_str(), &end, 10);
    if (*end || value < low || value > high)
        throw std::invalid_argument("\"" + word + text("\" is no number from %u to %u", low, high));
    return unsigned(value);
}

Section section_named(const std::string &name) {
    for (const Section &section : SECTIONS)
        if (name == section.name)
            return section;
    throw std::invalid_argument("there is no section \"" + name + "\"");
}

Plan parse(int argc, char **argv) {
    const option options[] = {{"log2-bits", required_argument, nullptr, 'n'},
                              {"one-in", required_argument, nullptr, 'i'},
                              {"repeats", required_argument, nullptr, 'r'},
                              {"cpu-time", no_argument, nullptr, 'c'},
                              {"real-sets", required_argument, nullptr, 'd'},
                              {"flights", required_argument, nullptr, 'F'},
                              {"scratch", required_argument, nullptr, 's'},
                              {"update-docs", no_argument, nullptr, 'u'},
                              {"docs", required_argument, nullptr, 'o'},
                              {"help", no_argument, nullptr, 'h'},
                              {}};
    const char *const shared = getenv("DABDB_SHARED");
    const std::string data = std::string(shared ? shared : SOURCE_DIR "/../shared") + "/data";
    settings.real_sets = data + "/real-sets";
    settings.flights = data + "/tables/flights.csv.xz";
    settings.scratch = std::filesystem::temp_directory_path();
    Plan plan;
    for (int letter; (letter = getopt_long(argc, argv, "h", options, nullptr)) != -1;) {
        if (letter == 'n')
            settings.log2_bits = number_between(optarg, 20, 30);
        else if (letter == 'i')
            settings.density = 1.0 / number_between(optarg, 2, 1000);
        else if (letter == 'r')
            settings.repeats = number_between(optarg, 1, 1000);
        else if (letter == 'd')
            settings.real_sets = optarg;
        else if (letter == 'F')
            settings.flights = optarg;
        else if (letter == 's')
            settings.scratch = optarg;
        else if (letter == 'o')
            plan.docs = optarg;
        else if (letter == 'u')
            plan.docs = OWN_DOCS;
        else if (letter == '?')
            throw std::invalid_argument("wrong usage");
        settings.cpu_time |= letter == 'c';
        plan.help |= letter == 'h';
    }
    if (plan.docs == OWN_DOCS && (settings.log2_bits != Settings().log2_bits ||
                                  settings.density != Settings().density || settings.cpu_time))
        throw std::invalid_argument(
            "the docs hold wall-clock figures at the default size and density");
    std::transform(argv + optind, argv + argc, std::back_inserter(plan.sections), section_named);
    if (plan.sections.empty())
        plan.sections.assign(std::begin(SECTIONS), std::end(SECTIONS));
    return plan;
}

void publish(const Plan &plan, const std::string &name, const std::string &content) {
    std::cout << "## " << name << "\n\n" << content << std::endl;
    if (!plan.docs.empty())
        replace_region(plan.page(), name, content);
}

std::string reports_on_the_page(const Plan &plan) {
    std::string reports;
    for (const Section &section : SECTIONS)
        reports += read_region(plan.page(), section.name);
    return reports;
}

void run_sections(const Plan &plan) {
    if (!plan.docs.empty()) {
        /* A missing region should show now, not minutes later. */
        reports_on_the_page(plan);
        read_region(plan.readme(), "headline");
    }
    publish(plan, "setup", setup_table());
    std::string reports;
    for (const Section &section : plan.sections) {
        Report report;
        const double taken = wall_seconds([&] { section.run(report); });
        std::cerr << text("(%s took %.0f s)\n", section.name, taken);
        if (report.skipped)
            std::cerr << report.markdown();
        else
            publish(plan, section.name, report.markdown());
        if (!plan.docs.empty() && !report.plot.empty())
            write_file(plan.docs + "/size-speed.svg", report.plot);
        reports += report.markdown();
    }
    if (!plan.docs.empty()) {
        reports = reports_on_the_page(plan);
        replace_region(plan.readme(), "headline", headline_of(reports));
    }
    publish(plan, "summary", summary_of(reports));
}

} // namespace

int main(int argc, char **argv) {
    signal(SIGPIPE, SIG_IGN);
    try {
        const Plan plan = parse(argc, argv);
        if (plan.help)
            print_usage();
        else
            run_sections(plan);
        return 0;
    } catch (const std::invalid_argument &error) {
        std::cerr << "benchmark: " << error.what() << "; see --help\n";
        return 2;
    } catch (const std::exception &error) {
        std::cerr << "benchmark: " << error.what() << "\n";
        return 1;
    }
}
