/* Whether a commit's pages have all arrived in the file, when its record may have got there first.
 *
 * Its page table is compared with that of its base, so the work is in proportion to what was
 * written since. It reads with pread, since the file may be short. */
#ifndef DAB_PAGES_MMAP_ARRIVAL_H
#define DAB_PAGES_MMAP_ARRIVAL_H

#include "pages/mmap/records.h"

/* `arrived` is false only if there is a base to go back to: its record is there, and so are the
 * parts of its table that the comparison meets. */
dab_status dab_arrival_check(const dab_file *file, const dab_records *records,
                             const dab_record *record, bool *arrived);

/* After a failed sync, Linux may keep pages in its cache that it will never write. This writes the
 * newest commit's again, so that a later sync cannot succeed without them. */
void dab_arrival_retry(const dab_file *file);

#endif
