/* dabdb: a transactional store for bit vectors, sequences and trees, kept near their entropy and
 * queried in place. Start with dabdb/store.h, which lists the caveats. */
#ifndef DABDB_H
#define DABDB_H

#include <dabdb/blob.h>
#include <dabdb/cache.h>
#include <dabdb/combine.h>
#include <dabdb/dabtree.h>
#include <dabdb/fid.h>
#include <dabdb/formats.h>
#include <dabdb/handles.h>
#include <dabdb/maintenance.h>
#include <dabdb/names.h>
#include <dabdb/options.h>
#include <dabdb/query.h>
#include <dabdb/sequence.h>
#include <dabdb/status.h>
#include <dabdb/store.h>
#include <dabdb/sync.h>
#include <dabdb/table.h>
#include <dabdb/tree.h>
#include <dabdb/tuning.h>
#include <dabdb/verify.h>

#endif
