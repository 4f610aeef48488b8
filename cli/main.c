/* The nearpair command: reads the files, runs the query and writes its answer. */
#include "base/interrupt.h"
#include "base/progress.h"
#include "base/report.h"
#include "labels.h"
#include "quantity.h"
#include "summary.h"
#include "system/process.h"

#include <string.h>

typedef struct invocation {
    request wish;
    point_set sets[2];
    space geometry;
    output results_file, plot_file;
    job work;
} invocation;

static bool read_file(const char *path, const read_options *options, point_set *points) {
    stream input;
    bool ok = stream_open(&input, path) && read_points(&input, options, points);
    stream_close(&input);
    return ok;
}

static bool check_shared_with(const point_set sets[2]) {
    const name_list *first = &sets[0].absent_names, *second = &sets[1].absent_names;
    for (size_t at = 0; at < name_list_count(first); at++)
        for (size_t other = 0; other < name_list_count(second); other++)
            if (same_bytes(name_list_get(first, at), name_list_get(second, other)))
                return fail("--with names \"%.*s\", but neither %s nor %s has such a column",
                            SHOWN(name_list_get(first, at)), sets[0].file, sets[1].file);
    return true;
}

/* The second file's flag if it is given, which may be "none", and otherwise the first's. */
static const char *own_or_none(const char *own, const char *first) {
    return !own ? first : strcmp(own, "none") != 0 ? own : NULL;
}

static bool read_files(const request *wish, point_set sets[2]) {
    read_options options = wish->reading;
    options.shares_with = wish->file_count > 1 && !wish->other_with;
    if (!read_file(wish->files[0], &options, &sets[0]))
        return false;
    options.is_other = true;
    options.columns = wish->other_columns ? wish->other_columns : options.columns;
    options.id = wish->other_id ? wish->other_id : options.id;
    options.by = wish->other_by ? wish->other_by : options.by;
    options.layer = wish->other_layer ? wish->other_layer : options.layer;
    options.weights = own_or_none(wish->other_weights, options.weights);
    options.with = own_or_none(wish->other_with, options.with);
    size_t held = point_set_bytes(&sets[0]);
    options.memory_budget -= held < options.memory_budget ? held : options.memory_budget;
    return wish->file_count < 2 ||
           (read_file(wish->files[1], &options, &sets[1]) && check_shared_with(sets));
}

/* Files are opened before the work, so that a bad path costs no time. */
static bool open_outputs(invocation *self) {
    const request *wish = &self->wish;
    if (!output_open(&self->results_file, wish->output_path) ||
        (wish->plot_path && !output_open(&self->plot_file, wish->plot_path)))
        return false;
    bool is_shown = self->results_file.is_terminal;
    const output_format *format = wish->format;
    if (!format && wish->output_path)
        format = format_for_path(wish->output_path);
    if (!format)
        format = is_shown ? &table_format : &csv_format;
    if (format == &table_format)
        load_character_widths();
    self->work.results = (writer){.out = &self->results_file,
                                  .format = format,
                                  .threads = wish->reading.threads,
                                  .total = UNKNOWN_TOTAL};
    return !is_shown || format != &npy_format ||
           fail_usage("npy is binary: write it to a file with -o, or to a pipe");
}

static const char *plot_subject(query_kind query) {
    static const char *const subjects[QUERY_NONE] = {
        [QUERY_CLOSEST] = "closest pair",   [QUERY_WITHIN] = "pair",
        [QUERY_GROUPS] = "group",           [QUERY_NEIGHBORS] = "nearest neighbour",
        [QUERY_THIN] = "dropped row",       [QUERY_MATCH] = "matched pair",
        [QUERY_MST] = "spanning tree edge", [QUERY_FARTHEST] = "farthest pair"};
    return subjects[query];
}

static void answer(invocation *self) {
    const request *wish = &self->wish;
    job *work = &self->work;
    point_set *points = &self->sets[0], *other = wish->file_count > 1 ? &self->sets[1] : NULL;
    double start = clock_seconds();
    if (!open_outputs(self) || !read_files(wish, self->sets))
        return;
    if (wish->reading.by)
        number_labels(points, other, &work->labels);
    /* Empty files suggest no metric, so a radius in any unit suits them. */
    bool has_metric =
        wish->reading.has_metric || points->dimension > 0 || (other && other->dimension > 0);
    if (!settle_space(wish, points, other, name_list_count(&work->labels), &self->geometry))
        return;
    double read_seconds = clock_seconds() - start;
    work->wish = wish;
    work->points = points;
    work->other = other;
    work->geometry = &self->geometry;
    say_what_is_used(work);
    if (wish->radii &&
        !read_radii(wish->radii, has_metric ? &self->geometry.metric : NULL, &work->radii))
        return;
    if (wish->algorithm == NEARPAIR_SIGNATURE)
        warning("the signature algorithm is a heuristic, so its answer may be wrong");
    if (wish->plot_path)
        work->picture = plot_new(&self->geometry, points, other);
    if (!run_query(work))
        return;
    if (work->picture)
        plot_write(work->picture, plot_subject(wish->query), &self->plot_file);
    if (wish->wants_stats)
        print_stats(work, read_seconds, clock_seconds() - start);
}

static void run(invocation *self) {
    read_options *reading = &self->wish.reading;
    if (reading->threads == 0)
        reading->threads = nearpair_default_threads();
    if (reading->memory_budget == 0)
        reading->memory_budget = nearpair_default_memory_budget();
    report_start(self->wish.is_quiet ? SAY_WARNINGS : SAY_EVERYTHING);
    progress_enable(!self->wish.is_quiet);
    answer(self);
    progress_clear();
    output_close(&self->results_file);
    output_close(&self->plot_file);
    plot_free(self->work.picture);
    writer_free(&self->work.results);
    name_list_free(&self->work.labels);
    buffer_free(&self->work.radii);
    buffer_free(&self->geometry.box);
    point_set_free(&self->sets[0]);
    point_set_free(&self->sets[1]);
}

static void describe_command(const request *wish) {
    buffer text = {0};
    if (wish->wants_help)
        print_help(wish->query, &text);
    else
        buffer_print(&text, "nearpair %s (%s)\n", nearpair_version(), nearpair_simd());
    output out;
    if (output_open(&out, NULL))
        output_write(&out, buffer_span(&text));
    output_close(&out);
    buffer_free(&text);
}

int main(int count, char **arguments) {
    invocation self = {0};
    catch_signals();
    if (!parse_arguments(count, arguments, &self.wish))
        return exit_status();
    if (self.wish.wants_help || self.wish.wants_version)
        describe_command(&self.wish);
    else
        run(&self);
    return exit_status();
}
