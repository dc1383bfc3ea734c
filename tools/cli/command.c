#include "cli/command.h"

#include "console/suggest.h"

#include <string.h>

#define SEARCH_OPTIONS (WITH(VALUE) | WITH(DEFAULT) | WITH(CACHE) | WITH(QUIET))

const char introduction[] =
    "dabdb keeps named objects in one file, near their entropy, and queries and changes them in "
    "place. An object is a FID (a bit vector, or the set of positions of its ones), a sequence of "
    "bytes, a tree, a blob or a table.";

const char conventions[] =
    "Each command is one transaction. Positions count from 0, and the range A..B stops before B. "
    "\"-\" is standard input or output. Answers go to standard output, one a line, and all else to "
    "standard error.\n"
    "Exit status: 0 done; 1 failed or no such answer; 2 wrong usage; 3 damage found.";

static const command commands[] = {
    {"Objects", run_new,
     .syntax = {"new", "STORE NAME",
                .options = WITH(KIND) | WITH(LENGTH) | WITH(TUNE) | WITH(REPLACE) | CREATOR_OPTIONS,
                .summary = "make an empty object",
                .details = "Makes an empty object, and the store if that is missing. With --length "
                           "it is a FID of N zeros, which takes no time and no space. A name is "
                           "any 1 to 255 bytes.",
                .example = "db.dab deleted --length 1000000"}},
    {NULL, run_import,
     .syntax =
         {"import", "STORE NAME FILE", "STORE FILE...",
          .options = WITH(EACH) | WITH(KIND) | ID_FILE_OPTIONS | ROW_FILE_OPTIONS | WITH(LENGTH) |
                     WITH(TUNE) | WITH(REPLACE) | CREATOR_OPTIONS,
          .summary = "make an object of a file",
          .details =
              "Makes an object of a file, and the store if that is missing. Bad input stores "
              "nothing, and the message names the file, the line and the cause.\n"
              "The formats of a FID are ints (the positions of the ones, in any order: a list, "
              "JSON, a column of a table or a printout), bits (0 and 1 as text), raw "
              "(packed, low bit first), redis (packed, high bit first), roaring and roaring64 "
              "(also as hex or base64), deletion-vector (of Delta Lake or Iceberg) and npy (ids or "
              "a mask). Only bits, raw and redis need --format. All but raw and redis may be "
              "compressed with gzip, zstd or xz. The length "
              "of a set of positions is the largest + 1 unless given.\n"
              "The formats of a tree are parens and xml, also told apart by content. A sequence "
              "and a blob take the file's bytes as they are.\n"
              "A table is read from csv, tsv or a database's printout. Each column gets the type "
              "that all its cells have, and an empty cell is null.",
          .example = "db.dab buyers orders.csv --column customer_id"}},
    {NULL, run_export,
     .syntax = {"export", "STORE NAME",
                .options = WITH(FORMAT) | WITH(COLUMNS) | WITH(OUTPUT) | WITH(REPLACE) |
                           WITH(CACHE) | WITH(QUIET),
                .summary = "write an object out",
                .details =
                    "Writes an object to standard output or to a new file.\n"
                    "The formats of a FID are ints (the positions of the ones, one a line; the "
                    "default), bits (0 and 1 as text), raw (packed, low bit first), redis (packed, "
                    "high bit first), roaring, roaring64, deletion-vector and npy. The last six "
                    "are not written to a "
                    "terminal. A tree comes out as parens, and a sequence or a blob as its bytes.\n"
                    "The formats of a table are csv (the default), tsv, excel (CSV in which no "
                    "text can become a formula), jsonl and aligned (the default on a terminal).",
                .example = "db.dab buyers --format roaring -o buyers.bin"}},
    {NULL, run_vectors, .whole_store = true,
     .syntax = {"vectors", "FILE", .summary = "list the deletion vectors of a file",
                .details =
                    "Checks each deletion vector of a Delta Lake or a Puffin file, and prints its "
                    "number, its offset, its count of ids and any data file, with tabs. The "
                    "--vector of dabdb import takes any of them but the count.",
                .example = "deletes.puffin"}},
    {NULL, run_list,
     .syntax = {"list", "STORE [PREFIX]",
                .options = WITH(FROM_NAME) | WITH(REVERSE) | WITH(LIMIT) | WITH(LONG) | WITH(NULL),
                .summary = "print the names",
                .details = "Prints the names that start with PREFIX, in byte order. A name that "
                           "holds control characters or is not UTF-8 is written as $'...', which "
                           "bash and dabdb apply read back.\n"
                           "--from starts at NAME itself, and takes no longer than starting at the "
                           "first name. With --reverse, it starts at NAME or before it.",
                .example = "db.dab users/ --from users/m --limit 20"}},
    {NULL, run_stat,
     .syntax = {"stat", "STORE [NAME]", .options = WITH(JSON),
                .summary = "show sizes and the ratio to entropy",
                .details =
                    "Shows where the bytes of a store or an object go, and their ratio to the "
                    "entropy: the bytes that any code needs, in general, for that length and those "
                    "counts. Clustered data falls below 1.\n"
                    "A FID also gets a sketch of its density from start to end, scaled to the "
                    "densest stretch. A store shows the oldest reader, if that keeps pages from "
                    "being reused.",
                .example = "db.dab buyers --json"}},
    {NULL, run_tune,
     .syntax = {"tune", "STORE NAME size|speed", .options = WRITER_OPTIONS,
                .summary = "store an object for size or for speed",
                .details =
                    "Encodes a FID, a sequence or a table again. Tuned for size, which is the "
                    "default, it stays near its entropy. Tuned for speed, it is somewhat "
                    "larger and several times as fast to decode. The object keeps its "
                    "tuning through later changes, and dabdb stat shows it.",
                .example = "db.dab buyers speed"}},
    {NULL, run_rename,
     .syntax = {"rename", "STORE OLD NEW", .options = WITH(REPLACE) | WRITER_OPTIONS,
                .summary = "give an object another name",
                .details = "Gives an object another name, which must be free unless --replace is "
                           "given.",
                .example = "db.dab buyers.new buyers --replace"}},
    {NULL, run_drop,
     .syntax = {"drop", "STORE [NAME...]", .options = WITH(PREFIX) | WRITER_OPTIONS,
                .summary = "remove objects",
                .details = "Removes the named objects, or with --prefix all whose names start with "
                           "PREFIX, which must not be empty. Later writes reuse their space, and "
                           "dabdb compact gives it back to the file system at once.",
                .example = "db.dab buyers"}},

    {"Sets of ids", run_add,
     .syntax = {"add", "STORE NAME [ID|A..B...]",
                .options = WITH(FROM) | ID_FILE_OPTIONS | CREATOR_OPTIONS,
                .summary = "add ids to a set",
                .details = "Adds ids to a FID, which grows as needed. It makes the FID and the "
                           "store if they are missing. Ids come in any order and may repeat. The "
                           "formats of FILE are ints, bits, raw, redis, roaring, roaring64, "
                           "deletion-vector and npy.",
                .example = "db.dab deleted 5 10..20 --from more.txt"}},
    {NULL, run_remove,
     .syntax = {"remove", "STORE NAME [ID|A..B...]",
                .options = WITH(FROM) | ID_FILE_OPTIONS | WRITER_OPTIONS,
                .summary = "take ids out of a set",
                .details = "Takes ids out of a FID. An id that is not in it is no error. The "
                           "formats of FILE are ints, bits, raw, redis, roaring, roaring64, "
                           "deletion-vector and npy. To "
                           "remove a whole object, use dabdb drop.",
                .example = "db.dab deleted 5 10..20"}},
    {NULL, run_contains,
     .syntax = {"contains", "STORE NAME ID...", .options = WITH(CACHE),
                .summary = "whether ids are in a set",
                .details = "Prints 1 for each id that is in the FID, and 0 for any other.",
                .example = "db.dab deleted 5 99999999999"}},
    {NULL, run_query,
     .syntax =
         {"query", "STORE EXPRESSION",
          .options = WITH(TABLE) | QUESTION_OPTIONS | WITH(COUNT_ONLY) | WITH(OFFSET) |
                     WITH(LIMIT) | WITH(FORMAT) | WITH(OUTPUT) | WITH(INTO) | WITH(REPLACE) |
                     WITH(CACHE) | WRITER_OPTIONS,
          .summary = "the ids that match an expression",
          .details =
              "Prints the ids that match an expression, in ascending order. It takes the "
              "write lock only for --into. --offset and --limit cut the result before it is "
              "printed, counted or stored.\n"
              "An operand is the name of a FID or a range A..B. A name needs double quotes "
              "unless it is one word of letters, digits and _ that starts with no digit. The "
              "operators are not, and, xor and or, which bind in that order. not is taken "
              "within the longest operand of the whole expression. any(X, ...), all(X, ...) "
              "and atleast(K, X, ...) take expressions, or prefix('p') for every FID whose "
              "name starts with p.\n"
              "With --table, the ids are those of its live rows. The expression may then be true, "
              "or compare columns with values by =, !=, <, <=, >, >=, between, in and is null, as "
              "in SQL. Text and dates stand in single quotes. --offset and --limit cut the groups, "
              "or the rows after they are put in order.\n"
              "The formats of ids are ints (the default), bits, raw, redis, roaring, roaring64, "
              "deletion-vector and npy. "
              "Those of columns and groups are csv, tsv, excel, jsonl and aligned.",
          .example = "db.dab '(buyers or subscribers) and not deleted' --count"}},
    {NULL, run_combine,
     .syntax = {"combine", "STORE DEST and|or|xor|andnot NAME...",
                .options = WITH(REPLACE) | WITH(CACHE) | WRITER_OPTIONS,
                .summary = "store a set operation's result",
                .details = "Makes the FID DEST of the positions that are in every operand (and), "
                           "in any (or), in an odd number (xor), or in the first and no other "
                           "(andnot). A shorter operand counts as padded with zeros. With "
                           "--replace, DEST may be an operand.",
                .example = "db.dab active andnot buyers deleted"}},
    {NULL, run_combine_count,
     .syntax = {"combine-count", "STORE and|or|xor|andnot NAME...",
                .options = WITH(CACHE) | WITH(QUIET), .summary = "print only the result's size",
                .details = "Prints the number of ones that dabdb combine would store. It stores "
                           "nothing, and takes no write lock.",
                .example = "db.dab and buyers subscribers"}},

    {"Positions and ranks", run_length,
     .syntax = {"length", "STORE NAME", .summary = "the number of positions",
                .details = "Prints the number of bits in a FID, symbols in a sequence, parentheses "
                           "in a tree or bytes in a blob.",
                .example = "db.dab buyers"}},
    {NULL, run_get,
     .syntax = {"get", "STORE NAME POS...", .options = WITH(CACHE),
                .summary = "the value at a position",
                .details = "Prints the value at each position: a bit of a FID, a symbol of a "
                           "sequence or a byte of a blob. In a tree, \"(\" is 1 and \")\" is 0.",
                .example = "db.dab buyers 42 43"}},
    {NULL, run_rank,
     .syntax = {"rank", "STORE NAME POS...", .options = WITH(VALUE) | WITH(CACHE) | WITH(QUIET),
                .summary = "how many come before a position",
                .details = "Prints how often the value occurs before each position of a FID, a "
                           "sequence or a tree. POS itself is not counted, and may be the length.",
                .example = "db.dab primes 1000000"}},
    {NULL, run_select,
     .syntax = {"select", "STORE NAME K...", .options = SEARCH_OPTIONS,
                .summary = "where the one with K before it is",
                .details = "Prints the position of the value that has K others before it, in a "
                           "FID, a sequence or a tree. So K counts from 0, and the rank of the "
                           "answer is K. A K without an answer ends the command with status 1.",
                .example = "db.dab deleted 500 --value 0"}},
    {NULL, run_next,
     .syntax = {"next", "STORE NAME POS...", .options = SEARCH_OPTIONS,
                .summary = "the first at or after a position",
                .details = "Prints the first position at or after POS that holds the value, in a "
                           "FID or a sequence. If none does, the command ends with status 1.",
                .example = "db.dab primes 1000000"}},
    {NULL, run_prev,
     .syntax = {"prev", "STORE NAME POS...", .options = SEARCH_OPTIONS,
                .summary = "the last at or before a position",
                .details = "Prints the last position at or before POS that holds the value, in a "
                           "FID or a sequence. If none does, the command ends with status 1.",
                .example = "db.dab primes 1 --default none"}},
    {NULL, run_count,
     .syntax = {"count", "STORE NAME [A..B...]", .options = WITH(VALUE) | WITH(CACHE) | WITH(QUIET),
                .summary = "how many lie in a range",
                .details = "Prints how often the value occurs in each range of a FID, a sequence "
                           "or a tree; without a range, in the whole of it.",
                .example = "db.dab primes 1000..2000"}},

    {"Updates", run_set,
     .syntax = {"set", "STORE NAME POS|A..B...", .options = WITH(GROW) | WRITER_OPTIONS,
                .summary = "set bits to 1",
                .details = "Sets bits of a FID to 1. The cost of a range does not follow its "
                           "length. If one operand is out of range, nothing changes.",
                .example = "db.dab deleted 5 10..20 --grow"}},
    {NULL, run_clear,
     .syntax = {"clear", "STORE NAME POS|A..B...", .options = WITH(GROW) | WRITER_OPTIONS,
                .summary = "set bits to 0",
                .details = "Sets bits of a FID to 0. The cost of a range does not follow its "
                           "length. If one operand is out of range, nothing changes.",
                .example = "db.dab deleted 5 10..20"}},
    {NULL, run_flip,
     .syntax = {"flip", "STORE NAME POS|A..B...", .options = WITH(GROW) | WRITER_OPTIONS,
                .summary = "invert bits",
                .details = "Inverts bits of a FID, one operand after another, so a bit that is "
                           "named twice ends as it was.",
                .example = "db.dab deleted 0..1000000"}},
    {NULL, run_put,
     .syntax = {"put", "STORE NAME POS VALUE", .options = WRITER_OPTIONS,
                .summary = "overwrite one value",
                .details = "Overwrites a bit of a FID with 0 or 1, or a symbol of a sequence with "
                           "a number from 0 to 255.",
                .example = "db.dab genome 1200 84"}},
    {NULL, run_insert,
     .syntax = {"insert", "STORE NAME POS VALUE", .options = WITH(REPEAT) | WRITER_OPTIONS,
                .summary = "insert a value, shifting the rest",
                .details = "Inserts a value into a FID or a sequence, before POS, which may be the "
                           "length. What follows moves up.",
                .example = "db.dab deleted 100 0 --repeat 8"}},
    {NULL, run_append,
     .syntax = {"append", "STORE NAME [VALUE...]",
                .options = WITH(FROM_ROWS) | ROW_FILE_OPTIONS | WRITER_OPTIONS,
                .summary = "add values or rows at the end",
                .details = "Adds values at the end of a FID or a sequence. With --from, adds the "
                           "rows of a file to a table. Its header names the columns, in any order, "
                           "and those that it leaves out are null.",
                .example = "db.dab flags 1 0 1"}},
    {NULL, run_delete,
     .syntax = {"delete", "STORE NAME [POS|A..B]", .options = WITH(WHERE) | WRITER_OPTIONS,
                .summary = "cut values out, shifting the rest",
                .details = "Cuts a position or a range out of a FID or a sequence. What follows "
                           "moves down. To take a member out of a set, use dabdb remove; to remove "
                           "a whole object, dabdb drop.\n"
                           "In a table, deletes the rows with those ids, or those that match "
                           "--where. No id changes.",
                .example = "db.dab deleted 0..100"}},
    {NULL, run_resize,
     .syntax = {"resize", "STORE NAME N", .options = WRITER_OPTIONS,
                .summary = "change the length of a FID",
                .details = "Cuts a FID to N bits, or extends it with zeros.",
                .example = "db.dab deleted 2000000"}},

    {"Tables", run_update,
     .syntax =
         {"update", "STORE NAME COLUMN=VALUE...",
          .options = WITH(WHERE) | WITH(CACHE) | WRITER_OPTIONS,
          .summary = "give rows other values",
          .details =
              "Gives the rows that match --where these values. A value is written as export writes "
              "it, without quotes, and an empty one is null. To make, question and extend a table, "
              "use dabdb import --kind table, dabdb query --table and dabdb append --from.",
          .example = "db.dab orders --where 'total > 100' status=held"}},
    {NULL, run_alter,
     .syntax = {"alter", "STORE NAME",
                .options = WITH(ADD_COLUMN) | WITH(DROP_COLUMN) | WRITER_OPTIONS,
                .summary = "add or drop columns",
                .details = "Adds and drops columns of a table, in the order of the options. The "
                           "types are integer, decimal, date, timestamp and text.",
                .example = "db.dab orders --add shipped=date --drop note"}},

    {"Trees, blobs and scripts", run_tree,
     .syntax = {"tree", "STORE NAME OPERATION [ARG...]", .options = WITH(DEFAULT) | WRITER_OPTIONS,
                .summary = "query or edit a tree",
                .details =
                    "Queries or edits a tree, which is stored as balanced parentheses. A node is "
                    "the position of its \"(\", so the root is 0 and an edit renumbers the nodes "
                    "behind it. Depths, ranks and child numbers count from 0. Yes is 1 and no is "
                    "0.\n"
                    "A query's arguments may be repeated, for one answer each. An edit that would "
                    "unbalance the tree or give it a second root is refused. Rank and select of "
                    "parentheses are dabdb rank and dabdb select.",
                .example = "db.dab document lca 7 21", .operation_at = tree_operation_at}},
    {NULL, run_blob,
     .syntax =
         {"blob", "STORE NAME [TEXT]", .options = WRITER_OPTIONS,
          .summary = "print a blob, or store TEXT",
          .details =
              "Stores TEXT as the value of a blob, which is made if missing. A TEXT of - is "
              "standard input; if that is one line of text, its line end is left out. Without "
              "TEXT, prints the value as one line, quoted as dabdb list quotes names. "
              "For binary or large values, use dabdb import --kind blob and dabdb "
              "export.",
          .example = "db.dab last-sync 2024-05-01T12:00Z"}},
    {NULL, run_apply, .whole_store = true,
     .syntax =
         {"apply", "STORE [SCRIPT]", .options = SESSION_OPTIONS,
          .summary = "run many commands as one",
          .details =
              "Runs the lines of SCRIPT, or of standard input, in one transaction. A line is a "
              "command without \"dabdb\" and STORE, such as \"set ids 5 10..20\". Queries see "
              "earlier lines. Words are quoted as in bash, with '...', \"...\", $'...' or a "
              "backslash, and # starts a comment.\n"
              "The line \"commit\" commits, prints \"committed\" and flushes. \"abort\" undoes "
              "back to the last commit. \"sync\" commits, does what dabdb sync does, prints "
              "\"synced\" and flushes. The end of input commits silently. A bad line, or a query "
              "without an answer or a --default, undoes the open transaction and ends the script "
              "with status 1.\n"
              "The write lock is taken at the first change, so a script that only reads takes "
              "none. The line \"begin\" takes it at once, for changes that depend on earlier "
              "answers. Answers are flushed before each wait for input, so another program can "
              "hold a dialogue through pipes.",
          .example = "db.dab changes.txt"}},

    {"Stores", run_create, .whole_store = true,
     .syntax = {"create", "STORE", .options = WITH(BACKEND) | WITH(BLOCK_BYTES) | SYNC_OPTIONS,
                .summary = "make an empty store",
                .details = "Makes an empty store, and fails if the file exists. The backend is "
                           "mmap unless given; other commands detect it.",
                .example = "db.dab --backend lmdb"}},
    {NULL, run_copy, .whole_store = true,
     .syntax = {"copy", "STORE NEW_STORE",
                .options = WITH(BACKEND) | WITH(BLOCK_BYTES) | SYNC_OPTIONS | WITH(QUIET),
                .summary = "back up, beside a live writer",
                .details = "Writes the last commit to a new, tightly packed store, while writers "
                           "go on. The file appears only once it is whole, and must not exist. It "
                           "keeps the backend and the block size unless they are given.",
                .example = "db.dab backup.dab"}},
    {NULL, run_compact, .whole_store = true,
     .syntax = {"compact", "STORE", .options = WRITER_OPTIONS, .summary = "give free space back",
                .details = "Repacks the store and gives free space back to the file system. It is "
                           "safe against a crash, and other processes may keep the store open. It "
                           "needs room for a second copy of the content.",
                .example = "db.dab"}},
    {NULL, run_sync, .whole_store = true,
     .syntax =
         {"sync", "STORE", .options = WITH(WAIT), .summary = "make all commits so far durable",
          .details = "Waits until every commit so far is on the disk, whichever process made it. "
                     "Use it after commands that ran with --sync-later. It takes the write lock.",
          .example = "db.dab"}},
    {NULL, run_recover, .whole_store = true,
     .syntax = {"recover", "DAMAGED NEW_STORE", .options = WITH(JSON) | WITH(QUIET),
                .summary = "save what a damaged store holds",
                .details = "Builds a new store from all that can be read of a damaged one, which "
                           "is left as it is. Prints one line for each loss. The exit status is 3 "
                           "if anything was lost, else 0. To look for damage, run dabdb-verify.",
                .example = "db.dab saved.dab"}},
};

