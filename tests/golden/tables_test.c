/* The golden stores of tables, which table.sh describes. If this fails, mend the code. */
#include "support/shell.h"

#include <string.h>

Test(golden_tables, they_read_back_whole_and_take_edits, .timeout = 120) {
    const shell_result result =
        run_shell("set -e; cp $SOURCE/tests/golden/v2-tables-$BACKEND.dab s; chmod u+w s\n"
                  "sh $SOURCE/tests/golden/table.sh rows > rows\n"
                  "whole() { dabdb-verify $1 > /dev/null; dabdb export $1 table | cmp - rows; }\n"
                  "whole s; dabdb recover s r > /dev/null; whole r; dabdb length s empty\n"
                  "dabdb query s \"word >= 'word number 6' and price < 0\" --table table > ids\n"
                  "awk -F, 'NR > 1 && $5 >= \"word number 6\" && $2 < 0 { print NR + 198 }' rows | "
                  "cmp - ids\n"
                  "dabdb append s table --from rows; dabdb query s true --table table --count\n"
                  "dabdb delete s table 2200..5000; dabdb compact s; whole s\n");
    CHECK(!result.status && !strcmp(result.output, "0\n4000\n"), "%s%s", result.output,
          result.errors);
}
