/* The matches that the lists of pairs leave, where no tree can find them. */
#ifndef NP_DENSE_BITS_MATCH_H
#define NP_DENSE_BITS_MATCH_H

#include "input/query.h"

np_method np_match_rest_of_bits;

#endif
