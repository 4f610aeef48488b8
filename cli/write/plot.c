/* Draws each point and pair while they are few, and their density when they are many. */
#include "write/plot.h"

#include "write/plot_grid.h"
#include "write/plot_labels.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DOTS = 20000, MAX_LINES = 20000, MAX_MARKED = 1000, KEY_ROW = 16 };

#define PAIR_COLOUR "#d55e00"
static const char *const set_colours[] = {"#5b6b7a", "#0072b2"};
static const char *const group_colours[] = {"#d55e00", "#0072b2", "#009e73", "#cc79a7",
                                            "#e69f00", "#56b4e9", "#7b3fa0", "#8a6d1d"};

typedef struct point_pair {
    size_t i, j;
    pixel shift; /* of j, to the image that i is joined to */
} point_pair;

typedef enum colouring { BY_SET, BY_GROUP, BY_DROPPING, BY_MATCHING } colouring;
enum { DROPPED_COLOUR = 1, UNMATCHED_COLOUR = 3 }; /* the second set's is the next */

struct plot {
    plot_frame frame;
    const point_set *sets[2]; /* the same twice when there is one */
    uint64_t pair_count;
    point_pair pairs[MAX_LINES]; /* the first ones */
    plot_grid pair_grid;         /* all of them */
    colouring scheme;
    unsigned char *colour_of[2]; /* each point's: 0 for its set's, else 1 + a place in the list */
    size_t group_count, noise_count, dropped_count;
    label_list labels;
    buffer svg;
};

plot *plot_new(const space *geometry, const point_set *points, const point_set *other) {
    plot *self = allocate(1, sizeof *self);
    self->frame = fit_frame(geometry, points, other);
    self->sets[0] = points;
    self->sets[1] = other ? other : points;
    self->pair_grid = grid_for(&self->frame);
    return self;
}

void plot_free(plot *self) {
    if (!self)
        return;
    grid_free(&self->pair_grid);
    free(self->colour_of[0]);
    free(self->colour_of[1]);
    buffer_free(&self->svg);
    free(self);
}

static size_t set_count(const plot *self) {
    return self->sets[1] == self->sets[0] ? 1 : 2;
}

static size_t point_count(const plot *self) {
    return self->sets[0]->count + (set_count(self) == 2 ? self->sets[1]->count : 0);
}

static pixel spot(const plot *self, size_t set, size_t point) {
    return place(&self->frame, self->sets[set], point);
}

/* One line, or two when the pair wraps round: one leaves by an edge and the other comes back. */
static size_t lines_of(const plot *self, point_pair pair, pixel lines[2][2]) {
    pixel from = spot(self, 0, pair.i), to = spot(self, 1, pair.j);
    pixel shift = pair.shift;
    lines[0][0] = from;
    lines[0][1] = (pixel){to.x + shift.x, to.y + shift.y};
    lines[1][0] = to;
    lines[1][1] = (pixel){from.x - shift.x, from.y - shift.y};
    return !isfinite(shift.x + shift.y) ? 0 : fabs(shift.x) + fabs(shift.y) < 1e-6 ? 1 : 2;
}

void plot_add_pairs(plot *self, const results *batch, const double *vectors) {
    for (size_t row = 0; row < batch->rows; row++, self->pair_count++) {
        size_t i = point_in(&batch->columns[0], row), j = point_in(&batch->columns[1], row);
        const double *vector = vectors ? vectors + row * self->sets[0]->dimension : NULL;
        point_pair pair = {i, j, wrap_shift(&self->frame, self->sets, i, j, vector)};
        if (self->pair_count < MAX_LINES)
            self->pairs[self->pair_count] = pair;
        pixel lines[2][2];
        for (size_t at = lines_of(self, pair, lines); at-- > 0;)
            grid_add_line(&self->pair_grid, lines[at][0], lines[at][1]);
    }
}

void plot_add_groups(plot *self, const int64_t *labels) {
    unsigned char *colour_of = self->colour_of[0] = allocate(self->sets[0]->count, 1);
    self->scheme = BY_GROUP;
    for (size_t at = 0; at < self->sets[0]->count; at++) {
        self->noise_count += labels[at] < 0;
        if (labels[at] < 0)
            continue;
        unsigned char *colour = &colour_of[labels[at]];
        if ((size_t)labels[at] != at && *colour == 0)
            *colour = (unsigned char)(1 + self->group_count++ % COUNT_OF(group_colours));
        colour_of[at] = *colour;
    }
}

void plot_mark_dropped(plot *self, const int64_t *labels) {
    self->colour_of[0] = allocate(self->sets[0]->count, 1);
    self->scheme = BY_DROPPING;
    for (size_t at = 0; at < self->sets[0]->count; at++)
        if ((size_t)labels[at] != at) {
            self->colour_of[0][at] = DROPPED_COLOUR;
            self->dropped_count++;
        }
}

