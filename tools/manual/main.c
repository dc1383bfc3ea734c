/* A build tool. Usage: dabdb_generate_manual DABDB_PAGE VERIFY_PAGE COMPLETION_TABLE */
#include "console/output.h"
#include "manual/manual.h"

#include <stdio.h>

static outcome write_file(const char *path, void (*print_content)(void)) {
    if (!freopen(path, "w", stdout))
        return FAIL(FAILED, "cannot create %s", path);
    print_content();
    return output_flush();
}

static outcome write_files(char *const *paths) {
    TRY(write_file(paths[0], print_dabdb_page));
    TRY(write_file(paths[1], print_verify_page));
    return write_file(paths[2], print_completion_table);
}

int main(int argc, char **argv) {
    output_start("dabdb_generate_manual");
    return (int)(argc == 4 ? write_files(argv + 1) : FAIL(WRONG_USAGE, "three paths are needed"));
}
