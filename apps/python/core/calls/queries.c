/* Queries. Each call says where it reads, so that any number of iterators can share a query. */
#include "callbacks.h"

CALL(query_open, LONG, TAKES(TXN, TEXT, VALUES), QUERY) {
    const dab_query_options options = query_options(in[2].values);
    return dab_query_open(in[0].txn, in[1].text, &options, &out->query);
}

CALL(query_length, LONG, TAKES(QUERY), NUMBER) {
    return dab_query_length(in[0].query, &out->number);
}

CALL(query_count, LONG, TAKES(QUERY), NUMBER) {
    return dab_query_count(in[0].query, &out->number);
}

CALL(query_is_empty, LONG, TAKES(QUERY), FLAG) {
    return dab_query_is_empty(in[0].query, &out->flag);
}

/* Takes the id to start from, how many to pass over there, and the most to give. */
CALL(query_read, LONG, TAKES(QUERY, NUMBER, NUMBER, NUMBER), MEMORY) {
    size_t count;
    TRY(call_reserve(out, in[3].number, sizeof(uint64_t)));
    TRY(dab_query_seek(in[0].query, in[1].number));
    if (in[2].number)
        TRY(dab_query_skip(in[0].query, in[2].number, NULL));
    TRY(dab_query_read(in[0].query, out->memory.bytes, (size_t)in[3].number, &count));
    out->memory.size = count * sizeof(uint64_t);
    return DAB_OK;
}

CALL(query_export, LONG, TAKES(QUERY, TEXT, SINK, PROGRESS), NOTHING) {
    dab_format format;
    TRY(dab_format_from_name(in[1].text, &format));
    return dab_query_export(in[0].query, format, in[2].sink);
}

CALL(query_store, LONG, TAKES(TXN, TEXT, QUERY, FLAG), FID) {
    return dab_query_store(in[2].query, in[0].txn, in[1].text, in[3].flag, &out->fid);
}
