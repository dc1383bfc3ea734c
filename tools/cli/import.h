/* What the commands that read ids from a file share with import. */
#ifndef CLI_IMPORT_H
#define CLI_IMPORT_H

#include "cli/files.h"

/* Takes ID_FILE_OPTIONS from `args`. */
outcome id_file_options(const arguments *args, dab_import_options *options);

/* A source that shows its progress and its notices. */
outcome open_source(const session *s, const input_file *file, dab_source **source);

#endif
