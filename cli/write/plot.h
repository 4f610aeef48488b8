/* A picture of the points, with pairs or groups drawn over them. The converter draws it. */
#ifndef CLI_PLOT_H
#define CLI_PLOT_H

#include "tables/space/space.h"
#include "write/output.h"
#include "write/results.h"

/* A zeroed struct is empty. */
typedef struct plot {
    uint64_t pair_count, skipped_pairs; /* the second, after each that is kept */
    buffer pairs, vectors, labels;
    bool keeps_all_pairs;
} plot;

/* Joins the points of a batch's first two columns. Of very many, an even sample is kept. `vectors`
 * is NULL, or has each pair's own, as the nearest image may not be the one that is meant. */
void plot_add_pairs(plot *self, const results *batch, const double *vectors);

/* As the library's groups or thinning gave them. */
void plot_add_labels(plot *self, const int64_t *labels, size_t count);

bool check_plotter(const read_options *options, const output *out);

/* `subject` is what was found, such as "closest pair". */
bool plot_write(const plot *self, const table_pair *tables, const space *geometry,
                const char *subject, output *out);

void plot_free(plot *self);

#endif
