/* Writing a whole LMDB file at once, for a new store or a compacted one.
 *
 * liblmdb would take its page size from the machine, though only 4096 bytes fit our values. Its
 * copies also start their transactions from 1 again, out of step with the lock file. */
#ifndef DAB_PAGES_LMDB_BUILDER_H
#define DAB_PAGES_LMDB_BUILDER_H

#include "pages/lmdb/snapshot.h"

/* Fills an empty file with the commit of `source`, under the same LMDB transaction number and with
 * no free page. If the record counts no pages, it needs no more of `source` than those two. */
dab_status dab_lmdb_build(const dab_file *file, const dab_lmdb_snapshot *source);

#endif
