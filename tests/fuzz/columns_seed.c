#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {
        "n,d,w\n-9223372036854775808,1.5e-3,\"a,\"\"b\nc\"\n7,\"1,234.50\",=1\n,,\n",
        "Title\nday;sum;\n31.01.2024;1.234,5;\n1.2.2024;-0,25;\n",
        "at\n2024-02-29T23:59:59.25+01:00\n0001-01-01 00:00Z\n",
        "a\tb\nJan 5, 2024 1:05 PM\t5-May-1999\n",
        " n | id\n---+---\n 1 | 007\n(1 row)\n",
        NULL};
    return write_text_seeds(argc, argv, texts);
}
