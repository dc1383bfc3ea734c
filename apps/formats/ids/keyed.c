/* The ids under one key of JSON: of an object, or of each object in an array or a file. */
#include "formats/ids/ids.h"
#include "formats/text/json.h"
#include "formats/text/words.h"

typedef struct search {
    dab_id_reader *reader;
    const char *key; /* NULL if the user has yet to choose one */
    bool found;
    dab_tally nulls;
    dab_excerpt hint; /* a key that holds a number */
    bool hint_is_close;
} search;

static void consider_hint(search *s, const dab_json_event *event) {
    const char *const dot = strrchr(event->path, '.');
    const dab_bytes path = {(const uint8_t *)event->path, strlen(event->path)};
    const dab_bytes last = dab_after(path, dot ? (size_t)(dot + 1 - event->path) : 0);
    const bool close = s->key ? dab_spells(last, s->key) : dab_names_ids(last);
    if (close || !s->hint.text[0])
        s->hint = dab_excerpt_of(path);
    s->hint_is_close = close;
}

static dab_status refuse_key(const search *s) {
    const dab_source *const source = s->reader->scanner.source;
    const char *const hint = s->hint.text[0] ? s->hint.text : "KEY";
    if (!s->key)
        return DAB_FAIL_INPUT(
            source, 0, "this is a JSON object: choose the key of the ids, as with --column %s",
            hint);
    return DAB_FAIL_INPUT(
        source, 0, "no JSON object has the key \"%.80s\": choose another, as with --column %s",
        s->key, hint);
}

static dab_status visit(void *context, const dab_json_event *event) {
    search *const s = context;
    const dab_source *const source = s->reader->scanner.source;
    if (!s->key || strcmp(event->path, s->key) != 0) {
        if (!s->found && !s->hint_is_close && dab_is_numeral(event->text))
            consider_hint(s, event);
        return !s->key && s->hint_is_close ? refuse_key(s) : DAB_OK;
    }
    s->found = true;
    if (event->kind == DAB_JSON_OBJECT || (event->kind == DAB_JSON_ARRAY && event->arrays))
        return DAB_FAIL_INPUT(source, event->line, "\"%.80s\" holds %s", s->key,
                              event->kind == DAB_JSON_ARRAY
                                  ? "arrays within an array, not a list of ids"
                                  : "an object: add a dot and the key of the ids within it");
    if (event->kind == DAB_JSON_ARRAY)
        return DAB_OK;
    dab_token token;
    dab_token_of(event->text, &token);
    if (token.kind == DAB_TOKEN_BLANK ||
        (event->kind == DAB_JSON_LITERAL && !event->arrays && dab_spells(event->text, "null"))) {
        dab_tally_add(&s->nulls, event->line);
        return DAB_OK;
    }
    if (!dab_id_reader_takes(s->reader, &token))
        return dab_token_refuse(&token, source, event->line, "");
    /* JSON has no thousands separators. */
    if (event->kind == DAB_JSON_LITERAL && token.fraction == DAB_DOUBTFUL_FRACTION)
        token.fraction = DAB_ZERO_FRACTION;
    return dab_id_reader_add(s->reader, &token, event->line);
}

dab_status dab_read_keyed(dab_id_reader *reader, const char *key) {
    search s = {reader, .key = key};
    DAB_TRY(dab_json_walk(&reader->scanner, visit, &s));
    if (!s.found)
        return refuse_key(&s);
    dab_tally_report(&s.nulls, reader->scanner.source, "a value without an id");
    return DAB_OK;
}
