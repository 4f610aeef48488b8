/* The frame of a plot: where points fall on the page, and the axes round them. */
#ifndef CLI_PLOT_FRAME_H
#define CLI_PLOT_FRAME_H

#include "tables/space/space.h"

typedef struct pixel {
    double x, y;
} pixel;

/* Both axes have one scale, so that near on the page is near in the data. */
typedef struct plot_frame {
    const space *geometry;
    const point_set *first;
    double centre[2], half_range; /* in data units; the second is of the longer side */
    int width, height;            /* of the area inside the axes */
} plot_frame;

enum { FRAME_LEFT = 76, FRAME_TOP = 40, FRAME_RIGHT = 24, FRAME_BOTTOM = 48 };

/* `other` may be NULL. */
plot_frame fit_frame(const space *geometry, const point_set *points, const point_set *other);

/* Measured from the top left of the area inside the axes. */
pixel place(const plot_frame *frame, const point_set *points, size_t point);

/* How far to move point j so that the line from point i takes the short way round a periodic space,
 * or else follows `vector` if that is not NULL. */
pixel wrap_shift(const plot_frame *frame, const point_set *const sets[2], size_t i, size_t j,
                 const double *vector);

void draw_axes(const plot_frame *frame, buffer *svg);

/* Appends text that is safe inside an element. */
void append_xml_text(buffer *svg, span text);

void shift_to_near_image(const space *geometry, size_t label, const double *from, const double *to,
                         double shift[3]);

#endif
