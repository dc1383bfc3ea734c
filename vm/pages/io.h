/* The system calls that decide what is on disk. Tests replace the table to fail, drop, reorder and
 * tear writes. Each entry behaves as the call it stands for. */
#ifndef DAB_PAGES_IO_H
#define DAB_PAGES_IO_H

#include <sys/types.h>
#include <sys/uio.h>

typedef struct dab_io_table {
    ssize_t (*read)(int descriptor, void *bytes, size_t count, off_t offset);
    ssize_t (*write)(int descriptor, const struct iovec *parts, int count, off_t offset);
    int (*sync)(int descriptor);
    int (*truncate)(int descriptor, off_t bytes);
    int (*rename_new)(const char *from, const char *to); /* EEXIST if `to` is there */
    int (*sync_folder)(int descriptor);
} dab_io_table;

extern const dab_io_table dab_system_io;

/* The table in use, which is changed only while no other thread is in the library. */
extern const dab_io_table *dab_io;

#endif
