/* Work on outside formats, set operations and names, for the calls that no plan makes. */
#ifndef TESTS_CRASH_FAULTS_INTERCHANGE_H
#define TESTS_CRASH_FAULTS_INTERCHANGE_H

#include <dabdb.h>

/* Imports each kind of object, and takes a FID out and in again in every format, in a transaction
 * that it aborts. A wrong result is DAB_DAMAGED. */
dab_status interchange(dab_store *store);

#endif
