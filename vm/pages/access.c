#include "pages/access.h"

#include "base/error.h"

#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static const char ACL[] = "system.posix_acl_access";

typedef struct attribute_buffers {
    char names[XATTR_LIST_MAX];
    char value[XATTR_SIZE_MAX];
    char present[XATTR_SIZE_MAX];
} attribute_buffers;

static bool is_absent(ssize_t result) {
    return result < 0 && (errno == ENODATA || errno == ENOTSUP);
}

static bool may_have_acl(int descriptor) {
    return !is_absent(fgetxattr(descriptor, ACL, NULL, 0));
}

/* Makes `to` have or lack the attribute as `from` does. One that is right already is left alone,
 * since setting a security label takes a privilege. False leaves the cause in errno. */
static bool match_attribute(int to, int from, const char *name, attribute_buffers *buffers) {
    const ssize_t bytes = fgetxattr(from, name, buffers->value, sizeof buffers->value);
    if (is_absent(bytes))
        return is_absent(fgetxattr(to, name, NULL, 0)) || fremovexattr(to, name) == 0;
    if (bytes < 0)
        return false;
    if (fgetxattr(to, name, buffers->present, sizeof buffers->present) == bytes &&
        memcmp(buffers->present, buffers->value, (size_t)bytes) == 0)
        return true;
    return fsetxattr(to, name, buffers->value, (size_t)bytes, 0) == 0;
}

static dab_status cannot_keep(const dab_file *from, const char *what, const char *name) {
    const bool refused = errno == EPERM || errno == EACCES || errno == EINVAL || errno == ENOTSUP;
    const dab_status status = DAB_FAIL_SYSTEM(
        errno, "%s: this user cannot give a new file the same %s%s", from->path, what, name);
    return refused ? DAB_LIMIT : status;
}

/* The kernel derives these from a file's bytes and inode. */
static bool is_derived(const char *name) {
    return strcmp(name, "security.ima") == 0 || strcmp(name, "security.evm") == 0;
}

static dab_status keep_attributes(int to, const dab_file *from, attribute_buffers *buffers) {
    const ssize_t bytes = flistxattr(from->descriptor, buffers->names, sizeof buffers->names);
    if (bytes < 0 && errno != ENOTSUP)
        return cannot_keep(from, "extended attributes", "");
    for (ssize_t at = 0; at < bytes; at += (ssize_t)strlen(buffers->names + at) + 1) {
        const char *const name = buffers->names + at;
        if (!is_derived(name) && !match_attribute(to, from->descriptor, name, buffers))
            return cannot_keep(from, "extended attribute ", name);
    }
    /* The new file may have one from its folder that the old one lacks. */
    if (!match_attribute(to, from->descriptor, ACL, buffers))
        return cannot_keep(from, "ACL", "");
    return DAB_OK;
}

dab_status dab_access_keep(int to, const dab_file *from) {
    struct stat model;
    struct stat own;
    if (fstat(from->descriptor, &model) != 0 || fstat(to, &own) != 0 ||
        ((own.st_uid != model.st_uid || own.st_gid != model.st_gid) &&
         fchown(to, model.st_uid, model.st_gid) != 0))
        return cannot_keep(from, "owner and group", "");
    attribute_buffers *const buffers = malloc(sizeof *buffers);
    if (!buffers)
        return DAB_FAIL_MEMORY();
    const dab_status status = keep_attributes(to, from, buffers);
    free(buffers);
    DAB_TRY(status);
    if (own.st_mode != model.st_mode || may_have_acl(to))
        if (fchmod(to, model.st_mode & ALLPERMS) != 0)
            return cannot_keep(from, "permissions", "");
    return DAB_OK;
}

/* The permissions of the group and of others, for a file whose group may be another. */
static mode_t shared_permissions(mode_t mode, bool same_group, bool has_acl) {
    /* Linux passes over an ACL whose mask is empty, and with it the entries that deny. */
    if (has_acl && !(mode & S_IRWXG))
        return 0;
    if (same_group)
        return mode & (S_IRWXG | S_IRWXO);
    const mode_t of_both = mode >> 3 & mode & S_IRWXO;
    return of_both << 3 | of_both;
}

dab_status dab_access_follow(int to, const dab_file *from, mode_t allowed) {
    struct stat model;
    if (fstat(from->descriptor, &model) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot get the permissions", from->path);
    attribute_buffers *const buffers = malloc(sizeof *buffers);
    if (!buffers)
        return DAB_FAIL_MEMORY();
    const bool same_group = fchown(to, (uid_t)-1, model.st_gid) == 0;
    const bool has_acl = may_have_acl(from->descriptor);
    const bool same_acl =
        (same_group || !has_acl) && match_attribute(to, from->descriptor, ACL, buffers);
    free(buffers);
    const mode_t shared =
        same_acl ? shared_permissions(model.st_mode & allowed, same_group, has_acl) : 0;
    /* A file system that refuses this gives all its files the same permissions. */
    (void)fchmod(to, S_IRUSR | S_IWUSR | shared);
    return DAB_OK;
}
