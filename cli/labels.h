/* The labels of --by, which the library takes as numbers. */
#ifndef CLI_LABELS_H
#define CLI_LABELS_H

#include "read/point_set.h"

/* Lists the labels of both sets in ascending order, and gives each point its label's place in that
 * list. `other` may be NULL. */
void number_labels(point_set *points, point_set *other, name_list *labels);

#endif
