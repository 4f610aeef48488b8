/* The leaves as floats, for the kernel that rules pairs out by dot products. */
#ifndef NP_FLOAT_COPIES_H
#define NP_FLOAT_COPIES_H

#include "search/search.h"

/* A key times `scale`, plus `floor`, is a limit on the floats' squared distances. */
typedef struct np_float_units {
    double scale, floor;
} np_float_units;

/* Sets search->floats, unless the points lie too far apart for floats. */
bool np_copy_as_floats(np_search *search, np_float_units *units);

#endif
