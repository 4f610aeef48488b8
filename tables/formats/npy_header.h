/* What the header of an .npy file says about its array. */
#ifndef TABLES_NPY_HEADER_H
#define TABLES_NPY_HEADER_H

#include "tables/formats/binary.h"

#define NPY_MAGIC "\x93NUMPY"

typedef struct npy_array {
    report *log;
    name_list names; /* of the columns; empty texts unless it has fields */
    buffer layout;   /* a binary_column for each, with no kind if its type is not read */
    size_t record_size;
    uint64_t rows;
    bool is_fortran, has_fields;
} npy_array;

/* Takes the header from the stream. Free the array whatever the outcome. */
bool read_npy_header(stream *input, npy_array *array);
void npy_array_free(npy_array *array);

#endif
