#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {"n between -7 and 1e2 or w not in ('it''s', null)",
                                        "d >= -2.25 and d < .5 xor \"day\" is not null",
                                        "atleast(2, f, 0..3, at <> timestamp '2001-01-01T10:00Z')",
                                        "not (day <= date '1 Jan 2001' and true) or w > 'a'", NULL};
    return write_text_seeds(argc, argv, texts);
}
