#include "harness/page.h"

#include "harness/measure.h"
#include "harness/report.h"

#include <dabdb.h>
#include <lmdb.h>
#include <sqlite3.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

std::string read_file(const std::string &path) {
    std::ifstream file(path, std::ios::binary);
    expect(file.good(), path + " can be read");
    std::ostringstream content;
    content << file.rdbuf();
    return content.str();
}

void write_file(const std::string &path, const std::string &content) {
    const std::string draft = path + ".new";
    std::ofstream file(draft, std::ios::binary);
    file << content;
    file.close();
    expect(file.good(), draft + " can be written");
    std::filesystem::rename(draft, path);
}

/* Its offset and its length. */
static std::pair<size_t, size_t> find_region(const std::string &page, const std::string &name) {
    const std::string opening = "<!-- begin " + name + " -->\n";
    const size_t begin = page.find(opening);
    const size_t end = page.find("<!-- end " + name + " -->", begin);
    expect(end != std::string::npos, "the page has the region " + name);
    return {begin + opening.size(), end - begin - opening.size()};
}

std::string read_region(const std::string &path, const std::string &name) {
    const std::string page = read_file(path);
    const auto [offset, length] = find_region(page, name);
    return page.substr(offset, length);
}

void replace_region(const std::string &path, const std::string &name, const std::string &content) {
    std::string page = read_file(path);
    const auto [offset, length] = find_region(page, name);
    write_file(path, page.replace(offset, length, "\n" + content + "\n"));
}

/* The value of the first line that starts with `key`. */
static std::string field_of(const std::string &path, const std::string &key) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);)
        if (line.compare(0, key.size(), key) == 0) {
            const size_t begin = line.find_first_not_of(" \t:=\"", key.size());
            return begin == std::string::npos ? "" : line.substr(begin, line.rfind('"') - begin);
        }
    return "unknown";
}

static std::string file_system_of(const std::string &folder) {
    const std::string path = std::filesystem::canonical(folder).string() + "/";
    std::ifstream mounts("/proc/self/mounts");
    std::string found = "unknown", device, point, type, rest;
    size_t longest = 0;
    while (mounts >> device >> point >> type && std::getline(mounts, rest))
        if (point.size() >= longest && (point == "/" || path.rfind(point + "/", 0) == 0)) {
            longest = point.size();
            found = type;
        }
    return found;
}

std::string setup_table() {
    utsname system{};
    uname(&system);
    const std::string flags = field_of("/proc/cpuinfo", "flags");
    const auto if_flag = [&](const char *flag, const char *words) {
        return flags.find(flag) == std::string::npos ? "" : words;
    };
    const char *const kernels = getenv("DABDB_KERNELS");
    const double memory = double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE));
    return markdown_table({
        {"Item", "Value"},
        {"Processor", field_of("/proc/cpuinfo", "model name") +
                          text(", %s, %ld cores", system.machine, sysconf(_SC_NPROCESSORS_ONLN)) +
                          if_flag(" avx2", ", AVX2") + if_flag(" avx512f", ", AVX-512") +
                          if_flag(" hypervisor", ", virtual machine")},
        {"Memory", text("%.0f GiB", memory / (1 << 30))},
        {"System", field_of("/etc/os-release", "PRETTY_NAME") + ", " +
                       file_system_of(settings.scratch) + ", compiler " __VERSION__},
        {"Libraries", text("dabdb %s (kernels: %s), LMDB %d.%d.%d, SQLite %s", dab_version(),
                           kernels ? kernels : "best", MDB_VERSION_MAJOR, MDB_VERSION_MINOR,
                           MDB_VERSION_PATCH, sqlite3_libversion())},
        {"Run", text("n = 2^%u, medians of %u, %s", settings.log2_bits, settings.repeats,
                     settings.cpu_time ? "CPU time" : "wall-clock time")},
    });
}
