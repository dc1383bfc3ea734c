/* Files on an overlay file system, as in a container.
 *
 * A file of the lower layer is copied up when somebody opens it for writing. Reads through an older
 * read-only descriptor then see the copy, but its mappings, even new ones, stay on the original. */
#ifndef DAB_PAGES_OVERLAY_H
#define DAB_PAGES_OVERLAY_H

#include "pages/file.h"

#include <stddef.h>

/* The size of a file that may lie in a lower layer, or else 0. */
uint64_t dab_overlay_lower_bytes(const dab_file *file);

/* Whether the first `count` bytes of the file differ from those of a mapping, which has so many.
 * If they do, the file is a copy by now, though a live writer may be the only cause. */
bool dab_overlay_differs(const dab_file *file, const uint8_t *mapped, size_t count);

/* Opens the file again for reading, under the same descriptor. */
dab_status dab_overlay_reopen(const dab_file *file);

#endif
