/* Writing an object or a query's result to standard output, or to the file of --output. */
#ifndef CLI_EXPORT_H
#define CLI_EXPORT_H

#include "cli/session.h"

typedef dab_status export_fn(const void *subject, dab_format format, dab_sink *sink);

/* `format` is that of a FID, or DAB_FORMAT_AUTO. */
outcome export_with(const session *s, const arguments *args, export_fn *write, const void *subject,
                    dab_format format);

#endif
