/* What the imports of all kinds of object share. An import starts here, fills its draft from the
 * source, and ends with dab_object_finish(), which names the draft only on success. */
#ifndef DAB_FORMATS_IMPORT_H
#define DAB_FORMATS_IMPORT_H

#include "formats/source.h"
#include "store/object.h"

/* Checks the arguments and starts the draft. `given` may be NULL, or come from a program built for
 * another release; *options, unless NULL, gets every field of this one. */
dab_status dab_import_start(dab_txn *txn, const char *name, dab_kind kind, const dab_source *source,
                            const dab_import_options *given, dab_import_options *options,
                            dab_vector **first);

/* Checks a caller's options, which may be NULL, and fills in the defaults. */
dab_status dab_import_options_read(const dab_import_options *given, dab_import_options *options);

/* Reads all of the source into an empty FID. */
dab_status dab_fid_fill(dab_vector *vector, dab_source *source, const dab_import_options *options);

#endif
