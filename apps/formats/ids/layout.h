/* Telling a list of ids from what only looks like one: a table of numbers, or numbers written with
 * thousands separators. It gathers a few facts about each line, and judges the whole input. */
#ifndef DAB_FORMATS_IDS_LAYOUT_H
#define DAB_FORMATS_IDS_LAYOUT_H

#include "formats/ids/token.h"

/* The separators since the last id or the start of the line. */
typedef struct dab_spacing {
    uint64_t bytes;
    uint64_t cells; /* ended by those that are not spaces */
    uint8_t last;   /* of those that are not spaces, or 0 */
} dab_spacing;

/* The evidence that the comma, or the space, separates thousands. */
typedef struct dab_grouping {
    bool refuted;    /* it stands somewhere that a thousands separator cannot */
    bool contrasted; /* elsewhere, something else stands between numbers */
    bool padded;     /* a group starts with a zero, as in 1,000 */
    uint32_t groups; /* of the present number */
    uint64_t line;   /* of the first example */
    uint64_t left;
    uint64_t right;
} dab_grouping;

/* The evidence that the comma is a decimal one, as in "101,0;202,0". */
typedef struct dab_decimals {
    bool refuted; /* a number has two */
    bool in_fraction;
    uint64_t fractions;
    uint64_t zeros; /* of those */
    uint64_t line;  /* of the first */
    uint64_t whole;
} dab_decimals;

typedef struct dab_line_shape {
    uint64_t line;
    uint64_t ids;
    uint64_t cells;
    uint64_t first_cell; /* that has an id */
    bool continued;      /* it ends with a comma or a semicolon */
} dab_line_shape;

/* Starts as zeros. Only lines with ids count. */
typedef struct dab_layout {
    uint64_t header_cells; /* of the line above the ids; the parser sets these two */
    uint64_t header_words;
    uint64_t lines;
    dab_line_shape now;
    dab_line_shape first;
    bool last_continued;
    bool last_bare;        /* the last line had one id, and no separator but spaces */
    dab_line_shape widest; /* the first such */
    uint64_t widest_lines;
    uint64_t continued_lines;
    bool cells_differ;
    bool first_cells_differ;
    bool unordered;
    bool separators_differ;
    uint8_t separator;
    uint64_t previous_id;
    bool previous_leads; /* the id before could be the first group of a number */
    dab_grouping commas;
    dab_grouping spaces;
    uint64_t ids;
    dab_decimals decimals;
} dab_layout;

void dab_layout_add_id(dab_layout *layout, dab_spacing before, const dab_token *token,
                       uint64_t line);
void dab_layout_end_line(dab_layout *layout, dab_spacing after);

/* A shortcut for both, if this line is bare and the last was too. */
static inline void dab_layout_add_bare_line(dab_layout *layout, uint64_t id) {
    layout->lines++;
    layout->ids++;
    layout->widest_lines += layout->widest.ids == 1;
    layout->unordered |= id <= layout->previous_id;
    layout->previous_id = id;
    layout->commas.contrasted = layout->spaces.contrasted = true;
}

/* Whether the lines so far make a table, whatever follows. */
bool dab_layout_is_hopeless(const dab_layout *layout);

/* DAB_BAD_INPUT unless the input is a list. Where it had to weigh the evidence, it says so. */
dab_status dab_layout_judge(const dab_layout *layout, bool bracketed, dab_source *source);

dab_status dab_refuse_table(const dab_source *source, uint64_t line, uint64_t columns);

#endif
