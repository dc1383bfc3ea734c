#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {
        "Title, 2024\r\nid\r\n3\r\n\"1.0\"\r\n# note\r\n1.20e+01\r\n",
        "id\n--\n1\n22\n123456789\n4\n55\n666\n7777\n8\n(8 rows)\n",
        "[7, 18446744073709551614, 2]",
        "9,2,7,\n4;8\t1\n1,234 \u00a05\n",
        "\xff\xfe\x31\x20",
        "1-5",
        "\\x3a30000001000000000001001000000005000900\n(1 row)\n",
        " OjAAAAEAAAAAAAEA+\n EAAAAAUACQA=\n",
        NULL};
    return write_text_seeds(argc, argv, texts);
}
