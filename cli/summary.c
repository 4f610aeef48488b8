/* Words the summary line and the report of --stats. */
#include "summary.h"

#include "messages.h"
#include "progress.h"
#include "tables/columns/units.h"

#include <inttypes.h>
#include <stdio.h>

static void describe_points(const point_set *points, buffer *text) {
    buffer_print(text, "%s: %zu point%s", points->log->name, points->count, plural(points->count));
    span columns = buffer_span(&points->columns);
    if (columns.size > 0)
        buffer_print(text, " in %zu-D, column%s %.*s", points->dimension, plural(points->dimension),
                     (int)columns.size, columns.start);
    if (points->has_weights)
        buffer_print(text, ", weights in column %.*s", (int)points->weights_name.size,
                     points->weights_name.data);
    if (points->has_radii)
        buffer_print(text, ", radii in column %.*s", SHOWN(buffer_span(&points->radii_name)));
    if (points->different.is_given)
        buffer_print(text, ", labels that must differ in column %.*s",
                     SHOWN(buffer_span(&points->different.name)));
    if (points->is_trajectory)
        buffer_print(text, ", %zu frame%s", frame_count(points), plural(frame_count(points)));
    if (points->sky.kind > SKY_ICRS) {
        buffer_print(text, ", ");
        describe_frame(points->sky, text);
    }
    if (points->by.is_given)
        buffer_print(text, ", labels in column %.*s", SHOWN(buffer_span(&points->by.name)));
    buffer_print(text, "; ");
}

static void describe_numbers(const double *numbers, size_t count, const char *joint, buffer *text) {
    for (size_t at = 0; at < count; at++)
        buffer_print(text, "%s%.10g", at > 0 ? joint : "", numbers[at]);
}

static void describe_space(const job *work, buffer *text) {
    const space *geometry = work->geometry;
    unit length = unit_of(buffer_span(&geometry->unit));
    nearpair_metric metric = geometry->metric;
    if (metric == NEARPAIR_MINKOWSKI)
        buffer_print(text, "metric p = %.10g", geometry->p);
    else
        buffer_print(text, "metric %s", metric_names[metric]);
    if (counts_bits(metric)) {
        buffer_print(text, ", %s",
                     metric == NEARPAIR_HAMMING ? "in bits" : "which is 1 - Tanimoto");
        return;
    }
    span meaning = is_on_earth(metric)         ? span_of("metres")
                   : metric == NEARPAIR_SKY    ? span_of("degrees")
                   : metric == NEARPAIR_COSINE ? span_of("1 - cos")
                   : is_known_unit(length)     ? length.text
                                               : span_of("the coordinates' unit");
    buffer_print(text, ", %s %.*s", metric == NEARPAIR_COSINE ? "which is" : "in", SHOWN(meaning));
    if (box_count(geometry) == 0) {
        buffer_print(text, "%s",
                     is_spherical(metric) || metric == NEARPAIR_COSINE ? "" : "; no box");
    } else if (geometry->cell_count > 0) {
        buffer_print(text, "; each frame has its own periodic box");
    } else if (!geometry->is_cell) {
        buffer_print(text, "; periodic box ");
        describe_numbers(box_numbers(geometry), box_count(geometry), " x ", text);
    } else {
        buffer_print(text, "; periodic box with vectors");
        for (size_t row = 0, size = geometry->dimension; row < size; row++) {
            const double *vector = box_numbers(geometry) + row * size;
            bool is_open = vector[0] == 0 && vector[1] == 0 && vector[size - 1] == 0;
            buffer_print(text, " (%s", is_open ? "open" : "");
            describe_numbers(vector, is_open ? 0 : size, " ", text);
            buffer_print(text, ")");
        }
    }
}

void say_what_is_used(const job *work) {
    buffer text = {0};
    describe_points(work->points, &text);
    if (work->other)
        describe_points(work->other, &text);
    size_t sets = name_list_count(&work->geometry->labels);
    if (work->geometry->has_labels)
        buffer_print(&text, "%zu set%s; ", sets, plural(sets));
    describe_space(work, &text);
    if (work->geometry->is_crystal)
        buffer_print(&text,
                     takes_every_image(work) ? ", at every image" : ", at the nearest image");
    note("%s", buffer_string(&text));
    buffer_free(&text);
}

void print_stats(const job *work, double read_seconds, double total_seconds) {
    const nearpair_stats *stats = &work->stats;
    nearpair_algorithm algorithm = work->wish->algorithm;
    progress_clear();
    fprintf(stderr, "algorithm: %s\ninstruction set: %s\nthreads: %zu\ndistances: %" PRIu64 "\n",
            nearpair_algorithm_name(algorithm), nearpair_simd(), work->wish->reading.threads,
            stats->distances);
    if (algorithm == NEARPAIR_SWEEP || algorithm == NEARPAIR_SWEEP_ADJACENT)
        fprintf(stderr, "table steps: %" PRIu64 "\n", stats->table_steps);
    if (algorithm == NEARPAIR_BENTLEY_SHAMOS || algorithm == NEARPAIR_DIVIDE_AND_CONQUER)
        fprintf(stderr, "projected points: %" PRIu64 "\n", stats->table_steps);
    if (algorithm == NEARPAIR_AUTO && stats->path)
        fprintf(stderr, "path: %s\n", stats->path);
    if (algorithm == NEARPAIR_LENHOF_SMID)
        fprintf(stderr, "rounds: %" PRIu64 "\ndelta: %.17g\nsigma: %" PRIu64 "\n", stats->rounds,
                stats->delta, stats->sigma);
    fprintf(stderr, "peak memory: %zu bytes, besides the points\nread: %.6f s\n", stats->peak_bytes,
            read_seconds);
    for (size_t at = 0; at < stats->phase_count; at++)
        fprintf(stderr, "%s: %.6f s\n", stats->phases[at].name, stats->phases[at].seconds);
    fprintf(stderr, "total: %.6f s\n", total_seconds);
}
