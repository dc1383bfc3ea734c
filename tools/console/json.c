#include "console/json.h"

#include "console/output.h"
#include "console/text.h"

#include <inttypes.h>

static unsigned depth;
static bool after_value;

static void start_value(const char *key) {
    if (after_value)
        print(", ");
    if (key)
        print("\"%s\": ", key);
    after_value = true;
}

void json_open(const char *key, char bracket) {
    start_value(key);
    print("%c", bracket);
    after_value = false;
    depth++;
}

void json_close(char bracket) {
    after_value = --depth > 0;
    print("%c%s", bracket, depth ? "" : "\n");
}

void json_number(const char *key, uint64_t number) {
    start_value(key);
    print("%" PRIu64, number);
}

void json_real(const char *key, double number) {
    start_value(key);
    print("%.5g", number);
}

void json_bool(const char *key, bool truth) {
    start_value(key);
    print("%s", truth ? "true" : "false");
}

/* Returns whether nothing had to be replaced. */
static bool print_string(const char *bytes) {
    bool exact = true;
    print("\"");
    while (*bytes) {
        uint32_t character;
        const size_t size = decode_character(bytes, &character);
        if (!size || !is_text_character(character))
            print("\\u%04" PRIx32, size ? character : 0xfffd);
        else
            print("%s%.*s", character == '"' || character == '\\' ? "\\" : "", (int)size, bytes);
        exact = exact && size;
        bytes += size ? size : 1;
    }
    print("\"");
    return exact;
}

void json_string(const char *key, const char *bytes) {
    start_value(key);
    if (print_string(bytes) || !key)
        return;
    print(", \"%s_hex\": \"", key);
    for (; *bytes; bytes++)
        print("%02x", (uint8_t)*bytes);
    print("\"");
}
