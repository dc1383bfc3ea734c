#include "formats/ids/totals.h"

#include "formats/text/words.h"

#include <inttypes.h>

enum { MAX_LABEL_BYTES = 60 };

/* ---- Labels ---- */

static bool is_label(dab_bytes text) {
#define LABEL(word)                                                                                \
    { word, sizeof(word) - 1 }
    static const struct {
        const char *text;
        size_t bytes;
    } labels[] = {
        LABEL("total"),
        LABEL("totals"),
        LABEL("subtotal"),
        LABEL("sub-total"),
        LABEL("grand total"),
        LABEL("sum"),
        LABEL("all"),
        LABEL("overall"),
        LABEL("count"),
        LABEL("average"),
        LABEL("avg"),
        LABEL("mean"),
        LABEL("summe"),
        LABEL("gesamt"),
        LABEL("gesamtsumme"),
        LABEL("gesamtergebnis"),
        LABEL("somme"),
        LABEL("totaal"),
        LABEL("totale"),
        LABEL("totalt"),
        LABEL("suma"),
        LABEL("summa"),
        LABEL("soma"),
        LABEL("razem"),
        LABEL("toplam"),
        LABEL("\u0418\u0442\u043e\u0433\u043e"),
        LABEL("\u0412\u0441\u0435\u0433\u043e"),
        LABEL("\u5408\u8a08"),
        LABEL("\u5408\u8ba1"),
        LABEL("\u603b\u8ba1"),
        LABEL("\ud569\uacc4"),
    };
#undef LABEL
    while (text.count && strchr(":.* ", text.at[text.count - 1]))
        text.count--;
    (void)dab_take_all(&text, "*");
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++)
        if (text.count == labels[i].bytes &&
            (text.at[0] | ' ') == (uint8_t)(labels[i].text[0] | ' ') &&
            dab_spells(text, labels[i].text))
            return true;
    return false;
}

/* The row's first text that is no number, where a label would stand. */
static dab_bytes label_of(const dab_row *row) {
    for (size_t i = 0; i < row->filled; i++) {
        const dab_bytes text = dab_unpadded(row->cells[i].text);
        if (text.count && text.at[0] - (unsigned)'0' > 9)
            return text;
    }
    return (dab_bytes){row->text.at, 0};
}

bool dab_is_labelled_total(const dab_row *row) {
    return is_label(label_of(row));
}

/* Such as "Total of March" or "East Total", in any cell. */
static bool mentions_total(const dab_row *row) {
    for (size_t i = 0; i < row->filled; i++) {
        const dab_bytes text = dab_bare(row->cells[i].text);
        if (text.count > MAX_LABEL_BYTES)
            continue;
        const uint8_t *const first = memchr(text.at, ' ', text.count);
        const uint8_t *const last = memrchr(text.at, ' ', text.count);
        if (is_label(text) ||
            (first && (is_label((dab_bytes){text.at, (size_t)(first - text.at)}) ||
                       is_label(dab_after(text, (size_t)(last + 1 - text.at))))))
            return true;
    }
    return false;
}

/* ---- Rows ---- */

static dab_status keep(dab_totals_filter *f, const dab_token *token, uint64_t line) {
    f->count++;
    f->sum += token->id;
    f->part_sum += token->id;
    f->previous = token->id;
    return dab_id_reader_add(f->reader, token, line);
}

static dab_status release(dab_totals_filter *f, dab_held_row *held) {
    const uint64_t line = held->line;
    held->line = 0;
    return line ? keep(f, &held->token, line) : DAB_OK;
}

void dab_totals_skip(dab_totals_filter *filter, uint64_t line, dab_excerpt text) {
    if (!filter->skipped.count)
        filter->skipped_text = text;
    dab_tally_add(&filter->skipped, line);
    filter->part_sum = 0;
}

static bool adds_up(const dab_totals_filter *f, uint64_t id) {
    return f->count && (id == f->sum || id == f->part_sum);
}

dab_status dab_totals_add(dab_totals_filter *f, const dab_row *row, const dab_token *token) {
    const dab_totals wish = f->reader->options->totals;
    if (wish == DAB_TOTALS_KEEP || row->count == 1)
        return keep(f, token, row->line);
    DAB_TRY(release(f, &f->last));
    const dab_bytes label = label_of(row);
    const bool sums = adds_up(f, token->id);
    const bool labelled =
        is_label(label) || ((sums || wish == DAB_TOTALS_SKIP) && mentions_total(row));
    /* Ids that count up from 1 add up by chance, so then the row must be the last. */
    const bool counts_up = token->id == f->previous + 1;
    const bool bare = !label.count && f->previous_has_label;
    f->previous_has_label = label.count != 0;
    if (labelled &&
        (wish == DAB_TOTALS_SKIP || (sums && !counts_up) ||
         (f->skipped.count && !f->part_sum && f->count && token->id == f->count && !counts_up))) {
        dab_totals_skip(f, row->line, dab_excerpt_of(row->text));
        return DAB_OK;
    }
    if (!labelled &&
        !(sums && (wish == DAB_TOTALS_SKIP || !counts_up) && f->count > (bare ? 1 : 2)))
        return keep(f, token, row->line);
    *(f->count || f->first.line ? &f->last : &f->first) =
        (dab_held_row){row->line, labelled, *token, dab_excerpt_of(row->text)};
    return DAB_OK;
}

static dab_status settle(dab_totals_filter *f, dab_held_row *held, bool is_last) {
    if (!held->line)
        return DAB_OK;
    const uint64_t id = held->token.id;
    const bool counts = is_last && f->count > 1 && id == f->count && id != f->previous + 1;
    const bool sums = adds_up(f, id) && (is_last || f->count > 1);
    if ((held->labelled && (sums || counts)) || f->reader->options->totals == DAB_TOTALS_SKIP) {
        dab_totals_skip(f, held->line, held->text);
        return DAB_OK;
    }
    if (is_last)
        dab_source_notice(f->reader->scanner.source, held->line,
                          "took %" PRIu64 " as an id, though \"%s\" may be a row of totals: give "
                          "--totals skip or --totals keep",
                          id, held->text.text);
    return release(f, held);
}

dab_status dab_totals_finish(dab_totals_filter *f) {
    DAB_TRY(settle(f, &f->last, true));
    DAB_TRY(settle(f, &f->first, false));
    if (f->skipped.count && f->reader->options->totals == DAB_TOTALS_AUTO)
        dab_source_notice(f->reader->scanner.source, f->skipped.first_line,
                          "skipped the row of totals \"%s\"%s; --totals keep takes such rows too",
                          f->skipped_text.text, f->skipped.count > 1 ? " and others" : "");
    return DAB_OK;
}
