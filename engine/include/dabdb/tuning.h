/* Whether a FID, a sequence or a table is stored for size or for speed. Both tunings give the same
 * answers, and objects of either can meet in one query. */
#ifndef DABDB_TUNING_H
#define DABDB_TUNING_H

#include <dabdb/store.h>

typedef enum dab_tuning {
    DAB_TUNE_SIZE = 0, /* near the entropy; the default */
    DAB_TUNE_SPEED = 1 /* somewhat larger, and several times as fast to decode */
} dab_tuning;

/* The object keeps its tuning through later changes, copying and recovery. Another tuning encodes
 * all of it again, so it is best to tune an object while it is empty. Its handles stay good.
 * DAB_WRONG_KIND if its kind cannot have that tuning. */
DAB_API dab_status dab_tune(dab_txn *txn, const char *name, dab_tuning tuning);

DAB_API dab_status dab_tuning_of(dab_txn *txn, const char *name, dab_tuning *tuning);

#endif
