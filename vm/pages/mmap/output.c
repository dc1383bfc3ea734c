#include "pages/mmap/output.h"

#include "base/error.h"

#include <assert.h>

/* Scattered writes keep a disk busy for long, so it had better start while we make the rest. */
enum { WRITES_TO_HASTEN = 32 };

dab_status dab_output_put(dab_page_output *output, uint8_t *page, dab_page_name name,
                          dab_link *link) {
    if (output->used == output->extent->count) {
        DAB_TRY(dab_output_flush(output));
        output->extent++;
        output->used = 0;
    }
    const uint32_t physical = output->extent->first + output->used;
    /* Aligned batches let the kernel cache each in one piece. */
    if (physical % DAB_OUTPUT_BATCH == 0)
        DAB_TRY(dab_output_flush(output));
    assert(output->used < output->extent->count && output->waiting < DAB_OUTPUT_BATCH);
    *link = (dab_link){physical, dab_page_seal(page, name, output->commit)};
    output->parts[output->waiting++] = (struct iovec){page, DAB_DISK_PAGE_BYTES};
    output->used++;
    return DAB_OK;
}

dab_status dab_output_flush(dab_page_output *output) {
    const uint32_t count = output->waiting;
    if (!count)
        return DAB_OK;
    assert(count <= output->used);
    output->waiting = 0;
    const uint64_t first = output->extent->first + output->used - count;
    DAB_TRY(dab_file_write(output->file, first * DAB_DISK_PAGE_BYTES, output->parts, (int)count));
    if (output->sync_follows && ++output->writes % WRITES_TO_HASTEN == 0)
        dab_file_hasten(output->file);
    return DAB_OK;
}

dab_status dab_page_write(const dab_file *file, uint32_t physical, uint8_t *page) {
    return dab_file_write(file, (uint64_t)physical * DAB_DISK_PAGE_BYTES,
                          &(struct iovec){page, DAB_DISK_PAGE_BYTES}, 1);
}
