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
    for (uint32_t bricks = 1; bricks <= DAB_ADAPTER_TABLE_BRICKS; bricks++) {
        for (uint32_t first = 0; first <= bricks; first++) {
            uint32_t addresses[DAB_ADAPTER_TABLE_BRICKS];
            dab_adapter_match(first, bricks - first, addresses);
            for (uint32_t i = 0; i < bricks; i++)
                (void)fprintf(out, "%" PRIu32 ",", addresses[i]);
            (void)fputc('\n', out);
        }
    }
    (void)fputs("};\nconst uint16_t dab_adapter_identity[] = {\n", out);
    for (uint32_t brick = 0; brick < DAB_ADAPTER_TABLE_BRICKS; brick++)
        (void)fprintf(out, "%" PRIu32 ",", brick);
    (void)fputs("};\n", out);
    return ferror(out) | fclose(out);
}
