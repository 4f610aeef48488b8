/* The sweep's y-table: an AVL tree whose nodes are also linked in order, so that a successor or
 * predecessor is one step away. A point is known by its place in the x-queue. */
#ifndef NP_PUBLISHED_SWEEP_Y_TABLE_H
#define NP_PUBLISHED_SWEEP_Y_TABLE_H

#include "base/common.h"

typedef enum np_side { NP_BELOW, NP_ABOVE } np_side;

/* A link to nothing is NP_NO_INDEX. */
typedef struct np_y_node {
    double y;
    uint32_t parent, child[2];
    uint32_t next[2]; /* the predecessor and the successor */
    int32_t tilt;     /* the height above less the height below */
} np_y_node;

typedef struct np_y_table {
    np_y_node *nodes; /* one for each point */
    uint32_t root;
} np_y_table;

/* A point goes above those of equal y, so insertion in x order gives the order by (y, x). */
void np_y_insert(np_y_table *table, uint32_t point, double y);
void np_y_delete(np_y_table *table, uint32_t point);

#endif
