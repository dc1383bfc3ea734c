/* The parser of the format `parens`. */
#ifndef DAB_TREE_PARENS_H
#define DAB_TREE_PARENS_H

#include "tree/reader.h"

/* Reads the source to its end, and succeeds only with one balanced tree, or none. */
dab_status dab_tree_read_parens(dab_tree_reader *reader);

#endif
