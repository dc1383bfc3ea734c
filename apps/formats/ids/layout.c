#include "formats/ids/layout.h"

#include "base/error.h"

#include <inttypes.h>

enum {
    MAX_GROUPS = 7,    /* of thousands, in 64 bits */
    NARROW_TABLE = 3,  /* columns */
    PROOF_LINES = 1000 /* of a table, after which the rest need not be read */
};

/* ---- Gathering ---- */

/* Notes what stands between two ids: the grouping's separator alone, or something else. */
static void add_joint(dab_layout *layout, dab_grouping *grouping, bool alone,
                      const dab_token *token, uint64_t line) {
    if (!alone) {
        grouping->contrasted = true;
        grouping->groups = 0;
        return;
    }
    grouping->refuted |= token->digits != 3 || (!grouping->groups && !layout->previous_leads) ||
                         ++grouping->groups >= MAX_GROUPS;
    grouping->padded |= token->id < 100;
    if (!grouping->line) {
        grouping->line = line;
        grouping->left = layout->previous_id;
        grouping->right = token->id;
    }
}

static void add_decimal(dab_layout *layout, bool after_comma, const dab_token *token,
                        uint64_t line) {
    dab_decimals *const d = &layout->decimals;
    d->refuted |= after_comma && d->in_fraction;
    d->in_fraction = after_comma;
    if (after_comma && !d->fractions++) {
        d->line = line;
        d->whole = layout->previous_id;
    }
    d->zeros += after_comma && !token->id;
}

static bool could_lead(const dab_token *token) {
    return token->id < 1000 && token->fraction == DAB_NO_FRACTION &&
           token->digits == 1U + (token->id >= 10) + (token->id >= 100) && token->id;
}

void dab_layout_add_id(dab_layout *layout, dab_spacing before, const dab_token *token,
                       uint64_t line) {
    dab_line_shape *const now = &layout->now;
    add_decimal(layout, now->ids && before.bytes == 1 && before.last == ',', token, line);
    layout->ids++;
    if (now->ids) {
        const uint8_t separator = before.last ? before.last : ' ';
        layout->separators_differ |= layout->separator && separator != layout->separator;
        layout->separator = separator;
        add_joint(layout, &layout->commas, before.bytes == 1 && separator == ',', token, line);
        if (before.bytes > 1 && separator == ' ')
            layout->spaces.groups = 0; /* numbers padded to one width prove nothing */
        else
            add_joint(layout, &layout->spaces, separator == ' ', token, line);
    } else {
        *now = (dab_line_shape){.line = line, .cells = 1, .first_cell = before.cells};
        layout->commas.groups = layout->spaces.groups = 0;
        layout->commas.contrasted |= layout->lines && !layout->last_continued;
        layout->spaces.contrasted |= layout->lines != 0;
    }
    layout->unordered |= (layout->lines || now->ids) && token->id <= layout->previous_id;
    layout->previous_id = token->id;
    layout->previous_leads = could_lead(token);
    now->cells += before.cells;
    now->ids++;
}

void dab_layout_end_line(dab_layout *layout, dab_spacing after) {
    dab_line_shape *const now = &layout->now;
    if (!now->ids)
        return;
    now->cells += after.cells;
    now->continued = after.last == ',' || after.last == ';';
    if (!layout->lines++)
        layout->first = *now;
    if (now->ids > layout->widest.ids) {
        layout->widest = *now;
        layout->widest_lines = 0;
    }
    layout->widest_lines += now->ids == layout->widest.ids;
    layout->continued_lines += now->continued;
    layout->cells_differ |= now->cells != layout->first.cells;
    layout->first_cells_differ |= now->first_cell != layout->first.first_cell;
    layout->last_continued = now->continued;
    layout->last_bare = now->ids == 1 && now->cells == 1;
    now->ids = 0;
}

/* ---- Judging ---- */

static bool is_rectangle(const dab_layout *layout) {
    return layout->widest_lines == layout->lines ||
           (!layout->cells_differ && layout->first.cells > 1);
}

bool dab_layout_is_hopeless(const dab_layout *layout) {
    return layout->lines == PROOF_LINES && layout->widest.ids > 1 && is_rectangle(layout) &&
           layout->unordered && !layout->continued_lines && !layout->separators_differ;
}

/* Every line that another follows ends with a separator, and no table would end as this does. */
static bool is_wrapped(const dab_layout *layout) {
    if (layout->last_continued)
        return layout->continued_lines == layout->lines && !layout->unordered;
    return layout->continued_lines == layout->lines - 1 &&
           (layout->cells_differ || (layout->first.ids > 1 && !layout->unordered));
}

