/* threading.stack_size() can give a thread less stack than a call into the library may need. */
#ifndef DABDB_PYTHON_STACK_H
#define DABDB_PYTHON_STACK_H

#include "api.h"

/* Returns false with an exception. */
bool stack_has_room(void);

#endif
