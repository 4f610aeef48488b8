/* The nearpair command: reads the files, runs the query and writes its answer. */
#include "base/system.h"
#include "converter.h"
#include "interrupt.h"
#include "messages.h"
#include "progress.h"
#include "quantity.h"
#include "scratch.h"
#include "summary.h"
#include "system/process.h"
#include "tables/points/kept_texts.h"
#include "vocabulary.h"

#include <stdio.h>

typedef struct invocation {
    request wish;
    point_set sets[2];
    space geometry;
    output results_file, plot_file;
    buffer input_copy; /* the path of one, if --rows has to read a pipe twice */
    char first_encoding[64];
    read_options first_options;
    row_writer rows;
    plot picture;
    atomic_size_t guarded_cells;
    job work;
} invocation;

static const char *path_of_input(const invocation *self, size_t number) {
    const char *given = self->wish.files[number];
    return number == 0 && self->input_copy.size > 0 ? self->input_copy.data
           : strcmp(given, "-") != 0                ? given
                                                    : NULL;
}

static bool copy_pipe(invocation *self) {
    const char *path = path_of_input(self, 0);
    file_facts facts = path ? facts_of_path(path) : (file_facts){.exists = true};
    if (!facts.exists || facts.is_folder ||
        (facts.is_regular && !starts_with(span_of(path), "/dev/")))
        return true;
    stream input;
    file_handle copy = open_scratch(&self->input_copy);
    bool ok = stream_open(&input, &input_logs[0], path) &&
              fill_scratch(copy, &input, self->wish.reading.memory_budget);
    stream_close(&input);
    if (copy != NO_FILE)
        close_file(copy);
    return ok;
}

static bool read_file(invocation *self, size_t number, const read_options *options) {
    const char *path = path_of_input(self, number);
    input_logs[number].name = path ? path : "standard input";
    stream input = {0};
    bool ok = (!options->marks_lines || copy_pipe(self)) &&
              stream_open(&input, &input_logs[number], path_of_input(self, number)) &&
              read_points(&input, options, &self->sets[number]);
    stream_close(&input);
    return ok;
}

/* The second file's flag if it is given, which may be "none", and otherwise the first's. */
static const char *own_or_none(const char *own, const char *first) {
    return !own ? first : strcmp(own, "none") != 0 ? own : NULL;
}

static bool read_files(invocation *self) {
    const request *wish = &self->wish;
    read_options options = wish->reading;
    bool shows_both = takes_flag(wish->query, FLAG_OTHER_WITH);
    options.shares_with = options.is_paired && shows_both && !wish->other_with;
    span encodings = span_of(options.encoding ? options.encoding : "");
    span first = take_until(&encodings, ',');
    snprintf(self->first_encoding, sizeof self->first_encoding, "%.*s", (int)first.size,
             first.start);
    options.encoding = options.encoding ? self->first_encoding : NULL;
    options.marks_lines = wish->wants_rows;
    options.finds_numbers = self->work.results.format->job != NULL;
    self->first_options = options;
    if (!read_file(self, 0, &options))
        return false;
    options.encoding = encodings.size > 0 ? encodings.start : options.encoding;
    options.columns = wish->other_columns ? wish->other_columns : options.columns;
    options.id = wish->other_id || !shows_both ? wish->other_id : options.id;
    options.by = wish->other_by ? wish->other_by : options.by;
    options.layer = wish->other_layer ? wish->other_layer : options.layer;
    options.weights = own_or_none(wish->other_weights, options.weights);
    options.radii = own_or_none(wish->other_radii, options.radii);
    options.different = wish->other_different ? wish->other_different : options.different;
    options.with = shows_both ? own_or_none(wish->other_with, options.with) : NULL;
    options.marks_lines = false;
    size_t held = point_set_bytes(&self->sets[0]);
    options.memory_budget -= held < options.memory_budget ? held : options.memory_budget;
    return !options.is_paired || read_file(self, 1, &options);
}

/* Files are opened before the work, so that a bad path costs no time. */
static bool open_outputs(invocation *self) {
    const request *wish = &self->wish;
    if (!output_open(&self->results_file, wish->output_path) ||
        (wish->plot_path && !output_open(&self->plot_file, wish->plot_path)))
        return false;
    bool is_shown = self->results_file.is_terminal;
    const output_format *format = wish->wants_rows ? &csv_format : wish->format;
    if (!format && wish->output_path)
        format = format_for_path(wish->output_path);
    if (!format)
        format = is_shown ? &table_format : &csv_format;
    if (format == &table_format)
        load_character_widths();
    self->work.results = (writer){.out = &self->results_file,
                                  .format = format,
                                  .options = &wish->reading,
                                  .guarded_cells = &self->guarded_cells,
                                  .total = UNKNOWN_TOTAL};
    if (is_shown && (format == &npy_format || format->job))
        return fail_usage("%s is binary: write it to a file with -o, or to a pipe", format->name);
    return (!format->job ||
            check_writer(&wish->reading, &self->results_file, format->job, format->title)) &&
           (!wish->plot_path || check_plotter(&wish->reading, &self->plot_file));
}

