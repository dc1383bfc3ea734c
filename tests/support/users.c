#include "support/users.h"

#include "support/harness.h"

#include <grp.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

void give_to_owner(const char *path) {
    if (chown(path, OWNER, OWNERS_GROUP) != 0)
        cr_skip_test("this user cannot give a file away");
}

void act_as(uid_t user, gid_t group) {
    const char *const above = scratch_path("../.");
    char folder[PATH_MAX];
    CHECK(realpath(above, folder), "cannot resolve %s", above);
    if (setgroups(0, NULL) != 0 || setegid(group) != 0 || seteuid(user) != 0)
        cr_skip_test("this user cannot act as another");
    if (eaccess(folder, X_OK) != 0) {
        act_as_root();
        cr_skip_test("other users cannot reach the scratch folder");
    }
}

void act_as_root(void) {
    CHECK(seteuid(0) == 0 && setegid(0) == 0, "cannot become root again");
}
