/* The second line of a frame of extended XYZ, which is a list of key=value pairs. */
#ifndef TABLES_XYZ_COMMENT_H
#define TABLES_XYZ_COMMENT_H

#include "tables/columns/columns.h"

/* `key` may be several, with '|' between them. */
bool find_value(span comment, const char *key, span *value);

/* What the words of an atom's line are. */
typedef struct atom_layout {
    size_t species, position; /* the first may be NO_COLUMN */
    name_list names;          /* of each word, with none for those two */
    name_list vectors;        /* the property that a word is one part of, if any */
    buffer types;             /* the letter that declares each word's type */
} atom_layout;

/* Reads the value of Properties. Free the layout whatever the outcome. */
bool read_properties(const stream *input, span properties, atom_layout *layout);
void atom_layout_free(atom_layout *layout);

/* Reads Lattice and pbc, if they are there. */
bool read_cell(const stream *input, span comment, lattice *cell);

#endif
