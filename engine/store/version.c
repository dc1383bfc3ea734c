#include <dabdb/store.h>

const char *dab_version(void) {
    return DABDB_VERSION;
}