void plot_mark_unmatched(plot *self, const nearpair_pairs *matched) {
    self->scheme = BY_MATCHING;
    for (int set = 0; set < 2; set++) {
        self->colour_of[set] = allocate(self->sets[set]->count, 1);
        memset(self->colour_of[set], UNMATCHED_COLOUR + set, self->sets[set]->count);
        for (size_t at = 0; at < matched->count; at++)
            self->colour_of[set][(set == 0 ? matched->i : matched->j)[at]] = 0;
    }
}

static double dot_size(const plot *self) {
    return fmax(1.6, fmin(6, 90 / sqrt((double)point_count(self) + 1)));
}

/* A dot is a stroke of no length with round ends, the shortest way to write one. */
static void begin_strokes(plot *self, const char *colour, double width) {
    buffer_print(&self->svg,
                 "<path fill=\"none\" stroke-linecap=\"round\" stroke=\"%s\" stroke-width=\"%.1f\" "
                 "d=\"M0 0",
                 colour, width);
}

static void add_dot(plot *self, pixel at) {
    buffer_print(&self->svg, "M%.1f %.1fh0", at.x, at.y);
}

static void end_strokes(plot *self) {
    buffer_print(&self->svg, "\"/>\n");
}

/* Draws the points of one set that have one colour. */
static void draw_points(plot *self, size_t set, size_t colour) {
    const char *paint = colour > 0 ? group_colours[colour - 1] : set_colours[set];
    bool is_crowded = point_count(self) > MAX_DOTS;
    plot_grid grid = grid_for(&self->frame);
    if (!is_crowded)
        begin_strokes(self, paint, dot_size(self) * (colour > 0 ? 1.4 : 1));
    for (size_t at = 0; at < self->sets[set]->count; at++) {
        if (self->colour_of[set] && self->colour_of[set][at] != colour)
            continue;
        if (is_crowded)
            grid_add_point(&grid, spot(self, set, at));
        else
            add_dot(self, spot(self, set, at));
    }
    if (is_crowded)
        draw_density(&grid, paint, 0.55, &self->svg);
    else
        end_strokes(self);
    grid_free(&grid);
}

/* Each cell takes the colour of its last grouped point, so the file holds it only once. */
static void draw_crowded_groups(plot *self) {
    plot_grid grid = grid_for(&self->frame);
    for (size_t at = 0; at < self->sets[0]->count; at++) {
        uint32_t *cell = grid_cell(&grid, spot(self, 0, at));
        if (cell && self->colour_of[0][at] > 0)
            *cell = self->colour_of[0][at];
    }
    for (uint32_t colour = 1; colour <= COUNT_OF(group_colours); colour++)
        draw_cells(&grid, colour, colour, group_colours[colour - 1], 1, &self->svg);
    grid_free(&grid);
}

static void draw_groups(plot *self) {
    if (point_count(self) > MAX_DOTS) {
        draw_crowded_groups(self);
        return;
    }
    for (size_t colour = 1; colour <= COUNT_OF(group_colours) && colour <= self->group_count;
         colour++)
        draw_points(self, 0, colour);
}

/* Whether the pairs pick out a few points, and do not join them all. */
static bool is_selective(const plot *self) {
    return self->pair_count <= MAX_MARKED && 2 * self->pair_count <= point_count(self);
}

static void draw_pairs(plot *self) {
    if (self->pair_count > MAX_LINES) {
        draw_density(&self->pair_grid, PAIR_COLOUR, 0.95, &self->svg);
        return;
    }
    begin_strokes(self, PAIR_COLOUR,
                  point_count(self) > MAX_DOTS ? 2 : fmax(0.8, dot_size(self) / 3));
    for (size_t at = 0; at < self->pair_count; at++) {
        pixel lines[2][2];
        for (size_t line = lines_of(self, self->pairs[at], lines); line-- > 0;)
            buffer_print(&self->svg, "M%.1f %.1fl%.1f %.1f", lines[line][0].x, lines[line][0].y,
                         lines[line][1].x - lines[line][0].x, lines[line][1].y - lines[line][0].y);
    }
    end_strokes(self);
    if (!is_selective(self))
        return;
    /* A close pair is often shorter than a pixel, so its ends are marked. */
    begin_strokes(self, PAIR_COLOUR, fmax(dot_size(self) + 2, self->pair_count > 100 ? 4 : 7));
    for (size_t at = 0; at < self->pair_count; at++) {
        add_dot(self, spot(self, 0, self->pairs[at].i));
        add_dot(self, spot(self, 1, self->pairs[at].j));
    }
    end_strokes(self);
}

static void draw_label(plot *self, size_t set, size_t point) {
    if (self->sets[set]->has_names)
        add_label(&self->labels, &self->frame, spot(self, set, point),
                  text_of(self->sets[set], point, 0), &self->svg);
}

static bool is_in_earlier_pair(const plot *self, size_t end, size_t set, size_t point) {
    for (size_t at = 0; at < end; at++)
        for (size_t side = 0; side < 2; side++)
            if (self->sets[side] == self->sets[set] &&
                (side == 0 ? self->pairs[at].i : self->pairs[at].j) == point)
                return true;
    return false;
}

