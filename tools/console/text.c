#include "console/text.h"

#include "console/output.h"

#include <stdio.h>
#include <string.h>

enum { PIECE_BYTES = 5 };

size_t decode_character(const char *bytes, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t lead = (uint8_t)bytes[0];
    *character = lead;
    if (lead < 0x80)
        return 1;
    if (lead < 0xc0 || lead > 0xf4)
        return 0;
    const size_t size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    uint32_t value = lead & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if (((uint8_t)bytes[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | ((uint8_t)bytes[i] & 0x3f);
    }
    *character = value;
    const bool surrogate = value >= 0xd800 && value <= 0xdfff;
    return value < least[size] || value > 0x10ffff || surrogate ? 0 : size;
}

bool is_text_character(uint32_t character) {
    const bool control = character < 0x20 || (character >= 0x7f && character < 0xa0);
    const bool reorders = (character >= 0x2028 && character <= 0x202e) ||
                          (character >= 0x2066 && character <= 0x2069);
    return !control && !reorders;
}

/* The bytes of the character that starts a string, or 0 if it is not text. */
static size_t text_character_size(const char *bytes) {
    uint32_t character;
    const size_t size = decode_character(bytes, &character);
    return is_text_character(character) ? size : 0;
}

/* Spells the start of a string that is not empty, and returns the rest. */
static const char *spell(const char *bytes, const char *special, char piece[PIECE_BYTES]) {
    static const char controls[] = "\n\t\r";
    const size_t size = text_character_size(bytes);
    const char *const control = strchr(controls, *bytes);
    if (control)
        (void)snprintf(piece, PIECE_BYTES, "\\%c", "ntr"[control - controls]);
    else if (!size)
        (void)snprintf(piece, PIECE_BYTES, "\\x%02x", (uint8_t)*bytes);
    else if (strchr(special, *bytes))
        (void)snprintf(piece, PIECE_BYTES, "\\%c", *bytes);
    else
        *(char *)mempcpy(piece, bytes, size) = '\0';
    return bytes + (size ? size : 1);
}

void escape_text(const char *bytes, const char *special, char *escaped, size_t capacity) {
    size_t used = 0;
    for (*escaped = '\0'; *bytes && used + PIECE_BYTES <= capacity; used += strlen(escaped + used))
        bytes = spell(bytes, special, escaped + used);
}

void print_quoted(const char *bytes) {
    const char *rest = bytes;
    for (size_t size; (size = text_character_size(rest));)
        rest += size;
    if (!*rest && strncmp(bytes, "$'", 2) != 0) {
        print("%s", bytes);
        return;
    }
    print("$'");
    while (*bytes) {
        char piece[PIECE_BYTES];
        bytes = spell(bytes, "'\\", piece);
        print("%s", piece);
    }
    print("'");
}
