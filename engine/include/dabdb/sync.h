/* Making commits durable on request, for stores that do not sync at each commit. */
#ifndef DABDB_SYNC_H
#define DABDB_SYNC_H

#include <dabdb/store.h>

/* Makes every commit so far survive a power cut, whichever handle or process made it and with
 * whatever durability. dab_close() does not.
 *
 * It takes the writer's lock, so it waits as a write transaction does, and gives DAB_BUSY to a
 * thread that has one open. A read-only store gives DAB_READ_ONLY. */
DAB_API dab_status dab_sync(dab_store *store);

#endif
