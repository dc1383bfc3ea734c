#include "pages/lmdb/offload.h"

#include "base/error.h"
#include "base/word.h"
#include "pages/checksum.h"
#include "pages/seen.h"

#include <assert.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_RUN_PAGES = 256 };

static uint64_t offset_of(uint32_t number) {
    return (uint64_t)number * DAB_DISK_PAGE_BYTES;
}

static uint64_t checksum_of(const uint8_t *payload) {
    return dab_checksum(payload, DAB_PAGE_BYTES) | 1;
}

static dab_status create_elsewhere(dab_file *file, char *name) {
    const char *const folder = secure_getenv("TMPDIR");
    char beside[PATH_MAX];
    (void)snprintf(beside, sizeof beside, "%s/", folder && folder[0] ? folder : "/var/tmp");
    return dab_file_create_private(file, beside, name);
}

/* Writing to a store takes no right to its folder, so a large transaction must not need one. */
static dab_status create(dab_lmdb_offload_file *offload, const char *store_path) {
    char name[PATH_MAX];
    dab_status status = dab_file_create_private(&offload->file, store_path, name);
    if (status != DAB_OK && (errno == EACCES || errno == EPERM || errno == EROFS))
        status = create_elsewhere(&offload->file, name);
    if (status != DAB_OK)
        return DAB_FAIL(status, "%s: no file for the pages of a large transaction: %s", store_path,
                        dab_last_error());
    (void)unlink(name);
    offload->file.path = store_path;
    offload->open = true;
    return DAB_OK;
}

static void end_views(dab_lmdb_offload_file *offload) {
    if (offload->mapping)
        munmap(offload->mapping, offset_of(offload->page_limit));
    offload->mapping = NULL;
}

/* The checksums take memory only where there are any. */
static dab_status reach(dab_lmdb_offload_file *offload, uint32_t page_limit) {
    if (page_limit > offload->checksum_capacity) {
        const size_t capacity = 2 * (size_t)page_limit;
        void *const memory =
            dab_lazy_zeros_grow(offload->checksums, offload->checksum_capacity * sizeof(uint64_t),
                                capacity * sizeof(uint64_t));
        if (!memory)
            return DAB_FAIL_MEMORY();
        offload->checksums = memory;
        offload->checksum_capacity = capacity;
    }
    offload->page_limit = (uint32_t)dab_max(offload->page_limit, page_limit);
    return DAB_OK;
}

dab_status dab_lmdb_offload_write(dab_lmdb_offload_file *offload, const char *store_path,
                                  const dab_dirty *dirty) {
    end_views(offload);
    if (!dirty->count)
        return DAB_OK;
    if (!offload->open)
        DAB_TRY(create(offload, store_path));
    DAB_TRY(reach(offload, dirty->list[dirty->count - 1].number + 1));
    struct iovec run[MAX_RUN_PAGES];
    uint32_t run_pages = 0;
    for (size_t i = 0; i < dirty->count; i++) {
        const dab_dirty_page page = dirty->list[i];
        const uint32_t next = page.number + 1;
        offload->checksums[page.number] = checksum_of(page.buffer);
        run[run_pages++] = (struct iovec){page.buffer, DAB_DISK_PAGE_BYTES};
        if (run_pages < MAX_RUN_PAGES && i + 1 < dirty->count && dirty->list[i + 1].number == next)
            continue;
        DAB_TRY(dab_file_write(&offload->file, offset_of(next - run_pages), run, (int)run_pages));
        run_pages = 0;
    }
    return DAB_OK;
}

/* Nothing syncs the file, so this is how a write that the disk dropped comes to light. */
static dab_status check(const dab_lmdb_offload_file *offload, uint32_t number,
                        const uint8_t *payload) {
    assert(dab_lmdb_offload_has(offload, number));
    if (checksum_of(payload) != offload->checksums[number])
        return DAB_FAIL(DAB_IO, "%s: the disk has lost the transaction's changes to page %u",
                        offload->file.path, number);
    return DAB_OK;
}

dab_status dab_lmdb_offload_view(dab_lmdb_offload_file *offload, uint32_t number,
                                 const uint8_t **payload) {
    if (!offload->mapping) {
        void *const start = mmap(NULL, offset_of(offload->page_limit), PROT_READ, MAP_SHARED,
                                 offload->file.descriptor, 0);
        if (start == MAP_FAILED)
            return DAB_FAIL_SYSTEM(errno, "%s: cannot map the offloaded pages", offload->file.path);
        offload->mapping = start;
    }
    *payload = offload->mapping + offset_of(number);
    return check(offload, number, *payload);
}

dab_status dab_lmdb_offload_read(const dab_lmdb_offload_file *offload, uint32_t number,
                                 uint8_t *buffer) {
    DAB_TRY(dab_file_read(&offload->file, offset_of(number), buffer, DAB_PAGE_BYTES));
    return check(offload, number, buffer);
}

void dab_lmdb_offload_forget(dab_lmdb_offload_file *offload, uint32_t number) {
    if (dab_lmdb_offload_has(offload, number))
        offload->checksums[number] = 0;
}

void dab_lmdb_offload_discard(const dab_lmdb_offload_file *offload, uint32_t limit) {
    (void)fallocate(offload->file.descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                    (off_t)offset_of(limit));
}

void dab_lmdb_offload_close(dab_lmdb_offload_file *offload) {
    end_views(offload);
    if (offload->checksums)
        munmap(offload->checksums, offload->checksum_capacity * sizeof *offload->checksums);
    if (offload->open)
        dab_file_close(&offload->file);
    *offload = (dab_lmdb_offload_file){0};
}
