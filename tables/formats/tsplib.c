/* Reads the node coordinates of a TSPLIB 95 instance. */
#include "tables/text/text_row.h"

#include <inttypes.h>
#include <math.h>

#define SPECIFICATION_KEYS                                                                         \
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT|"   \
    "NODE_COORD_TYPE|DISPLAY_DATA_TYPE"

typedef struct instance {
    bool has_count, is_display, is_geographic;
    uint64_t count;
    buffer weight_type;
} instance;

/* Splits "KEY : value". Some files leave out the colon. */
static span take_key(span *line) {
    span rest = *line, key = take_word(&rest);
    key = take_until(&key, ':');
    rest = trim(span_between(span_end(key), span_end(*line)));
    *line = trim(span_after(rest, starts_with(rest, ":")));
    return key;
}

bool is_tsplib(span start) {
    for (bool has_key = false; start.size > 0;) {
        span line = take_line(&start), key = take_key(&line);
        if (is_word(key, "NODE_COORD_SECTION|EDGE_WEIGHT_TYPE|TOUR_SECTION|EDGE_DATA_SECTION"))
            return true;
        has_key |= is_word(key, SPECIFICATION_KEYS);
        if (key.size > 0 && (!has_key || !is_letter(key.start[0])))
            return false;
    }
    return false;
}

static bool has_weights(const instance *self, const char *types) {
    return is_word(buffer_span(&self->weight_type), types);
}

/* Keeps what an entry of the specification says. */
static bool read_entry(const stream *input, span key, span value, instance *self) {
    if (is_word(key, "EDGE_WEIGHT_TYPE")) {
        self->weight_type.size = 0;
        buffer_append(&self->weight_type, value.start, value.size);
    }
    return !is_word(key, "DIMENSION") || (self->has_count = read_count(value, &self->count)) ||
           fail_in(input->log, input->line, "DIMENSION is not a whole number");
}

/* Display coordinates serve only where the weights come from no others. */
static bool find_nodes(stream *input, instance *self) {
    for (span line; stream_filled_line(input, &line);) {
        if (!is_letter(line.start[0]))
            continue;
        span key = take_key(&line);
        self->is_display = is_word(key, "DISPLAY_DATA_SECTION") &&
                           (self->weight_type.size == 0 || has_weights(self, "EXPLICIT|SPECIAL"));
        if (self->is_display || is_word(key, "NODE_COORD_SECTION"))
            return true;
        if (!read_entry(input, key, line, self))
            return false;
    }
    span type = buffer_span(&self->weight_type);
    return fail_in(input->log, 0,
                   "the TSPLIB file has no NODE_COORD_SECTION, so it has no points%s%.*s",
                   type.size > 0 ? "; its edge weights are " : "", SHOWN(type));
}

/* Takes the next node. They end at another section or with the file, and some writers add a -1. */
static bool take_node(stream *input, instance *self, span *line) {
    while (stream_filled_line(input, line)) {
        if (!is_letter(line->start[0]))
            return line->size != 2 || !starts_with(*line, "-1");
        span value = *line, key = take_key(&value);
        if (!is_word(key, SPECIFICATION_KEYS))
            return !is_word(key, "EOF") && !contains(key, "_SECTION");
        if (!read_entry(input, key, value, self))
            return false;
    }
    return false;
}

static bool read_nodes(stream *input, const read_options *options, instance *self,
                       point_set *points) {
    span line;
    bool has_node = take_node(input, self, &line);
    self->is_geographic = has_weights(self, "GEO|GEOM");
    size_t dimension = has_node && !self->is_geographic && count_words(line) > 3 ? 3 : 2;
    if (dimension == 3 && contains(buffer_span(&self->weight_type), "_2D") && !options->columns)
        return fail_in(input->log, input->line,
                       "the edge weights are 2-D but this node has three coordinates: add `columns "
                       "x,y` or `columns x,y,z`");
    column items[] = {COLUMN_NAMED("x"), COLUMN_NAMED("y"), COLUMN_NAMED("z"), {.kind = 0}};
    if (self->is_geographic) {
        items[0] = COLUMN_NAMED("latitude");
        items[1] = COLUMN_NAMED("longitude");
    }
    items[dimension] = COLUMN_NAMED("node");
    column_list columns = {.items = items, .count = dimension + 1, .has_header = true};
    selection chosen;
    bool ok = select_columns(&columns, options, points, &chosen);
    for (; ok && has_node; has_node = take_node(input, self, &line)) {
        span fields[COUNT_OF(items)];
        fields[dimension] = take_word(&line);
        for (size_t axis = 0; axis < dimension; axis++)
            fields[axis] = take_word(&line);
        ok = line.size == 0 ? add_text_row(input, options, &chosen, fields, points)
                            : fail_in(input->log, input->line,
                                      "this node has more than %zu coordinates", dimension);
    }
    selection_free(&chosen);
    return ok;
}

/* GEO writes 12 degrees 30 minutes as 12.30. */
static void convert_minutes(point_set *points) {
    double *angles = points->coordinates;
    for (size_t at = 0; at < points->count * points->dimension; at++) {
        double degrees = trunc(angles[at]);
        angles[at] = degrees + (angles[at] - degrees) * 100 / 60;
    }
}

static bool apply_weights(const instance *self, const read_options *options, point_set *points) {
    span type = buffer_span(&self->weight_type);
    report *log = points->log;
    if (self->is_geographic && points->metric == NEARPAIR_EARTH) {
        if (is_word(type, "GEO"))
            convert_minutes(points);
        note_in(log, "the edge weights are %.*s, so the points are read as %s", SHOWN(type),
                type.size == 3 ? "degrees and minutes" : "degrees");
    } else if (is_word(type, "MAN_2D|MAN_3D|MAX_2D|MAX_3D")) {
        points->metric = is_word(type, "MAN_2D|MAN_3D") ? NEARPAIR_MANHATTAN : NEARPAIR_CHEBYSHEV;
        note_in(log, "the edge weights are %.*s, which sets the default metric", SHOWN(type));
    } else if (is_word(type, "ATT")) {
        note_in(log, "its ATT edge weights are these distances over the root of 10, rounded up");
    } else if (!options->columns && !options->has_metric &&
               (self->is_display || (type.size > 0 && !is_word(type, "EUC_2D|EUC_3D|CEIL_2D")))) {
        return fail_in(
            log, 0,
            "its edge weights are %.*s, and not the distances between its points: to measure those "
            "all the same, give `metric euclidean`",
            SHOWN(type.size > 0 ? type : span_of("unstated")));
    }
    return true;
}

bool read_tsplib(stream *input, const read_options *options, point_set *points) {
    instance self = {0};
    bool ok = find_nodes(input, &self) && read_nodes(input, options, &self, points);
    uint64_t nodes = point_set_rows(points);
    if (ok && self.has_count && nodes != self.count)
        ok = fail_in(input->log, 0, "DIMENSION is %" PRIu64 ", but there are %" PRIu64 " nodes",
                     self.count, nodes);
    ok = ok && apply_weights(&self, options, points);
    buffer_free(&self.weight_type);
    return ok;
}
