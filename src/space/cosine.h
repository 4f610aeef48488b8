/* The cosine distance. A point's normal form is its row scaled to length 1, and the distance is
 * half the squared distance between two of those: 1 - cos, without its cancellation. */
#ifndef NP_COSINE_H
#define NP_COSINE_H

#include "space/geometry.h"

/* A row of zeros becomes NaN. Doing this twice can change the last bits. */
void np_cosine_normalize(const np_space *space, double *rows, size_t count);

/* The distance of a key, which is a sum of squares. */
static inline double np_cosine_of_key(double key) {
    return np_min(key / 2, 2);
}

/* The largest key whose distance is at most this. */
static inline double np_key_of_cosine(double distance) {
    double key = 2 * distance, next = np_from_bits(np_bits(fabs(key)) + 1);
    return distance >= 2 ? INFINITY : next / 2 <= distance ? next : key; /* subnormals round */
}

#endif
