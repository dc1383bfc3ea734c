/* Tables of texts, and what importing each must give. */
#ifndef TESTS_FORMATS_EXAMPLES_H
#define TESTS_FORMATS_EXAMPLES_H

#include "formats/fixture.h"

typedef struct example {
    const char *text;
    const char *expected; /* the ids with a space after each, or part of the message */
    const char *column;
    const char *notice; /* part of one, or "" for none at all */
    dab_totals totals;
    bool ranges;
} example;

#define EACH(e, examples)                                                                          \
    for (const example *(e) = examples; (e) < (examples) + sizeof(examples) / sizeof *(examples);  \
         (e)++)

void expect_read_as(const example *e, buffer input, size_t step);

/* However the text is saved, and however the reads cut it. */
void expect_read(const example *e);

/* Ends the fixture. */
void expect_each_refused(const example *examples, size_t count);

#endif
