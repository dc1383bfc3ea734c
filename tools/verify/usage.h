/* How dabdb-verify is called. */
#ifndef VERIFY_USAGE_H
#define VERIFY_USAGE_H

#include "console/syntax.h"

extern const syntax verify_syntax;

#endif
