#include "tree/scan.h"

/* A step costs a descent, which is worth some words of decoding. So steps grow with the distance,
 * up to where a longer one would decode more beyond the goal than it saves. */
enum { FIRST_STEP_BITS = 192, FAR_STEP_BITS = 1024, STEP_GROWTH = 3, MAX_STEP_BITS = 2048 };

/* So short a stretch is read word by word, from the finger. */
enum { SHORT_BITS = 512 };

static bool finished(const dab_scan *scan) {
    return scan->stopped || scan->begin == scan->end;
}

static uint64_t next_position(const dab_scan *scan) {
    return scan->backward ? scan->end - 1 : scan->begin;
}

static void advance(dab_scan *scan, uint64_t count) {
    if (scan->backward)
        scan->end -= count;
    else
        scan->begin += count;
}

/* How much is left to pass of [start, start + length), which holds the next position. */
static uint64_t left_in(const dab_scan *scan, uint64_t start, uint64_t length) {
    return dab_min(scan->end, start + length) - dab_max(scan->begin, start);
}

/* A piece is the low `count` bits of a word, or a longer run of the bit that fills the word. */
static bool pass_piece(dab_scan *scan, uint64_t word, uint64_t count) {
    const dab_excess stretch =
        count > 64 ? dab_excess_of_run(word & 1, count) : dab_excess_of_word(word, (uint32_t)count);
    if (!scan->pass(scan, &stretch))
        return false;
    advance(scan, count);
    return true;
}

static void narrow_to_goal(dab_scan *scan, uint64_t word, uint64_t count) {
    const bool run = count > 64;
    while (count > 1) {
        const uint64_t half = count / 2;
        if (pass_piece(scan, word, half)) {
            word = run ? word : word >> half;
            count -= half;
        } else {
            count = half;
        }
    }
    scan->stopped = true;
}

static inline void scan_piece(dab_scan *scan, uint64_t word, uint64_t count) {
    if (count <= 64 && scan->pass_word) {
        const uint32_t passed = scan->pass_word(scan, word, (uint32_t)count);
        advance(scan, passed);
        scan->stopped = passed < count;
    } else if (!pass_piece(scan, word, count)) {
        narrow_to_goal(scan, word, count);
    }
}

static void scan_decoded(dab_scan *scan, const dab_bits *bits) {
    for (uint64_t left = bits->length; left && !scan->stopped;) {
        const uint64_t index = (scan->backward ? left - 1 : bits->length - left) / 64;
        const size_t at = dab_bits_find(bits, index);
        const uint64_t listed = at < bits->count ? bits->words[at].index * 64 : bits->length;
        uint64_t count;
        if (listed == index * 64) {
            count = dab_min(64, bits->length - listed);
            scan_piece(scan, bits->words[at].word, count);
        } else {
            count = listed - (at ? bits->words[at - 1].index * 64 + 64 : 0);
            scan_piece(scan, dab_bits_gap(bits, at), count);
        }
        left -= count;
    }
}

/* Passes what it can of one subtree, up to `limit`, without listing its words. */
static dab_status seek_excess(dab_scan *scan, uint64_t limit) {
    dab_seek seek = {.backward = scan->backward, .missing = *scan->missing, .limit = limit};
    DAB_TRY(dab_vector_seek(scan->tree->vector, next_position(scan), &seek));
    scan->stopped = seek.found;
    *scan->missing = seek.missing;
    advance(scan, seek.passed);
    return DAB_OK;
}

static dab_status scan_block(dab_scan *scan, const dab_span *block, uint64_t step) {
    dab_bits *const bits = &scan->tree->decoded;
    uint64_t left = left_in(scan, block->start, block->length);
    for (uint64_t before = 0; scan->missing && left && left != before && !scan->stopped;) {
        before = left;
        DAB_TRY(seek_excess(scan, left));
        left = left_in(scan, block->start, block->length);
    }
    while (left && !scan->stopped) {
        step = scan->has_no_goal ? left : dab_min(step, left);
        const uint64_t begin = scan->backward ? scan->end - step : scan->begin;
        dab_bits_clear(bits);
        DAB_TRY(dab_vector_read(scan->tree->vector, begin, begin + step, bits));
        scan_decoded(scan, bits);
        left -= step;
        const bool met_runs = 2 * bits->count < step / 64; /* which cost next to nothing */
        step = met_runs ? left : dab_min(step * STEP_GROWTH, MAX_STEP_BITS);
    }
    return DAB_OK;
}

static dab_status scan_span(void *context, const dab_span *span, dab_walk *next) {
    dab_scan *const scan = context;
    if (next_position(scan) - span->start >= span->length)
        return DAB_FAIL_TREE(DAB_DAMAGED, scan->tree, "its index is out of order");
    if (left_in(scan, span->start, span->length) == span->length &&
        scan->pass(scan, &span->excess)) {
        advance(scan, span->length);
    } else if (span->is_block) {
        DAB_TRY(scan_block(scan, span, FAR_STEP_BITS));
    } else {
        *next = DAB_WALK_ENTER;
    }
    if (finished(scan))
        *next = DAB_WALK_STOP;
    return DAB_OK;
}

