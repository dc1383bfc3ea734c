/* Stores and transactions, and the calls on whole stores. Facts are given as 64-bit words. */
#include "callbacks.h"

CALL(version, QUICK, TAKES(NOTHING), TEXT) {
    out->text = dab_version();
    return DAB_OK;
}

CALL(store_open, LONG, TAKES(TEXT, STORE_OPTIONS), STORE) {
    return dab_open(in[0].text, &in[1].store_options, &out->store);
}

CALL(store_sync, LONG, TAKES(STORE), NOTHING) {
    return dab_sync(in[0].store);
}

CALL(store_copy, LONG, TAKES(STORE, TEXT, STORE_OPTIONS, PROGRESS), NOTHING) {
    return dab_copy(in[0].store, in[1].text, &in[2].store_options, on_progress, NULL);
}

CALL(store_compact, LONG, TAKES(STORE, PROGRESS), NOTHING) {
    return dab_compact(in[0].store, on_progress, NULL);
}

CALL(cache_stat, QUICK, TAKES(STORE), MEMORY) {
    dab_cache_info info = {.size = sizeof info};
    TRY(dab_cache_stat(in[0].store, &info));
    const uint64_t facts[] = {info.hits,   info.misses, info.evictions,
                              info.blocks, info.bytes,  info.budget_bytes};
    return call_give(out, facts, sizeof facts);
}

CALL(txn_begin, LONG, TAKES(STORE, FLAG), TXN) {
    return dab_begin(in[0].store, in[1].flag ? DAB_WRITE : DAB_READ, &out->txn);
}

CALL(txn_commit, ENDING, TAKES(TXN), NOTHING) {
    return dab_commit(in[0].txn);
}

CALL(txn_abort, ENDING, TAKES(TXN), NOTHING) {
    dab_abort(in[0].txn);
    return DAB_OK;
}

CALL(store_stat, LONG, TAKES(TXN), MEMORY) {
    dab_store_info info = {.size = sizeof info};
    TRY(dab_store_stat(in[0].txn, &info));
    const uint64_t facts[] = {info.backend,          info.format_version,    info.block_bytes,
                              info.commit_id,        info.oldest_reader,     info.file_bytes,
                              info.live_bytes,       info.pinned_bytes,      info.block_page_bytes,
                              info.index_page_bytes, info.catalog_page_bytes};
    return call_give(out, facts, sizeof facts);
}

/* ---- Verifying and recovering ---- */

static bool on_fault(void *function, const dab_fault *fault) {
    return call_back(function, NULL, "(syKKysIKK)", dab_fault_area_name(fault->area), fault->cause,
                     (unsigned long long)fault->page, (unsigned long long)fault->file_page,
                     fault->object, fault->object ? dab_kind_name(fault->kind) : NULL,
                     (unsigned)fault->part, (unsigned long long)fault->begin,
                     (unsigned long long)fault->end);
}

static dab_status give_summary(value *out, const dab_check_summary *summary) {
    const uint64_t facts[] = {summary->pages, summary->objects, summary->blocks};
    return call_give(out, facts, sizeof facts);
}

/* Damage that has been reported is an answer, and no failure. */
CALL(verify, LONG, TAKES(TEXT, FUNCTION, PROGRESS), MEMORY) {
    const dab_check_options options = {sizeof options, on_fault, on_progress, in[1].function};
    dab_check_summary summary = {.size = sizeof summary};
    const dab_status status = dab_verify(in[0].text, &options, &summary);
    TRY(status == DAB_DAMAGED && summary.faults ? DAB_OK : status);
    return give_summary(out, &summary);
}

CALL(recover, LONG, TAKES(TEXT, TEXT, FUNCTION, PROGRESS), MEMORY) {
    const dab_check_options options = {sizeof options, on_fault, on_progress, in[2].function};
    dab_check_summary summary = {.size = sizeof summary};
    TRY(dab_recover(in[0].text, in[1].text, &options, &summary));
    return give_summary(out, &summary);
}
