/* The parser of the format `xml`. */
#ifndef DAB_TREE_XML_H
#define DAB_TREE_XML_H

#include "tree/reader.h"

/* Reads the source to its end, and succeeds only with one balanced tree, or none. */
dab_status dab_tree_read_xml(dab_tree_reader *reader);

#endif