static bool fits_header(const dab_layout *layout) {
    const dab_line_shape *const widest = &layout->widest;
    return widest->ids > 1 && widest->cells > 1 && widest->ids <= layout->header_cells;
}

static bool is_table(const dab_layout *layout) {
    const uint64_t width = layout->widest.ids;
    if (width == 1)
        return layout->first_cells_differ && (!layout->cells_differ || layout->header_cells > 1);
    if (fits_header(layout))
        return true;
    if (layout->header_words == width && layout->widest.cells == 1)
        return true;
    if (layout->lines == 1)
        return false;
    if (layout->separators_differ)
        return !layout->cells_differ && layout->widest_lines == layout->lines;
    if (is_wrapped(layout))
        return false;
    if (is_rectangle(layout))
        return true;
    /* Ragged lines are a list if they ascend, and else a table with gaps if enough of them agree.
     */
    return layout->unordered && layout->widest_lines > 1 &&
           (width <= NARROW_TABLE || layout->widest_lines > layout->lines / 2);
}

static dab_status judge_grouping(const dab_grouping *grouping, char separator, dab_source *source) {
    if (!grouping->line || grouping->refuted || !(grouping->contrasted || grouping->padded))
        return DAB_OK;
    return DAB_FAIL_INPUT(source, grouping->line,
                          "\"%" PRIu64 "%c%03" PRIu64 "\" is ambiguous. If it is one number, save "
                          "the ids without thousands separators. If it is part of a table, choose "
                          "a column with --column N. To take every number as an id, give "
                          "--column all",
                          grouping->left, separator, grouping->right);
}

/* A list seldom repeats the id 0, so several ",0" are refused, and the rest is only pointed out. */
static dab_status judge_decimals(const dab_layout *layout, dab_source *source) {
    const dab_decimals *const d = &layout->decimals;
    const bool all_zeros = d->zeros == d->fractions;
    if (!d->fractions || d->refuted || !layout->separators_differ)
        return DAB_OK;
    if (all_zeros && d->zeros > 1)
        return DAB_FAIL_INPUT(source, d->line,
                              "\"%" PRIu64
                              ",0\" is ambiguous, as its comma may be a decimal one: save the ids "
                              "as whole numbers, or take every number with --column all",
                              d->whole);
    if (all_zeros || 2 * d->fractions == layout->ids)
        dab_source_notice(
            source, d->line,
            "took the comma after %" PRIu64
            " as a separator, though it may be a decimal one; --column all confirms that",
            d->whole);
    return DAB_OK;
}

/* Brackets make a list of any lines. Arrays are printed in lines of words, so among those a space
 * separates thousands only where something else separates the ids. */
static dab_status judge_bracketed(const dab_layout *layout, dab_source *source) {
    DAB_TRY(judge_grouping(&layout->commas, ',', source));
    if (layout->separators_differ)
        DAB_TRY(judge_grouping(&layout->spaces, ' ', source));
    return judge_decimals(layout, source);
}

dab_status dab_refuse_table(const dab_source *source, uint64_t line, uint64_t columns) {
    return DAB_FAIL_INPUT(source, line,
                          "this looks like a table of %" PRIu64 " columns: choose the one "
                          "with the ids by --column NAME or --column N, or take every number "
                          "with --column all",
                          columns);
}

dab_status dab_layout_judge(const dab_layout *layout, bool bracketed, dab_source *source) {
    if (!layout->lines)
        return DAB_OK;
    if (bracketed)
        return judge_bracketed(layout, source);
    const dab_line_shape *const widest = &layout->widest;
    const dab_grouping *const grouping = layout->commas.line ? &layout->commas : &layout->spaces;
    if (!fits_header(layout)) {
        DAB_TRY(judge_grouping(&layout->commas, ',', source));
        DAB_TRY(judge_grouping(&layout->spaces, ' ', source));
    }
    if (is_table(layout))
        return dab_refuse_table(source, widest->line,
                                widest->cells > 1 ? widest->cells : widest->ids);
    DAB_TRY(judge_decimals(layout, source));
    if (layout->lines == 1 && grouping->line && !grouping->refuted &&
        (widest->ids == 2 || grouping->left < 100))
        dab_source_notice(source, widest->line, "read %" PRIu64 " and %" PRIu64 " as two ids",
                          grouping->left, grouping->right);
    const bool uneven = layout->unordered || layout->widest_lines < (layout->lines + 1) / 2;
    if (layout->lines > 1 && widest->ids > 1 && uneven && !is_wrapped(layout))
        dab_source_notice(source, widest->line,
                          "took every number as an id; if this is a table, give --column");
    return DAB_OK;
}
