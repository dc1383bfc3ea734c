/* Who may use a file, carried over to a new one. `to` is a file that this process has just created
 * and that others cannot open yet. */
#ifndef DAB_PAGES_ACCESS_H
#define DAB_PAGES_ACCESS_H

#include "pages/file.h"

#include <sys/types.h>

/* For a file that is to take the place of `from`: the same owner, group, permissions, ACL and
 * extended attributes, or a failure that names what this user cannot keep. */
dab_status dab_access_keep(int to, const dab_file *from);

/* For a file that holds what `from` holds. Its owner may read and write it. Others get the
 * permissions in `allowed` that they have to `from`, or fewer where its group or ACL cannot be
 * carried over. */
dab_status dab_access_follow(int to, const dab_file *from, mode_t allowed);

#endif
