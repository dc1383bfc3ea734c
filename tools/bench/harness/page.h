/* The benchmark page in the docs: prose around regions that the benchmark rewrites. */
#ifndef BENCH_PAGE_H
#define BENCH_PAGE_H

#include <string>

std::string read_file(const std::string &path);

/* The old file stays until the new one is whole. */
void write_file(const std::string &path, const std::string &content);

/* A region is what lies between <!-- begin NAME --> and <!-- end NAME -->. */
std::string read_region(const std::string &path, const std::string &name);
void replace_region(const std::string &path, const std::string &name, const std::string &content);

/* A table of the machine, the build and the settings. */
std::string setup_table();

#endif
