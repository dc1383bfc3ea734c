#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {
        "Title\n\nn,id\n\"a\"\"\nb\",1\n# c,4\nTotal,5\n",
        "+---+----+\n| n | id |\n+---+----+\n| a+| 1  |\n| b |    |\n| | | 2  |\n1 row\n",
        "┌──┬──┐\n│n │id│\n│t │t │\n├──┼──┤\n│東│ 1│\n├──┴──┤\n│1 row│\n└─────┘\n",
        "n    id\n---  --\na b  1\n\né\t2\nc\n\n2 rows selected.\n",
        " id | n \n----+---\n  1 | a+\n    | b\n    : c\n(1 row)\n",
        "| n | id |\n|:--|---:|\n| a\\|b | 1 |\n",
        "'n','id'\n'a''',1\n",
        " n = a\nid = 1\n\n n = b\nid = 2\n",
        "-[ RECORD 1 ]\nid | 1\n",
        "[{\"id\":[1,\"2\"],\"n\":{\"\\ud83d\\ude00\":null}}]",
        NULL};
    return write_text_seeds(argc, argv, texts);
}
