/* vectors, the one command that reads no store. */
#include "cli/command.h"
#include "cli/import.h"
#include "console/text.h"

#include <inttypes.h>

static bool print_vector(void *context, const dab_deletion_vector *vector) {
    (void)context;
    print("%" PRIu64 "\t@%" PRIu64 "\t%" PRIu64, vector->number, vector->offset, vector->ones);
    if (vector->data_file) {
        print("\t");
        print_quoted(vector->data_file);
    }
    print("\n");
    return true;
}

static outcome list_vectors(const session *s, const input_file *file) {
    dab_source *source;
    TRY(open_source(s, file, &source));
    const outcome result = outcome_of(dab_list_deletion_vectors(source, NULL, print_vector, NULL));
    dab_source_close(source);
    return result == DONE ? output_check() : result;
}

outcome run_vectors(session *s, const arguments *args) {
    (void)args;
    /* The file stands where other commands have their store. */
    const session storeless = {.path = ""};
    input_file file;
    TRY(open_input(&storeless, s->path, &file));
    const outcome result = list_vectors(&storeless, &file);
    close_input(&file);
    return result;
}
