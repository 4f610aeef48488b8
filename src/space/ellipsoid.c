/* The Earth as the WGS 84 ellipsoid. Lengths are in equatorial radii until they are reported.
 *
 * "Chords and geodesics" in docs/internals/engine.md proves the bounds here. */
#include "space/bounds.h"
#include "space/geodesic.h"
#include "space/globe.h"
#include "space/keys.h"

#define METRES NP_EQUATORIAL_RADIUS

/* The surface's radii of curvature: north to south at the equator, and at the poles. */
#define LEAST_RADIUS (NP_POLAR_RADIUS * NP_POLAR_RADIUS)
#define GREATEST_RADIUS (1 / NP_POLAR_RADIUS)

#define LONGEST_METRES 20003931.458625447 /* from pole to pole */

/* Up to these squared chords, of 1 m and 50 km, a geodesic has a simpler form. */
#define FLAT_KEY 2.5e-14
#define SHORT_KEY 6e-5

/* From this squared chord, of 12,000 km along the ground, the sphere gives the tighter bounds. */
#define FAR_KEY 2.6

/* A chord tells its geodesic to within about this times its cube. */
#define CHORD_DOUBT 1e-3

static void embed(const double *rows, size_t count, double *out, size_t point_stride,
                  size_t column_stride) {
    np_embed_on_globe(NP_ECCENTRICITY2, rows, count, out, point_stride, column_stride);
}

typedef struct {
    double latitude, ring, z;
} meridian_place;

static meridian_place place_of(const double *point, size_t stride) {
    return (meridian_place){point[NP_LATITUDE * stride], point[NP_RING * stride],
                            point[NP_Z * stride]};
}

/* Kept apart, so that the short lines, which are nearly all, save no registers for it. */
static __attribute__((noinline)) double long_line(meridian_place a, meridian_place b, double east) {
    bool swaps = fabs(b.latitude) > fabs(a.latitude);
    meridian_place first = swaps ? b : a, second = swaps ? a : b;
    double to_sine = (first.latitude > 0 ? -1 : 1) / NP_POLAR_RADIUS;
    double length = np_geodesic_length((np_angle){first.z * to_sine, first.ring},
                                       (np_angle){second.z * to_sine, second.ring}, east);
    return np_min(length * METRES, LONGEST_METRES);
}

/* The chord comes from the difference of the longitudes, so that it is the same all round a
 * parallel. */
static double distance(const np_point_pair *pair) {
    meridian_place a = place_of(pair->a, pair->a_stride), b = place_of(pair->b, pair->b_stride);
    double east = np_longitude_difference(pair->a[NP_LONGITUDE * pair->a_stride],
                                          pair->b[NP_LONGITUDE * pair->b_stride]);
    double along = 2 * np_sine_of_half(east), rings = a.ring * b.ring;
    double outward = a.ring - b.ring, rise = a.z - b.z;
    double key = outward * outward + rise * rise + rings * (along * along);
    if (key > SHORT_KEY)
        return long_line(a, b, east);

    double middle_sine = (a.z + b.z) * (0.5 / NP_POLAR_RADIUS);
    double flatness = 1 + NP_SECOND_ECCENTRICITY2 * (middle_sine * middle_sine);
    if (key < FLAT_KEY) { /* where the differences above have few digits left */
        double north = fabs(a.latitude - b.latitude) * LEAST_RADIUS * flatness * sqrt(flatness);
        return hypot(north, east < 1e-9 ? east * sqrt(rings)
                                        : along * sqrt(rings) * NP_DEGREES_PER_RADIAN) *
               (NP_RADIANS_PER_DEGREE * METRES);
    }
    /* An arc with the surface's curvature at the middle, in the chord's direction. */
    double bent = key + NP_SECOND_ECCENTRICITY2 * (rise * rise);
    double turn2 = bent * bent / (key * flatness);
    return sqrt(key) * (METRES + turn2 * (METRES / 24 + turn2 * (METRES * 3 / 640)));
}

static double chord_of(double length, double radius) {
    return 2 * radius * np_sine_of_half(length * (NP_DEGREES_PER_RADIAN / radius));
}

/* The keys of a distance whose chord lies between two lengths. */
static np_limit limit_between(double distance, double least, double greatest) {
    if (distance >= LONGEST_METRES)
        return (np_limit){distance, INFINITY, INFINITY};
    return np_squared_limit(distance, (least + greatest) / 2,
                            (greatest - least) / 2 + NP_CHORD_ERROR);
}

