#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {"(a or b) and not \"b c\" xor 10..4294967300",
                                        "atleast(2, prefix('b'), not a, all(a, 0..77))",
                                        "any(prefix(''), ?) and 'it''s'", NULL};
    return write_text_seeds(argc, argv, texts);
}
