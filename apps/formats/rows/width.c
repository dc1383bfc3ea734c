#include "formats/rows/width.h"

#include "formats/text/blanks.h"

enum { TAB_STOP = 8 };

/* The common characters that take no column or two. wcwidth() would depend on the locale. */
static size_t columns_of(uint32_t code) {
    static const struct {
        uint32_t first;
        uint32_t last;
        uint8_t columns;
    } ranges[] = {
        {0x0300, 0x036f, 0},   {0x0483, 0x0489, 0},   {0x0591, 0x05bd, 0},   {0x064b, 0x065f, 0},
        {0x0900, 0x0902, 0},   {0x093c, 0x093c, 0},   {0x0941, 0x0948, 0},   {0x094d, 0x094d, 0},
        {0x0e31, 0x0e31, 0},   {0x0e34, 0x0e3a, 0},   {0x0e47, 0x0e4e, 0},   {0x1100, 0x115f, 2},
        {0x200b, 0x200f, 0},   {0x20d0, 0x20ff, 0},   {0x2614, 0x2615, 2},   {0x26a1, 0x26a1, 2},
        {0x2705, 0x2705, 2},   {0x2728, 0x2728, 2},   {0x274c, 0x274c, 2},   {0x2b50, 0x2b50, 2},
        {0x3099, 0x309a, 0},   {0x2e80, 0xa4cf, 2},   {0xac00, 0xd7a3, 2},   {0xf900, 0xfaff, 2},
        {0xfe00, 0xfe0f, 0},   {0xfe30, 0xfe6f, 2},   {0xff01, 0xff60, 2},   {0xffe0, 0xffe6, 2},
        {0x1f300, 0x1f6ff, 2}, {0x1f900, 0x1faff, 2}, {0x20000, 0x3fffd, 2},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        if (code >= ranges[i].first && code <= ranges[i].last)
            return ranges[i].columns;
    return 1;
}

size_t dab_advance(dab_bytes *text, size_t position, dab_measure measure) {
    uint32_t code;
    const size_t bytes = dab_first_character(*text, &code);
    *text = dab_after(*text, bytes);
    if (code == '\t')
        return position + TAB_STOP - position % TAB_STOP;
    if (bytes == 1 || measure == DAB_BY_CHARACTERS)
        return position + 1;
    return position + (measure == DAB_BY_BYTES ? bytes : columns_of(code));
}
