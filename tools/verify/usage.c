#include "verify/usage.h"

const syntax verify_syntax = {
    .pattern = "STORE",
    .options = WITH(JSON) | WITH(QUIET) | WITH(VERSION),
    .summary = "check a dabdb store for damage",
    .details =
        "Checks everything in the last commit of a store: the meta pages and checksums, the owner "
        "of each page and slot, the catalog, the sums between blocks, and every block down to its "
        "leaves. It never writes, and may run beside a writer.\n"
        "It goes on past a fault, and prints a line for each, with the page, the object and the "
        "positions. dabdb recover saves what a damaged store still holds.\n"
        "Exit status: 0 sound; 1 could not be checked; 2 wrong usage; 3 damage found.",
    .example = "db.dab --json",
};