static np_limit limit_at(const np_space *space, double distance) {
    (void)space;

    double length = np_min(distance, LONGEST_METRES) * (1 / METRES);
    return limit_between(distance, chord_of(np_min(length, NP_PI * LEAST_RADIUS), LEAST_RADIUS),
                         chord_of(length, GREATEST_RADIUS));
}

/* Stretched to the unit sphere, no path gets shorter, nor longer than over the polar radius. */
static np_limit far_limit_at(double distance) {
    double length = np_min(distance, LONGEST_METRES) * (1 / METRES);
    return limit_between(distance, chord_of(np_min(length, NP_PI), 1),
                         chord_of(np_min(length / NP_POLAR_RADIUS, NP_PI), 1));
}

/* By how far one box is from the other's antipodes, on the unit sphere. A path may also go over a
 * pole, which saves at least the difference in z. */
static np_range bound_by_antipodes(const double *a, const double *b, bool are_points) {
    double gap2 = 0, span2 = 0, gap = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        double scale = axis == NP_Z ? 1 / NP_POLAR_RADIUS : 1;
        double low = a[axis] + b[axis], high = a[3 + axis] + b[3 + axis];
        double span = np_max(high, -low) * scale;
        gap = np_positive_part(np_max(low, -high));
        gap2 += gap * scale * gap * scale;
        span2 += span * span;
    }
    double least_arc = sqrt(gap2) * (1 + gap2 * (1.0 / 24 + gap2 * (3.0 / 640)));
    return (np_range){
        are_points || span2 > 2 ? 0 : NP_POLAR_RADIUS * (NP_PI - 2 * asin(sqrt(span2) / 2)),
        np_min(NP_PI - least_arc, LONGEST_METRES / METRES - gap)};
}

/* Embeds a place under or over the middle of a box. Returns how far along the ground the box's
 * points may be from it. */
static double find_middle(const double *box, double place[NP_GLOBE_COLUMNS]) {
    double x = box[NP_X] + box[3 + NP_X], y = box[NP_Y] + box[3 + NP_Y],
           z = box[NP_Z] + box[3 + NP_Z];
    const double angles[2] = {atan2(z, sqrt(x * x + y * y) * LEAST_RADIUS) * NP_DEGREES_PER_RADIAN,
                              atan2(y, x) * NP_DEGREES_PER_RADIAN};
    embed(angles, 1, place, 0, 1);
    double key = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        double reach = np_max(place[axis] - box[axis], box[3 + axis] - place[axis]);
        key += reach * reach;
    }
    return key < 1 ? sqrt(key) * (1 + key / 20) : INFINITY;
}

/* Where boxes are small beside what their chords leave in doubt, one geodesic between their middles
 * tells more, by the triangle inequality. */
static np_range bound_distances(const np_space *space, const double *a, const double *b) {
    double key = 0, diagonals2 = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        double apart = (a[axis] + a[3 + axis] - b[axis] - b[3 + axis]) / 2;
        double sides = a[3 + axis] - a[axis] + b[3 + axis] - b[axis];
        key += apart * apart;
        diagonals2 += sides * sides;
    }
    double doubt2 = key > FAR_KEY ? 1e-4 : CHORD_DOUBT * CHORD_DOUBT * key * key * key;
    bool are_points = diagonals2 == 0, are_small = diagonals2 < doubt2 && !are_points;
    if (key <= FAR_KEY && !are_small)
        return (np_range){NAN, NAN};

    np_range range = key > FAR_KEY ? bound_by_antipodes(a, b, are_points) : (np_range){0, NP_PI};
    if (are_small) {
        double middles[2][NP_GLOBE_COLUMNS];
        double reach = find_middle(a, middles[0]) + find_middle(b, middles[1]);
        double between = distance(&(np_point_pair){middles[0], middles[1], 1, 1, space}) / METRES;
        range = (np_range){np_max(range.least, between - reach),
                           np_min(range.greatest, between + reach)};
    }
    return (np_range){(range.least - 2 * NP_CHORD_ERROR) * METRES,
                      np_min((range.greatest + 2 * NP_CHORD_ERROR) * METRES, LONGEST_METRES)};
}

static const np_far_keys far_keys = {
    .from = 12e6, .stretch = 1 / NP_POLAR_RADIUS, .limit_at = far_limit_at};

const np_geometry np_earth_geometry = {NP_GLOBE,
                                       .description = "on the earth",
                                       .distance = distance,
                                       .embed = embed,
                                       .limit_at = limit_at,
                                       .margin_growth = 0.0017,
                                       .bound_distances = bound_distances,
                                       .far_keys = &far_keys,
                                       .least_degree =
                                           LEAST_RADIUS * METRES * NP_RADIANS_PER_DEGREE};
