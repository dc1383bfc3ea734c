#include "fuzz/parser.h"

int main(int argc, char **argv) {
    static const char *const texts[] = {"Title\nname,id\n\"a,\"\"b\nc\",3\nd,\n#e,10\n",
                                        "sep=;\nid;x\n1,0;2\n",
                                        "# n id\n1 2\n3 4\n",
                                        "n\t24\n1\t2\n",
                                        " n | id\n---+---\n 1 | 2\n(1 row)\n",
                                        NULL};
    return write_text_seeds(argc, argv, texts);
}
