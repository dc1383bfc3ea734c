/* Telling the serialisations of Roaring apart. Each takes what dab_signature_of() does. */
#ifndef DAB_FORMATS_BINARY_ROARING_KINDS_H
#define DAB_FORMATS_BINARY_ROARING_KINDS_H

#include "formats/source.h"

/* Whether a reader of that width would get past the first header. Both may hold. */
bool dab_may_be_roaring32(dab_bytes start);
bool dab_may_be_roaring64(dab_bytes start);

/* Where both may, the one that the rest of the header bears out. */
bool dab_is_roaring32(dab_bytes start);
bool dab_is_roaring64(dab_bytes start);

/* The unportable ones. */
bool dab_is_navigable_map(dab_bytes start);
bool dab_is_native_roaring(dab_bytes start);
bool dab_is_java_roaring64(dab_bytes start);
bool dab_is_frozen_roaring(dab_bytes start);
bool dab_is_wrapped_roaring(dab_bytes start);

#endif
