/* Gathers what a plot shows, and sends it to the converter as VALUES: for each set its first three
 * axes, its texts and their ends; and then the pairs, their vectors, the labels, the box, and each
 * point's set if those have cells of their own. */
#include "write/plot.h"

#include "write/handover.h"

#include <inttypes.h>

#define JOB "write_plot", "a plot"

enum { MOST_PAIRS = 1 << 20, PAIR_BYTES = 2 * sizeof(int64_t) };

static void keep_every_other(buffer *items, size_t size) {
    size_t count = (items->size / size + 1) / 2;
    for (size_t at = 1; at < count; at++)
        memcpy(items->data + at * size, items->data + 2 * at * size, size);
    items->size = count * size;
}

void plot_add_pairs(plot *self, const results *batch, const double *vectors) {
    size_t dimension = batch->columns[0].points->dimension,
           vector_bytes = dimension * sizeof(double);
    for (size_t row = 0; row < batch->rows; row++) {
        if (self->pair_count++ & self->skipped_pairs)
            continue;
        int64_t pair[] = {(int64_t)point_in(&batch->columns[0], row),
                          (int64_t)point_in(&batch->columns[1], row)};
        buffer_append(&self->pairs, pair, PAIR_BYTES);
        if (vectors)
            buffer_append(&self->vectors, vectors + row * dimension, vector_bytes);
        if (self->pairs.size / PAIR_BYTES > MOST_PAIRS && !self->keeps_all_pairs) {
            keep_every_other(&self->pairs, PAIR_BYTES);
            keep_every_other(&self->vectors, vector_bytes);
            self->skipped_pairs = 2 * self->skipped_pairs + 1;
        }
    }
}

void plot_add_labels(plot *self, const int64_t *labels, size_t count) {
    buffer_append(&self->labels, labels, count * sizeof *labels);
}

bool check_plotter(const read_options *options, const output *out) {
    return check_writer(options, out, JOB);
}

static bool send_set(handover *link, const point_set *points) {
    buffer places = {0};
    for (size_t at = 0; at < points->count; at++)
        for (size_t axis = 0; axis < points->dimension && axis < 3; axis++)
            buffer_append(&places, &(double){coordinate_of(points, at, axis)}, sizeof(double));
    const name_list *names = points->has_names ? &points->texts : &(name_list){0};
    span ends = buffer_span(&names->ends);
    ends.size = points->has_names ? points->count * points->texts_per_point * sizeof(size_t) : 0;
    bool ok = handover_send(link, TAG_VALUES, buffer_span(&places)) &&
              handover_send(link, TAG_VALUES, buffer_span(&names->text)) &&
              handover_send(link, TAG_VALUES, ends);
    buffer_free(&places);
    return ok;
}

static const char *title_of(const point_set *points) {
    return points->log->name + folder_size(points->log->name);
}

bool plot_write(const plot *self, const table_pair *tables, const space *geometry,
                const char *subject, output *out) {
    point_set *points = tables->points, *other = tables->other;
    const char *metric = metric_names[geometry->metric];
    buffer request = {0};
    buffer_print(&request, "subject=%s%cmetric=%s%cdimension=%zu%cpairs=%" PRIu64 "%c", subject, 0,
                 metric ? metric : "", 0, geometry->dimension, 0, self->pair_count, 0);
    buffer_print(&request, "first_axis=%s%csecond_axis=%s%cis_cell=%s%cfirst=%s%c",
                 buffer_string(&points->axis_names[0]), 0, buffer_string(&points->axis_names[1]), 0,
                 geometry->is_cell ? "1" : "", 0, title_of(points), 0);
    if (other)
        buffer_print(&request, "second=%s%c", title_of(other), 0);
    span sets = {(const char *)points->labels,
                 geometry->cell_count > 0 ? points->count * sizeof(int64_t) : 0};
    const span last[] = {buffer_span(&self->pairs), buffer_span(&self->vectors),
                         buffer_span(&self->labels), buffer_span(&geometry->box), sets};
    handover link;
    bool ok = handover_begin(&link, tables->options, out, NULL, JOB, &request) &&
              send_set(&link, points) && (!other || send_set(&link, other));
    for (size_t at = 0; ok && at < COUNT_OF(last); at++)
        ok = handover_send(&link, TAG_VALUES, last[at]);
    ok = ok && handover_finish(&link);
    handover_close(&link);
    return ok;
}

void plot_free(plot *self) {
    buffer_free(&self->pairs);
    buffer_free(&self->vectors);
    buffer_free(&self->labels);
}
