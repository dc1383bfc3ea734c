/* Closing handles before their transaction ends.
 *
 * No handle has to be closed. But each takes some hundred bytes or a few KB until then, so a
 * transaction that goes through very many objects should close each one.
 *
 * Opening a name again gives the same handle, and it stays valid until it has been closed as often
 * as it was given out, whether by opening, creating, importing or combining. That holds for a
 * dropped object too. Close its cursors first. Its changes stay part of the transaction.
 *
 * Closing may write changes out, to this object or to others closed before. If that fails, it
 * poisons the transaction. NULL is allowed. */
#ifndef DABDB_HANDLES_H
#define DABDB_HANDLES_H

#include <dabdb/fid.h>

struct dab_sequence;
struct dab_tree;
struct dab_dabtree;

/* Each ends one use of a handle of its kind, as described above. */
DAB_API dab_status dab_fid_close(dab_fid *fid);
DAB_API dab_status dab_sequence_close(struct dab_sequence *sequence);
DAB_API dab_status dab_tree_close(struct dab_tree *tree);
DAB_API dab_status dab_dabtree_close(struct dab_dabtree *tree);

#endif
