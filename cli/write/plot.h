/* An SVG picture of the points, with pairs or groups drawn over them. */
#ifndef CLI_PLOT_H
#define CLI_PLOT_H

#include "tables/space/space.h"
#include "write/output.h"
#include "write/results.h"

typedef struct plot plot;

/* `other` may be NULL. Everything given must outlast the plot. */
plot *plot_new(const space *geometry, const point_set *points, const point_set *other);
void plot_free(plot *self);

/* Joins the points of a batch's first two columns. Memory stays bounded however many there are.
 * `vectors` is NULL, or has each pair's own, as the nearest image may not be the one that is meant.
 */
void plot_add_pairs(plot *self, const results *batch, const double *vectors);

/* Each colours points by what the library returned. */
void plot_add_groups(plot *self, const int64_t *labels);
void plot_mark_dropped(plot *self, const int64_t *labels);
void plot_mark_unmatched(plot *self, const nearpair_pairs *matched);

/* `subject` is what the pairs are, such as "closest pair". */
void plot_write(plot *self, const char *subject, output *out);

#endif
