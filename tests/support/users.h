/* Acting as other users, for tests of who may do what. They are skipped unless root runs them. */
#ifndef TESTS_SUPPORT_USERS_H
#define TESTS_SUPPORT_USERS_H

#include <sys/types.h>

/* Ids that need no account. */
enum { OWNER = 61001, COLLEAGUE = 61002, STRANGER = 61003 };
enum { OWNERS_GROUP = 62001, OTHER_GROUP = 62002 };

void give_to_owner(const char *path);

/* With that one group. A test ends as root, which alone can take its scratch folder away. */
void act_as(uid_t user, gid_t group);
void act_as_root(void);

#endif
