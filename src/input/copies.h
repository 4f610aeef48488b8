/* Finds the rows that are equal. The second set's are numbered after the first's. */
#ifndef NP_INPUT_COPIES_H
#define NP_INPUT_COPIES_H

#include "input/problem.h"

typedef struct np_copies {
    uint32_t *next;    /* the next equal row of the same set, or NP_NO_COPY */
    uint32_t *earlier; /* how many equal ones come before it there */
    uint32_t *twins;   /* for two sets: the first equal row of the second, or NP_NO_COPY */
} np_copies;

#define NP_NO_COPY UINT32_MAX

/* Whether a sample suggests that the average point has dozens of equal ones. `sets` stand in for
 * the problem's. */
bool np_has_many_copies(np_problem *problem, const nearpair_points sets[2]);

/* Checks the points too. False if the call fails, or once in a great while by chance. */
bool np_find_copies(np_problem *problem, np_copies *copies);

#endif
