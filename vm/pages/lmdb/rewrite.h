/* Giving space back. An LMDB file never shrinks, so a copy without free pages takes its name.
 *
 * The copy goes on with the old file's transaction numbers, so the lock file serves both and is
 * left alone. LMDB's tools, like our readers, finish on the file that they have open. */
#ifndef DAB_PAGES_LMDB_REWRITE_H
#define DAB_PAGES_LMDB_REWRITE_H

#include <dabdb/status.h>

struct dab_lmdb_target;

dab_status dab_lmdb_rewrite(const struct dab_lmdb_target *target);

/* Refuses what dab_lmdb_rewrite() would refuse, for a caller with much to do before that. */
dab_status dab_lmdb_may_rewrite(const char *path);

#endif
