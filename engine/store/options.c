/* Checking a caller's options, of this release or another, and filling in the defaults. */
#include "base/error.h"
#include "base/later_fields.h"
#include "catalog/header.h"
#include "store/txn.h"

/* Release 1.0.0 knew the fields before cache_mib. */
enum { MIN_OPTIONS_BYTES = offsetof(dab_options, cache_mib) };

static dab_status copy_options(const dab_options *given, dab_options *options) {
    if (given->size < MIN_OPTIONS_BYTES || given->size > DAB_MAX_OPTIONS_BYTES)
        return DAB_FAIL(DAB_INVALID, "the options have the size %u; start from DAB_OPTIONS_INIT",
                        given->size);
    if (dab_sets_later_field(given, given->size, sizeof *options))
        return DAB_FAIL(DAB_INVALID, "the options set a field that dabdb %s does not know",
                        dab_version());
    memcpy(options, given, (size_t)dab_min(given->size, sizeof *options));
    options->size = sizeof *options;
    return DAB_OK;
}

static dab_status check_choice(const char *field, uint32_t value, uint32_t last) {
    return value <= last ? DAB_OK
                         : DAB_FAIL(DAB_INVALID, "the option %s has no value %u", field, value);
}

dab_status dab_options_complete(const dab_options *given, dab_options *options) {
    *options = (dab_options)DAB_OPTIONS_INIT;
    if (given)
        DAB_TRY(copy_options(given, options));
    DAB_TRY(check_choice("mode", options->mode, DAB_OPEN_NEW));
    DAB_TRY(check_choice("backend", options->backend, DAB_BACKEND_LMDB));
    DAB_TRY(check_choice("durability", options->durability, DAB_SYNC_LATER));
    DAB_TRY(check_choice("lock_wait", options->lock_wait, DAB_WAIT_NEVER));
    if (!options->block_bytes)
        options->block_bytes = DAB_DEFAULT_BLOCK_BYTES;
    if (!options->write_budget_mib)
        options->write_budget_mib = DAB_DEFAULT_WRITE_BUDGET_MIB;
    if (!options->cache_mib)
        options->cache_mib = DAB_DEFAULT_CACHE_MIB;
    if (!dab_block_bytes_allowed(options->block_bytes))
        return DAB_FAIL(DAB_INVALID, "the block size must be %d to %d bytes, not %u",
                        DAB_MIN_BLOCK_BYTES, DAB_MAX_BLOCK_BYTES, options->block_bytes);
    return DAB_OK;
}
