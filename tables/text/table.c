/* Reads a table of delimited or blank-separated text, working out its layout from its start. */
#include "tables/text/table.h"

#include "tables/columns/bits.h"
#include "tables/text/angles.h"
#include "tables/text/names.h"

#include <inttypes.h>

#include <stdlib.h>

enum { SAMPLE_BYTES = 1 << 18, SAMPLE_LINES = 4 };

static size_t count_content_lines(span text) {
    size_t count = 0;
    while (text.size > 0 && count < SAMPLE_LINES) {
        span from_here = text;
        count += trim(take_line(&text)).size > 0 && !is_comment(from_here);
    }
    return count;
}

/* Copies whole lines from the start, enough to judge by even if they are long. */
static bool take_sample(stream *input, buffer *text) {
    for (size_t wanted = SAMPLE_BYTES;; wanted *= 2) {
        span bytes = stream_peek(input, wanted);
        bool is_all = bytes.size < wanted;
        bytes.size = is_all ? bytes.size : whole_records((span){bytes.start, wanted}, BLANKS);
        text->size = 0;
        buffer_append(text, bytes.start, bytes.size);
        if (bytes.size == 0 || !is_line_end(bytes.start[bytes.size - 1]))
            buffer_append(text, "\n", 1);
        size_t lines = count_content_lines(buffer_span(text));
        if (is_all || lines == SAMPLE_LINES || (wanted >= MAX_LINE_BYTES && bytes.size > 0))
            return true;
        if (wanted >= MAX_LINE_BYTES) {
            report_long_line(input, input->line + 1);
            return false;
        }
    }
}

static span before_rows(span text) {
    span rest = text;
    while (rest.size > 0 && is_one_of(rest.start[0], "#%\\\r\n"))
        take_line(&rest);
    return span_between(text.start, rest.start);
}

/* Excel obeys a first line such as "sep=;". */
static char take_delimiter_line(stream *input) {
    span rest = stream_peek(input, 16), line = take_line(&rest);
    if (starts_with(line, "\"sep=") && line.size == 7)
        line = (span){line.start + 1, 5};
    if (line.size != 5 || !starts_with(line, "sep=") || !is_one_of(line.start[4], ",;|\t :"))
        return 0;
    char delimiter = line.start[4];
    stream_line(input, &line);
    return delimiter;
}

static bool check_stated_rows(const table_layout *layout, const point_set *points) {
    uint64_t rows = point_set_rows(points);
    return layout->count_line == 0 || rows == layout->stated_rows ||
           fail_in(points->log, layout->count_line,
                   "this line starts with %" PRIu64
                   ", but is neither a point nor the number of rows, %" PRIu64
                   "; `skip-lines %" PRIu64 "` passes over it",
                   layout->stated_rows, rows, layout->count_line);
}

/* A first line "n 2" above n points in 2-D is as wide as they are.  */
static bool check_first_point(const table_layout *layout, const point_set *points) {
    const double *values = points->coordinates;
    if (points->dimension != 2 || points->type != NEARPAIR_DOUBLE || points->count < 4 ||
        values[1] != 2 || values[0] != (double)point_set_rows(points) - 1)
        return true;
    return fail_in(points->log, layout->data_line,
                   "this line may be the table's size: `skip-lines %" PRIu64
                   "` passes over it, and `no-header` reads it as a point",
                   layout->data_line);
}

static bool read_sampled(stream *input, const read_options *options, const table_sample *sample,
                         table_layout *layout, point_set *points) {
    if (sample->row_count == 0)
        return true;
    if (sample->width > MAX_COLUMNS || sample->rows[0].cells.count > MAX_COLUMNS)
        return fail_in(input->log, 0, "it has more columns than the limit of %zu", MAX_COLUMNS);
    const size_t SHORTEST_HASH = 8, last = sample->row_count - 1;
    for (size_t at = 0; sample->numeric_columns == 0 && at < sample->rows[last].cells.count; at++)
        if (is_hexadecimal(sample_text(sample, last, at), SHORTEST_HASH) &&
            !is_number(sample_text(sample, last, at)))
            return fail_in(input->log, 0, "column %zu " HOLDS_BITS, at + 1);
    if (sample->numeric_columns == 0 && sample->delimiter == BLANKS &&
        !is_coordinate_role(meaning_of(sample_text(sample, 0, 0)).role))
        return fail_in(input->log, sample->rows[0].line,
                       "no columns of numbers were found; if the fields are separated by something "
                       "unusual, add `delimiter`");
    bool is_named = name_list_count(&layout->names) > 0;
    if (!is_named && !find_header(sample, options, input->log, layout))
        return false;
    profile_columns(sample, options, layout);
    find_bits(sample, options, layout);
    layout->columns.may_have_attributes =
        !layout->columns.has_header && stream_is_named(input, ".xyz|.xyzn|.xyzrgb|.pts|.asc|.pwn");

    selection chosen;
    bool ok = select_columns(&layout->columns, options, points, &chosen) &&
              (layout->decimal || find_decimal_mark(sample, &chosen, input->log, layout)) &&
              settle_angles(sample, layout, &chosen, points);
    if (ok) {
        stream_skip(input, (uint64_t)(layout->data_start - sample->text.start));
        ok = read_rows(input, options, layout, &chosen, points);
    }
    selection_free(&chosen);
    bool may_start_with_size = options->header == HEADER_DETECT && !layout->columns.has_header &&
                               layout->count_line == 0 && sample->width == 2;
    return ok && check_stated_rows(layout, points) &&
           (!may_start_with_size || check_first_point(layout, points));
}

void layout_free(table_layout *layout) {
    name_list_free(&layout->names);
    name_list_free(&layout->units);
    name_list_free(&layout->ucds);
    free(layout->columns.items);
}

bool read_table(stream *input, const read_options *options, point_set *points) {
    for (span line; input->line < options->skip_lines && stream_line(input, &line);)
        continue;
    char declared = take_delimiter_line(input);
    char delimiter = (char)(options->delimiter ? options->delimiter : declared);
    table_layout layout = {.decimal = options->decimal};
    buffer text = {0};
    bool ok = take_sample(input, &text);
    layout.sky = frame_in_header(before_rows(buffer_span(&text)));
    if (ok && (!delimiter || delimiter == BLANKS) && options->header != HEADER_ABSENT &&
        is_ipac(buffer_span(&text))) {
        decode_ipac(input, &layout);
        delimiter = ',';
        ok = take_sample(input, &text);
    }
    if (ok) {
        other_numbers also = {.bits = asks_for_bits(options)};
        also.angles = !also.bits && (asks_for_sphere(options) || layout.is_fixed_width ||
                                     mentions_angles(buffer_span(&text)));
        table_sample sample;
        layout.data_start = text.data;
        layout.data_line = input->line + 1;
        if (delimiter)
            sample_table(&sample, buffer_span(&text), layout.data_line, delimiter, also);
        else
            sample_with_best_delimiter(&sample, buffer_span(&text), layout.data_line, also);
        layout.delimiter = sample.delimiter;
        ok = read_sampled(input, options, &sample, &layout, points);
        sample_free(&sample);
    }
    layout_free(&layout);
    buffer_free(&text);
    return ok;
}
