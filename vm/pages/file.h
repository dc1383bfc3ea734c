/* Whole reads and writes through the I/O table, with failures that name the path. */
#ifndef DAB_PAGES_FILE_H
#define DAB_PAGES_FILE_H

#include <dabdb/status.h>

#include <stdbool.h>
#include <stdint.h>
#include <sys/uio.h>

typedef struct dab_file {
    const char *path; /* borrowed */
    int descriptor;   /* -1 when closed */
} dab_file;

/* Opens a regular file with the flags of open(2). The descriptor closes on exec and is above 2,
 * where no stray print can reach it. */
dab_status dab_file_open(dab_file *file, const char *path, int flags);
void dab_file_close(dab_file *file);

typedef struct dab_file_id {
    uint64_t device;
    uint64_t inode;
} dab_file_id;

static inline bool dab_file_id_equal(dab_file_id a, dab_file_id b) {
    return a.device == b.device && a.inode == b.inode;
}

/* Gives the identity of a file that is open twice. DAB_BUSY if these are two files. */
dab_status dab_file_expect_same(const dab_file *file, const dab_file *other, dab_file_id *id);

dab_status dab_file_size(const dab_file *file, uint64_t *bytes);

/* What lies past the end of the file reads as zeros, and so does what a failure leaves unread. */
dab_status dab_file_read(const dab_file *file, uint64_t offset, uint8_t *bytes, size_t count);

/* Uses up `parts`. A size limit gives DAB_NO_SPACE, and no signal. */
dab_status dab_file_write(const dab_file *file, uint64_t offset, struct iovec *parts, int count);

/* Has the disk start on what was written, so that the coming sync has less to wait for. */
void dab_file_hasten(const dab_file *file);

/* A failed sync may have dropped the data for good, so it is never tried again. */
dab_status dab_file_sync(const dab_file *file);
dab_status dab_file_truncate(const dab_file *file, uint64_t bytes);

/* Truncates if it can, and leaves the last error's message alone. */
void dab_file_give_back(const dab_file *file, uint64_t bytes);

/* Makes the name `path` durable. Where the folder may not be read, it syncs the whole file system
 * instead. A failure leaves its cause in errno. */
dab_status dab_file_sync_folder(const char *path);

/* Creates and opens an empty file in the folder of `path`, and writes its name to `name`, which
 * has PATH_MAX bytes. */
dab_status dab_file_create_beside(dab_file *file, const char *path, char *name);
/* Likewise, but only its owner may open it. */
dab_status dab_file_create_private(dab_file *file, const char *path, char *name);

#endif
