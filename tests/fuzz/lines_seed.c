#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {"set a 1\r\n\rrank a 2\n", "\ufeffcommit", NULL};
    static const char wide[] = "\xff\xfe\x61\0\r\0\n\0\x3d\xd8\0\xde";
    static const char empty_gzip[] = "\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0";
    const int status = write_text_seeds(argc, argv, texts);
    write_seed(argv[1], wide, sizeof wide - 1);
    write_seed(argv[1], empty_gzip, sizeof empty_gzip - 1);
    return status;
}