static const char *plot_subject(query_kind query) {
    static const char *const subjects[QUERY_NONE] = {
        [QUERY_CLOSEST] = "closest pair",  [QUERY_WITHIN] = "pair",
        [QUERY_GROUPS] = "group",          [QUERY_NEIGHBORS] = "nearest neighbour",
        [QUERY_THIN] = "dropped row",      [QUERY_SAMPLE] = "dropped row",
        [QUERY_MATCH] = "matched pair",    [QUERY_MST] = "spanning tree edge",
        [QUERY_FARTHEST] = "farthest pair"};
    return subjects[query];
}

/* CSV takes any bytes, and gives them back as they came. */
static bool check_texts(const invocation *self, const point_set *points) {
    const output_format *format = self->work.results.format;
    bool needs_unicode = (format != &csv_format && format != &tsv_format) ||
                         (self->wish.plot_path && points->has_names);
    return !needs_unicode || are_texts_utf8(points) ||
           fail_in(points->log, 0,
                   "its texts are not UTF-8, which only CSV and TSV can do without: name their "
                   "encoding, as in --encoding windows-1252");
}

static void answer(invocation *self) {
    const request *wish = &self->wish;
    job *work = &self->work;
    point_set *points = &self->sets[0], *other = wish->file_count > 1 ? &self->sets[1] : NULL;
    double start = np_seconds();
    if (!open_outputs(self) || !read_files(self))
        return;

    /* Empty files suggest no metric, so a radius in any unit suits them. */
    bool has_metric =
        wish->reading.has_metric || points->dimension > 0 || (other && other->dimension > 0);
    self->geometry.p = wish->p;
    table_pair tables = {
        points,      other, &wish->reading, wish->other_columns != NULL, wish->wants_images,
        &general_log};
    if ((wish->box && !read_box_numbers(wish->box, &self->geometry.box)) ||
        !check_texts(self, points) || (other && !check_texts(self, other)) ||
        !settle_space(&tables, &self->geometry))
        return;
    for (size_t at = 0; at < wish->file_count; at++)
        if (self->sets[at].count == 0)
            warn(self->sets[at].log->name, "it has no points");
    double read_seconds = np_seconds() - start;
    work->wish = wish;
    work->points = points;
    work->other = other;
    work->geometry = &self->geometry;
    say_what_is_used(work);
    if (wish->radii && !read_radii(wish->radii, has_metric ? &self->geometry : NULL, &work->radii))
        return;
    if (wish->algorithm == NEARPAIR_SIGNATURE)
        warn(NULL, "the signature algorithm is a heuristic, so its answer may be wrong");
    work->picture = wish->plot_path ? &self->picture : NULL;
    work->rows = wish->wants_rows ? &self->rows : NULL;
    work->results.unit = unit_of_distances(&self->geometry);
    if ((work->rows && !rows_begin(work->rows, &self->first_options, points, path_of_input(self, 0),
                                   &self->results_file)) ||
        !run_query(work))
        return;
    if (work->picture)
        plot_write(work->picture, &tables, &self->geometry, plot_subject(wish->query),
                   &self->plot_file);
    if (wish->wants_stats)
        print_stats(work, read_seconds, np_seconds() - start);
}

static void run(invocation *self) {
    read_options *reading = &self->wish.reading;
    if (reading->threads == 0)
        reading->threads = nearpair_default_threads();
    if (reading->memory_budget == 0)
        reading->memory_budget = nearpair_default_memory_budget();
    reading->is_paired = self->wish.file_count > 1;
    reading->start_converter = start_converter;
    if (self->wish.is_quiet)
        be_quiet();
    progress_enable(!self->wish.is_quiet);
    answer(self);
    progress_clear();
    writer_free(&self->work.results); /* a converter must end before its file is deleted */
    rows_close(&self->rows);
    output_close(&self->results_file);
    output_close(&self->plot_file);
    remove_scratch(&self->input_copy);
    plot_free(&self->picture);

    buffer_free(&self->work.radii);
    space_free(&self->geometry);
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
    reserve_standard_files();
    catch_signals();
    if (!parse_arguments(count, arguments, &self.wish))
        return exit_status();
    if (self.wish.wants_help || self.wish.wants_version)
        describe_command(&self.wish);
    else
        run(&self);
    return exit_status();
}
