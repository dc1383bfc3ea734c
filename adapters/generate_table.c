/* Writes the table that table.h declares. */
#include "matching.h"
#include "table.h"

#include <inttypes.h>
#include <stdio.h>

int main(int argc, char **argv) {
    FILE *const out = argc == 2 ? fopen(argv[1], "w") : NULL;
    if (!out)
        return 1;
    (void)fputs("#include \"table.h\"\nconst uint16_t dab_adapter_rows[] = {\n", out);
    for (uint32_t words = 1; words <= DAB_ADAPTER_TABLE_WORDS; words++) {
        for (uint32_t first = 0; first <= words; first++) {
            uint32_t addresses[DAB_ADAPTER_TABLE_WORDS];
            dab_adapter_match(first, words - first, addresses);
            for (uint32_t i = 0; i < words; i++)
                (void)fprintf(out, "%" PRIu32 ",", addresses[i]);
            (void)fputc('\n', out);
        }
    }
    (void)fputs("};\nconst uint16_t dab_adapter_identity[] = {\n", out);
    for (uint32_t word = 0; word < DAB_ADAPTER_TABLE_WORDS; word++)
        (void)fprintf(out, "%" PRIu32 ",", word);
    (void)fputs("};\n", out);
    return ferror(out) | fclose(out);
}