const command *command_at(size_t index) {
    return index < sizeof commands / sizeof *commands ? &commands[index] : NULL;
}

/* What other programs call our commands. */
static const char *synonym_of(const char *name) {
    static const char *const synonyms[][2] = {{"ls", "list"},
                                              {"rm", "drop"},
                                              {"mv", "rename"},
                                              {"cp", "copy"},
                                              {"backup", "copy"},
                                              {"info", "stat"},
                                              {"init", "create"},
                                              {"load", "import"},
                                              {"dump", "export"},
                                              {"unset", "clear"},
                                              {"vacuum", "compact"},
                                              {"repair", "recover"},
                                              {"verify", "dabdb-verify"},
                                              {"check", "dabdb-verify"}};
    for (size_t i = 0; i < sizeof synonyms / sizeof *synonyms; i++)
        if (strcmp(name, synonyms[i][0]) == 0)
            return synonyms[i][1];
    return NULL;
}

outcome find_command(const char *name, bool in_script, const command **found) {
    static const char *const script_words[] = {"begin", "commit", "abort"};
    for (size_t i = 0; (*found = command_at(i)); i++)
        if (strcmp((*found)->syntax.name, name) == 0)
            return DONE;
    if (in_script && strcmp(name, "dabdb") == 0)
        return FAIL(WRONG_USAGE, "a line is a command without \"dabdb\" and STORE");
    const char *const synonym =
        in_script && strcasecmp(name, "rollback") == 0 ? "abort" : synonym_of(name);
    if (synonym)
        return FAIL(WRONG_USAGE, "unknown command \"%s\"; did you mean \"%s\"?", name, synonym);
    guess best = {.typed = name};
    for (size_t i = 0; in_script && i < sizeof script_words / sizeof *script_words; i++)
        consider(&best, script_words[i], strlen(script_words[i]));
    for (size_t i = 0; command_at(i); i++)
        consider(&best, commands[i].syntax.name, strlen(commands[i].syntax.name));
    return FAIL(WRONG_USAGE, "unknown command \"%s\"%s", name,
                *best.hint ? best.hint : "; dabdb --help lists them");
}