static inline dab_status scan_window(dab_scan *scan) {
    const dab_window *const window = &scan->tree->window;
    DAB_TRY(dab_tree_look(scan->tree, next_position(scan)));
    scan_piece(scan, window->word >> (dab_max(scan->begin, window->start) - window->start),
               left_in(scan, window->start, window->count));
    return DAB_OK;
}

static bool is_short(const dab_scan *scan) {
    return scan->end - scan->begin <= SHORT_BITS;
}

static dab_status scan_short(dab_scan *scan) {
    while (!finished(scan)) {
        if (scan->missing)
            DAB_TRY(seek_excess(scan, scan->end - scan->begin));
        if (!finished(scan))
            DAB_TRY(scan_window(scan));
    }
    return DAB_OK;
}

static dab_status scan_nearby(dab_scan *scan) {
    DAB_TRY(scan_window(scan));
    if (is_short(scan))
        return scan_short(scan);
    if (!finished(scan) && scan->missing)
        DAB_TRY(seek_excess(scan, scan->end - scan->begin));
    if (finished(scan))
        return DAB_OK;
    dab_span block;
    DAB_TRY(dab_vector_block_at(scan->tree->vector, next_position(scan), &block));
    const bool has_summary = left_in(scan, block.start, block.length) == block.length;
    return has_summary ? DAB_OK : scan_block(scan, &block, FIRST_STEP_BITS);
}

/* ---- Scans for a lower excess ---- */

/* The excess between what has been passed and what has not. The window is at the next position. */
static uint64_t excess_here(const dab_scan *scan) {
    const uint64_t position = scan->backward ? scan->end : scan->begin;
    return 2 * dab_tree_opens_before(scan->tree, position) - position;
}

/* Goes on at the near end of a dip, where it has to learn the excess anew. */
static dab_status jump_to(dab_scan *scan, dab_dip dip, uint64_t level) {
    advance(scan, scan->backward ? scan->end - dip.end : dip.begin - scan->begin);
    DAB_TRY(dab_tree_look(scan->tree, next_position(scan)));
    *scan->missing = scan->backward ? excess_here(scan) - level : level - excess_here(scan);
    if (*scan->missing)
        return DAB_OK;
    /* The goal of a backward scan follows the position that has the level, so it was just passed.
     */
    if (!scan->backward)
        return DAB_FAIL_TREE(DAB_DAMAGED, scan->tree, "its index and its parentheses disagree");
    scan->end++;
    scan->stopped = true;
    return DAB_OK;
}

static dab_status scan_dip(dab_scan *scan, dab_dip dip, bool has_window) {
    uint64_t *const far_end = scan->backward ? &scan->begin : &scan->end;
    const uint64_t limit = *far_end;
    *far_end = scan->backward ? dip.begin : dip.end;
    if (has_window)
        DAB_TRY(scan_window(scan));
    const dab_span span = {.start = dip.begin, .length = dip.end - dip.begin};
    DAB_TRY(is_short(scan) ? scan_short(scan) : scan_block(scan, &span, FIRST_STEP_BITS));
    *far_end = limit;
    return DAB_OK;
}

static dab_status scan_down(dab_scan *scan) {
    DAB_TRY(dab_tree_look(scan->tree, next_position(scan)));
    const uint64_t level = excess_here(scan) + (scan->backward ? -*scan->missing : *scan->missing);
    if (scan->backward && !level) { /* the root, which no position comes before */
        scan->end = 1;
        scan->stopped = true;
        return DAB_OK;
    }
    DAB_TRY(scan_window(scan));
    for (bool is_first = true; !finished(scan); is_first = false) {
        dab_dip dip = {scan->begin, scan->end};
        DAB_TRY(dab_vector_find_dip(scan->tree->vector, scan->backward, (int64_t)level, &dip));
        if (dip.begin == dip.end)
            break;
        const bool jumps =
            !is_first || (scan->backward ? dip.end < scan->end : dip.begin > scan->begin);
        if (jumps)
            DAB_TRY(jump_to(scan, dip, level));
        if (!scan->stopped)
            DAB_TRY(scan_dip(scan, dip, jumps));
    }
    return DAB_OK;
}

dab_status dab_scan_run(dab_scan *scan) {
    dab_vector *const vector = scan->tree->vector;
    assert(scan->begin <= scan->end && scan->end <= dab_vector_length(vector));
    if (finished(scan))
        return DAB_OK;
    if (scan->missing &&
        (scan->backward ? (int64_t)*scan->missing > 0 : (int64_t)*scan->missing < 0))
        return scan_down(scan);
    /* From either end of the tree, the summaries apply at once. */
    if (is_short(scan) || (scan->backward ? scan->end < dab_vector_length(vector) : scan->begin))
        DAB_TRY(scan_nearby(scan));
    if (finished(scan))
        return DAB_OK;
    return dab_vector_walk(vector, scan->begin, scan->end, scan->backward, scan_span, scan);
}
