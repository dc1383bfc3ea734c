/* The options that say how to read a file, and values that are typed. */
#include "expect.h"

TestSuite(formats, .timeout = 120);

Test(formats, add_and_remove_take_the_options_of_import) {
    succeeds("printf 'n,id\\na,11\\nb,22\\nTotal,33\\n' > t.csv");
    answers("dabdb import s v t.csv --column id --totals keep && echo 1-3 | dabdb add s v --from - "
            "--ranges &&"
            "dabdb remove s v --from t.csv --column id --totals skip && dabdb export s v",
            "1\n2\n3\n33\n");
    refuses("dabdb add s v 5 --ranges", 2, "--ranges needs --from");
    refuses("dabdb import s w t.csv --format raw --ranges", 2,
            "--ranges is for the format ints, not raw");
    refuses("dabdb import s w t.csv --format raw --vector 1", 2,
            "--vector is for the format deletion-vector, not raw");
}

Test(formats, deletion_vectors_are_listed_and_chosen) {
    succeeds("dabdb add s a 1 2 && dabdb add s b 7 && { printf '\\1'; for v in a b; do "
             "dabdb export s $v --format deletion-vector; done; } > dv.bin");
    answers("dabdb vectors dv.bin; cat dv.bin | xz | dabdb vectors -",
            "1\t@1\t2\n2\t@45\t1\n1\t@1\t2\n2\t@45\t1\n");
    refuses("dabdb import s c dv.bin", 1, "...choose one with --vector N...");
    answers("dabdb add s a --from dv.bin --vector @45 && dabdb export s a", "1\n2\n7\n");
}

Test(formats, a_blob_s_dash_is_standard_input) {
    answers("dabdb create s && echo hi | dabdb blob s k - && dabdb blob s k", "hi\n");
    succeeds("seq 100000 > many && dabdb blob s k - < many && dabdb export s k | cmp - many");
    succeeds("printf 'a\\0\\n' > odd && dabdb blob s k - < odd && dabdb export s k | cmp - odd");
    refuses("echo 'blob k -' | dabdb apply s", 1, "...standard input is taken by the script\n...");
}

Test(formats, a_symbol_may_be_typed_as_its_character) {
    answers("printf ACCA | dabdb import s q - --kind sequence && dabdb put s q 1 A &&"
            "dabdb count s q --value A",
            "3\n");
    answers("dabdb count s q 2>&1; dabdb count s q --quiet", "...--value...\n0\n0\n");
    refuses("dabdb count s q --value AC", 2, "...or one character...");
}
