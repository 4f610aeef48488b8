/* Projects points on their first two axes, or on longitude and latitude, and draws the axes. */
#include "write/plot_frame.h"

#include <float.h>
#include <math.h>

enum { LONG_SIDE = 800, SHORTEST_SIDE = 160, INSET = 16, PIXELS_PER_TICK = 90, MAX_TICKS = 20 };

/* The coordinate that runs across (0) or up (1) the page. */
static size_t axis_for(const plot_frame *frame, size_t side) {
    return frame->geometry->metric == NEARPAIR_EARTH ? 1 - side : side;
}

static double coordinate(const plot_frame *frame, const point_set *points, size_t point,
                         size_t side) {
    size_t axis = axis_for(frame, side);
    if (axis >= frame->first->dimension)
        return 0;
    if (side == 1 || !is_spherical(frame->geometry->metric))
        return coordinate_of(points, point, axis);
    double turned = remainder(coordinate_of(points, point, axis), 360);
    return frame->geometry->metric == NEARPAIR_SKY && turned < 0 ? turned + 360 : turned;
}

/* Right ascension grows to the left, as it does overhead. */
static double direction(const plot_frame *frame, size_t side) {
    return side == 1 || frame->geometry->metric == NEARPAIR_SKY ? -1 : 1;
}

static double to_pixels(const plot_frame *frame, double length, size_t side) {
    return direction(frame, side) * (length / frame->half_range) * (LONG_SIDE / 2.0 - INSET);
}

static int side_length(const plot_frame *frame, size_t side) {
    return side == 0 ? frame->width : frame->height;
}

static double position(const plot_frame *frame, double value, size_t side) {
    return side_length(frame, side) / 2.0 + to_pixels(frame, value - frame->centre[side], side);
}

plot_frame fit_frame(const space *geometry, const point_set *points, const point_set *other) {
    plot_frame frame = {.geometry = geometry, .first = points};
    const point_set *sets[] = {points, other};
    double halves[2];
    for (size_t side = 0; side < 2; side++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t set = 0; set < 2 && sets[set]; set++)
            for (size_t at = 0; at < sets[set]->count; at++) {
                double value = coordinate(&frame, sets[set], at, side);
                low = value < low ? value : low;
                high = value > high ? value : high;
            }
        /* Halving first cannot overflow. */
        frame.centre[side] = low <= high ? low / 2 + high / 2 : 0;
        halves[side] = low <= high ? high / 2 - low / 2 : 0;
    }
    frame.half_range = fmax(halves[0], halves[1]) >= DBL_MIN ? fmax(halves[0], halves[1]) : 1;
    frame.width = (int)fmax(2 * (fabs(to_pixels(&frame, halves[0], 0)) + INSET), 3 * SHORTEST_SIDE);
    frame.height = (int)fmax(2 * (fabs(to_pixels(&frame, halves[1], 1)) + INSET), SHORTEST_SIDE);
    return frame;
}

pixel place(const plot_frame *frame, const point_set *points, size_t point) {
    return (pixel){position(frame, coordinate(frame, points, point, 0), 0),
                   position(frame, coordinate(frame, points, point, 1), 1)};
}

pixel wrap_shift(const plot_frame *frame, const point_set *const sets[2], size_t i, size_t j,
                 const double *vector) {
    double shift[3] = {0}, from[3] = {0}, to[3] = {0};
    for (size_t axis = 0; axis < 3 && axis < sets[0]->dimension; axis++) {
        from[axis] = coordinate_of(sets[0], i, axis);
        to[axis] = coordinate_of(sets[1], j, axis);
        shift[axis] = vector ? vector[axis] - (to[axis] - from[axis]) : 0;
    }
    size_t label = sets[0]->labels ? (size_t)sets[0]->labels[i] : 0;
    if (is_spherical(frame->geometry->metric))
        shift[0] =
            -360 *
            round((coordinate(frame, sets[1], j, 0) - coordinate(frame, sets[0], i, 0)) / 360);
    else if (!vector)
        shift_to_near_image(frame->geometry, label, from, to, shift);
    return (pixel){to_pixels(frame, shift[0], 0), to_pixels(frame, shift[1], 1)};
}

/* 1, 2 or 5 times a power of ten, or for angles a part of the circle. */
static double tick_step(const plot_frame *frame) {
    double least = frame->half_range * (PIXELS_PER_TICK / (LONG_SIDE / 2.0));
    if (is_spherical(frame->geometry->metric) && least > 20)
        return least > 45 ? 60 : 30;
    double power = pow(10, floor(log10(least)));
    return power * (least > 5 * power ? 10 : least > 2 * power ? 5 : 2);
}

static void draw_ticks(const plot_frame *frame, size_t side, buffer *svg) {
    double step = tick_step(frame), middle = round(frame->centre[side] / step);
    for (int offset = -MAX_TICKS; offset <= MAX_TICKS && fabs(middle) < 1e9; offset++) {
        double value = (middle + offset) * step + 0.0, at = position(frame, value, side);
        if (!(at >= 0 && at <= side_length(frame, side)))
            continue;
        if (side == 0)
            buffer_print(svg,
                         "<path class=\"grid\" d=\"M%.1f 0V%d\"/><text x=\"%.1f\" y=\"%d\" "
                         "text-anchor=\"middle\">%.10g</text>\n",
                         at, frame->height, at, frame->height + 16, value);
        else
            buffer_print(svg,
                         "<path class=\"grid\" d=\"M0 %.1fH%d\"/><text x=\"-6\" y=\"%.1f\" "
                         "text-anchor=\"end\">%.7g</text>\n",
                         at, frame->width, at + 4, value);
    }
}

void append_xml_text(buffer *svg, span text) {
    buffer visible = {0};
    buffer_append_visible(&visible, text);
    for (size_t at = 0; at < visible.size; at++) {
        if (is_one_of(visible.data[at], "<>&\"'"))
            buffer_print(svg, "&#%d;", visible.data[at]);
        else
            buffer_append(svg, &visible.data[at], 1);
    }
    buffer_free(&visible);
}

void draw_axes(const plot_frame *frame, buffer *svg) {
    const buffer *names = frame->first->axis_names;
    draw_ticks(frame, 0, svg);
    buffer_print(svg, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">", frame->width / 2,
                 frame->height + 36);
    append_xml_text(svg, buffer_span(&names[axis_for(frame, 0)]));
    buffer_print(svg, "</text>\n");
    if (frame->first->dimension > 1) {
        draw_ticks(frame, 1, svg);
        buffer_print(svg,
                     "<text transform=\"translate(%d %d) rotate(-90)\" text-anchor=\"middle\">",
                     12 - FRAME_LEFT, frame->height / 2);
        append_xml_text(svg, buffer_span(&names[axis_for(frame, 1)]));
        buffer_print(svg, "</text>\n");
    }
    buffer_print(svg, "<rect width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#bbb\"/>\n",
                 frame->width, frame->height);
}
