/* What a LAS point's record holds after its position. */
#ifndef CLI_LAS_FIELDS_H
#define CLI_LAS_FIELDS_H

#include "read/geometry/binary.h"

enum { MAX_LAS_COLUMNS = 15 };

/* Describes the fields of a record format that fit in `size` bytes, and returns their number. */
size_t list_las_fields(uint64_t format, size_t size, column *items, binary_column *layout);

#endif
