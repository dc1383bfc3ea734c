#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {"flag\r\n# note\r\n0110100110010110 01\r\n", "0,1,1\n",
                                        NULL};
    return write_text_seeds(argc, argv, texts);
}
