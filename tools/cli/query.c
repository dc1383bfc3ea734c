/* length, get, rank, select, next, prev and count. */
#include "cli/command.h"
#include "cli/object.h"

typedef dab_status query_fn(const object *o, uint8_t value, uint64_t argument, uint64_t *answer);

static dab_status get_value(const object *o, uint8_t value, uint64_t position, uint64_t *answer) {
    bool bit = false;
    dab_status status;
    if (o->kind == DAB_KIND_FID)
        status = dab_fid_get(o->fid, position, &bit);
    else if (o->kind == DAB_KIND_TREE)
        status = dab_tree_is_open(o->tree, position, &bit);
    else if (o->kind == DAB_KIND_SEQUENCE)
        status = dab_sequence_get(o->sequence, position, &value);
    else
        status = dab_blob_read(o->txn, o->name, position, 1, &value);
    *answer = o->kind == DAB_KIND_FID || o->kind == DAB_KIND_TREE ? bit : value;
    return status;
}

static dab_status rank_value(const object *o, uint8_t value, uint64_t position, uint64_t *count) {
    if (o->kind == DAB_KIND_FID)
        return dab_fid_rank(o->fid, value, position, count);
    return o->kind == DAB_KIND_TREE ? dab_tree_rank(o->tree, value, position, count)
                                    : dab_sequence_rank(o->sequence, value, position, count);
}

static dab_status select_value(const object *o, uint8_t value, uint64_t k, uint64_t *position) {
    if (o->kind == DAB_KIND_FID)
        return dab_fid_select(o->fid, value, k, position);
    return o->kind == DAB_KIND_TREE ? dab_tree_select(o->tree, value, k, position)
                                    : dab_sequence_select(o->sequence, value, k, position);
}

static dab_status next_value(const object *o, uint8_t value, uint64_t from, uint64_t *position) {
    return o->kind == DAB_KIND_FID ? dab_fid_next(o->fid, value, from, position)
                                   : dab_sequence_next(o->sequence, value, from, position);
}

static dab_status prev_value(const object *o, uint8_t value, uint64_t from, uint64_t *position) {
    return o->kind == DAB_KIND_FID ? dab_fid_prev(o->fid, value, from, position)
                                   : dab_sequence_prev(o->sequence, value, from, position);
}

static outcome open_to_search(session *s, const arguments *args, kind_set kinds, object *o,
                              uint8_t *value) {
    *value = given(args, OPTION_VALUE) ? (uint8_t)args->options[OPTION_VALUE].number : 1;
    TRY(open_object(s, TO_READ, args->operands[0].text, kinds, o));
    return check_value(o, *value);
}

static outcome answer_each(session *s, const arguments *args, kind_set kinds, const char *name,
                           query_fn *query) {
    object o;
    uint8_t value;
    TRY(open_to_search(s, args, kinds, &o, &value));
    for (size_t i = 1; i < args->count; i++) {
        uint64_t answer = 0;
        const dab_status status = query(&o, value, args->operands[i].number, &answer);
        TRY(print_answer(args, status, answer, name, &args->operands[i]));
    }
    return DONE;
}

outcome run_get(session *s, const arguments *args) {
    return answer_each(s, args, READABLE_KINDS, "get", get_value);
}

outcome run_rank(session *s, const arguments *args) {
    return answer_each(s, args, FIDS | SEQUENCES | TREES, "rank", rank_value);
}

outcome run_select(session *s, const arguments *args) {
    return answer_each(s, args, FIDS | SEQUENCES | TREES, "select", select_value);
}

outcome run_next(session *s, const arguments *args) {
    return answer_each(s, args, FIDS | SEQUENCES, "next", next_value);
}

outcome run_prev(session *s, const arguments *args) {
    return answer_each(s, args, FIDS | SEQUENCES, "prev", prev_value);
}

static outcome print_count(const object *o, uint8_t value, uint64_t begin, uint64_t end) {
    uint64_t before_begin, before_end;
    CALL(rank_value(o, value, end, &before_end));
    CALL(rank_value(o, value, begin, &before_begin));
    print_number_line(before_end - before_begin);
    return output_check();
}

outcome run_count(session *s, const arguments *args) {
    object o;
    uint8_t value;
    TRY(open_to_search(s, args, FIDS | SEQUENCES | TREES, &o, &value));
    if (args->count == 1) {
        uint64_t length;
        CALL(object_length(&o, &length));
        return print_count(&o, value, 0, length);
    }
    for (size_t i = 1; i < args->count; i++)
        TRY(print_count(&o, value, args->operands[i].number, args->operands[i].end));
    return DONE;
}

outcome run_length(session *s, const arguments *args) {
    object o;
    uint64_t length;
    TRY(open_object(s, TO_READ, args->operands[0].text, ANY_KIND, &o));
    CALL(object_length(&o, &length));
    print_number_line(length);
    return output_check();
}
