/* An object's tuning. Each of its vectors has it, and a new one takes it from part 0. */
#include "base/error.h"
#include "store/life.h"

dab_status dab_object_tune(dab_vector *first, dab_tuning tuning) {
    DAB_TRY(dab_vector_writable(first));
    dab_txn *const txn = dab_vector_txn(first);
    dab_object *const object = dab_object_of(first);
    if (tuning != DAB_TUNE_SIZE && tuning != DAB_TUNE_SPEED)
        return DAB_FAIL(DAB_INVALID, "%d is no tuning; give DAB_TUNE_SIZE or DAB_TUNE_SPEED",
                        (int)tuning);
    if (tuning != DAB_TUNE_SIZE && !dab_rules_of(object->kind)->is_tunable)
        return DAB_FAIL(DAB_WRONG_KIND, "\"%s\" is a %s, which cannot be tuned for speed",
                        object->name, dab_kind_name(object->kind));
    if (dab_vector_tuning(first) == tuning) /* its kind may have tuned some parts otherwise */
        return DAB_OK;
    DAB_TRY(dab_object_open_all_parts(txn, object));
    for (uint32_t i = 0; i < object->part_count; i++)
        if (object->parts[i]->form != DAB_FORM_OPAQUE)
            DAB_TRY(dab_vector_tune(dab_as_vector(object->parts[i]), tuning));
    return DAB_OK;
}

dab_status dab_tune(dab_txn *txn, const char *name, dab_tuning tuning) {
    dab_vector *first;
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(dab_object_open_any(txn, name, &first));
    return dab_object_release_after(first, dab_object_tune(first, tuning));
}

dab_status dab_tuning_of(dab_txn *txn, const char *name, dab_tuning *tuning) {
    dab_vector *first;
    DAB_REQUIRE(tuning);
    DAB_TRY(dab_object_open_any(txn, name, &first));
    *tuning = dab_vector_tuning(first);
    return dab_object_release(first);
}
