/* The help, the man pages, the completion and the reference page cover the same commands. */
#include "expect.h"

TestSuite(help, .timeout = 120);

#define COMMANDS "$(dabdb --help | sed -n '/dabdb-verify/!s/^  \\([a-z][a-z-]*\\) .*/\\1/p')"

Test(help, both_programs_tell_their_release) {
    answers("dabdb --version; dabdb-verify --version", "dabdb 1...\ndabdb-verify 1...\n");
    answers("dabdb-verify --help", "Usage: dabdb-verify STORE ...\n...\n");
    succeeds("cmp <(dabdb help rank) <(dabdb rank s -h --nonsense)");
}

Test(help, each_command_is_in_the_help_the_man_page_and_the_reference) {
    answers(
        "n=0; for c in " COMMANDS "; do dabdb $c --help > h || exit; n=$((n + 1))\n"
        "  first=db.dab; [ $c != vectors ] || first=deletes.puffin\n"
        "  grep -q \"^Usage: dabdb $c \" h && grep -q \"^  dabdb $c $first\" h || echo help $c\n"
        "  grep -qF \"\\fBdabdb ${c//-/\\\\-}\\fR\" $BUILD/manual/dabdb.1 || echo man $c\n"
        "  for word in \"\\`$c \" $(grep -oE -- '--[a-z-]+' h); do\n"
        "    grep -qF -- \"$word\" $SOURCE/docs/commands.md || echo reference $c $word; done\n"
        "  awk 'length > 80' h\n"
        "done; dabdb --help | awk 'length > 80'; echo $n",
        "40\n");
}

Test(help, the_man_pages_render_without_warnings) {
    answers("groff -man -ww -Tascii -P-cbou $BUILD/manual/dabdb.1",
            "...\n...dabdb rank STORE NAME POS...\n...\n...subtree-size NODE\n...\n");
    answers("groff -man -ww -Tascii -P-cbou $BUILD/manual/dabdb-verify.1",
            "...\n...--json...\n...\n");
}

/* `try LINE` prints what bash would offer at its end. */
#define COMPLETE                                                                                   \
    ". $BUILD/manual/dabdb.bash; try() { COMP_LINE=$1 COMP_POINT=${#1};"                           \
    "read -ra COMP_WORDS <<< \"${1//[:=]/ & }\"; [[ $1 == *' ' ]] && COMP_WORDS+=('');"            \
    "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _dabdb ${COMP_WORDS[0]} \"${COMP_WORDS[-1]}\";"        \
    "echo \"${COMPREPLY[*]}\"; };"

Test(help, completion_offers_commands_options_choices_and_names, .init = make_store) {
    answers(COMPLETE "try 'dabdb re'; try 'dabdb set s v --g'; try 'dabdb create s --backend ';"
                     "try 'dabdb export s v --format=roa'; try 'dabdb tree s t level-l';"
                     "try 'dabdb combine s d an'; try 'dabdb-verify --j'",
            "rename remove resize recover\n--grow\nmmap lmdb\nroaring roaring64\nlevel-leftmost\n"
            "and andnot\n--json\n");
    succeeds("dabdb new s 'x $(touch made)' && dabdb new s user:42");
    answers(COMPLETE
            "try 'dabdb rank --value 0 s q'; try 'dabdb drop s v x'; try 'dabdb get s user:4';"
            "try 'dabdb rank s v '; test ! -e made",
            "q\nx\\ \\$\\(touch\\ made\\)\n42\n\n");
}
