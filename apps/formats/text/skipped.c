#include "formats/text/skipped.h"

#include <inttypes.h>
#include <string.h>

dab_excerpt dab_excerpt_of(dab_bytes bytes) {
    static const char more[] = "...";
    dab_excerpt excerpt = {0};
    size_t count = bytes.count;
    if (count >= sizeof excerpt.text) {
        count = sizeof excerpt.text - sizeof more;
        for (int i = 0; i < 3 && (bytes.at[count] & 0xc0) == 0x80; i++)
            count--; /* to the start of a UTF-8 character */
        memcpy(excerpt.text + count, more, sizeof more);
    }
    for (size_t i = 0; i < count; i++)
        excerpt.text[i] = (char)(bytes.at[i] ? bytes.at[i] : '?');
    return excerpt;
}

void dab_tally_report(const dab_tally *tally, dab_source *source, const char *sort) {
    if (tally->count == 1)
        dab_source_notice(source, tally->first_line, "skipped %s", sort);
    else if (tally->count)
        dab_source_notice(source, tally->first_line, "skipped %s, and %" PRIu64 " more below", sort,
                          tally->count - 1);
}

bool dab_skipped_add_title(dab_skipped *skipped, uint64_t line, dab_excerpt text) {
    if (skipped->titles == DAB_MAX_TITLES)
        return false;
    skipped->title_lines[skipped->titles] = line;
    skipped->title_texts[skipped->titles++] = text;
    return true;
}

void dab_skipped_report(const dab_skipped *skipped, dab_source *source) {
    for (size_t i = 0; i < skipped->titles; i++)
        dab_source_notice(source, skipped->title_lines[i], "skipped the %s \"%s\"",
                          i + 1 < skipped->titles || skipped->header_apart ? "title" : "header",
                          skipped->title_texts[i].text);
    dab_tally_report(&skipped->comments, source, "a comment");
    dab_tally_report(&skipped->frames, source, "a ruled line or a count of rows");
}