static void draw_labels(plot *self) {
    size_t pairs = is_selective(self) && self->pair_count <= MAX_LABELS / 2 ? self->pair_count : 0;
    for (size_t at = 0; at < pairs; at++)
        for (size_t set = 0; set < 2; set++) {
            size_t point = set == 0 ? self->pairs[at].i : self->pairs[at].j;
            if (!is_in_earlier_pair(self, at, set, point))
                draw_label(self, set, point);
        }
    for (size_t set = 0; set < set_count(self) && point_count(self) <= MAX_LABELS; set++)
        for (size_t point = 0; point < self->sets[set]->count; point++)
            if (!is_in_earlier_pair(self, pairs, set, point))
                draw_label(self, set, point);
}

static void describe(const plot *self, const char *subject, buffer *title) {
    const char *slash = strrchr(self->sets[0]->log->name, '/');
    uint64_t count = self->scheme == BY_GROUP      ? self->group_count
                     : self->scheme == BY_DROPPING ? self->dropped_count
                                                   : self->pair_count;
    buffer_print(title, "%s: %" PRIu64 " %s%s%s among %zu point%s",
                 slash ? slash + 1 : self->sets[0]->log->name, count, subject, plural(count),
                 self->scheme == BY_GROUP ? " of two or more" : "", point_count(self),
                 plural(point_count(self)));
    if (self->noise_count > 0)
        buffer_print(title, ", with %zu as noise", self->noise_count);
    if (self->sets[0]->dimension > 2)
        buffer_print(title, ", on 2 of %zu axes", self->sets[0]->dimension);
}

/* A row of the key to the colours, below the plot. */
static void draw_key(plot *self, int row, const char *paint, const char *meaning, size_t count,
                     const point_set *points) {
    int y = self->frame.height + FRAME_BOTTOM + KEY_ROW * row;
    const char *slash = strrchr(points->log->name, '/');
    buffer_print(
        &self->svg,
        "<circle cx=\"4\" cy=\"%d\" r=\"4\" fill=\"%s\"/><text x=\"14\" y=\"%d\">%zu %s in ", y,
        paint, y + 4, count, meaning);
    append_xml_text(&self->svg, span_of(slash ? slash + 1 : points->log->name));
    buffer_print(&self->svg, "</text>\n");
}

static void draw_keys(plot *self) {
    const point_set *const *sets = self->sets;
    if (self->scheme == BY_DROPPING) {
        draw_key(self, 0, set_colours[0], "kept", sets[0]->count - self->dropped_count, sets[0]);
        draw_key(self, 1, group_colours[DROPPED_COLOUR - 1], "dropped", self->dropped_count,
                 sets[0]);
    }
    for (int set = 0; self->scheme == BY_MATCHING && set < 2; set++)
        draw_key(self, set, group_colours[UNMATCHED_COLOUR - 1 + set], "unmatched",
                 sets[set]->count - (size_t)self->pair_count, sets[set]);
}

static void begin_page(plot *self, const char *subject) {
    const plot_frame *frame = &self->frame;
    int width = FRAME_LEFT + frame->width + FRAME_RIGHT;
    int height =
        FRAME_TOP + frame->height + FRAME_BOTTOM + (self->scheme > BY_GROUP ? 2 * KEY_ROW : 0);
    buffer title = {0};
    describe(self, subject, &title);
    buffer_print(&self->svg,
                 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                 "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"11\">\n"
                 "<style>text{fill:#555}.title,.name{fill:#111}.title{font-size:13px}"
                 ".halo{fill:#fff;stroke:#fff;stroke-width:3;stroke-linejoin:round}"
                 ".grid{stroke:#ececec}</style>\n"
                 "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
                 "<g transform=\"translate(%d %d)\">\n<text class=\"title\" y=\"-14\">",
                 width, height, width, height, FRAME_LEFT, FRAME_TOP);
    append_xml_text(&self->svg, buffer_span(&title));
    buffer_print(&self->svg, "</text>\n");
    buffer_free(&title);
    draw_axes(frame, &self->svg);
    draw_keys(self);
    buffer_print(&self->svg,
                 "<clipPath id=\"area\"><rect width=\"%d\" height=\"%d\"/></clipPath>\n"
                 "<g clip-path=\"url(#area)\">\n",
                 frame->width, frame->height);
}

void plot_write(plot *self, const char *subject, output *out) {
    begin_page(self, subject);
    /* Lines that join most of the points would hide them. */
    bool are_points_on_top = !is_selective(self) && point_count(self) <= MAX_MARKED;
    if (are_points_on_top)
        draw_pairs(self);
    for (size_t set = 0; set < set_count(self); set++)
        draw_points(self, set, 0);
    for (size_t set = 0; self->scheme == BY_MATCHING && set < 2; set++)
        draw_points(self, set, UNMATCHED_COLOUR + set);
    if (self->scheme == BY_DROPPING)
        draw_points(self, 0, DROPPED_COLOUR);
    else if (self->scheme == BY_GROUP)
        draw_groups(self);
    else if (!are_points_on_top)
        draw_pairs(self);
    draw_labels(self);
    buffer_print(&self->svg, "</g>\n</g>\n</svg>\n");
    output_write(out, buffer_span(&self->svg));
}
