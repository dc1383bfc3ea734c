#include "formats/import.h"

#include "base/error.h"
#include "base/later_fields.h"

#include <string.h>

/* The first release's struct ends with this field. */
enum { FIRST_OPTIONS_BYTES = offsetof(dab_import_options, temp_dir) + sizeof(const char *) };

dab_status dab_import_options_read(const dab_import_options *given, dab_import_options *options) {
    *options = (dab_import_options)DAB_IMPORT_OPTIONS_INIT;
    if (!given)
        return DAB_OK;
    if (given->size < FIRST_OPTIONS_BYTES || given->size > DAB_MAX_OPTIONS_BYTES)
        return DAB_FAIL(DAB_INVALID, "import options must start from DAB_IMPORT_OPTIONS_INIT");
    if (dab_sets_later_field(given, given->size, sizeof *options))
        return DAB_FAIL(DAB_INVALID, "an import option needs a later release of dabdb");
    memcpy(options, given, dab_min(given->size, sizeof *options));
    return DAB_OK;
}

dab_status dab_import_start(dab_txn *txn, const char *name, dab_kind kind, const dab_source *source,
                            const dab_import_options *given, dab_import_options *options,
                            dab_vector **first) {
    dab_import_options all;
    if (!source)
        return DAB_FAIL(DAB_INVALID, "the source to import is NULL");
    DAB_TRY(dab_import_options_read(given, &all));
    if (options)
        *options = all;
    DAB_TRY(dab_object_draft(txn, name, kind, all.replace, first));
    const dab_status status = dab_object_tune(*first, all.tuning);
    return status == DAB_OK ? DAB_OK : dab_object_finish(*first, status);
}
