#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {"()", "(()(() ())\r\n((((((((()))))))))()()()()()()()())\n",
                                        NULL};
    return write_text_seeds(argc, argv, texts);
}
