/* The inverse problem, after C. F. F. Karney, "Algorithms for geodesics", J. Geodesy 87 (2013),
 * whose equations the numbers in brackets name.
 *
 * A geodesic maps to a great circle on an auxiliary sphere, where its latitude is the reduced one.
 * Its length and its longitude are series in the arc of that circle. Newton's method finds the
 * azimuth at the first place that leads to the second. Only the length is wanted, and its
 * derivatives in longitude are known, so the last step is taken on the length: that usually leaves
 * one trial. */
#include "space/geodesic.h"

#define N (NP_FLATTENING / (2 - NP_FLATTENING)) /* the third flattening */

enum { ORDER = 4, NEWTON_STEPS = 24, MOST_STEPS = NEWTON_STEPS + 64 };

/* Row l is the coefficient of sin 2(l + 1)arc, by powers of epsilon from the first. [18, 25] */
static const double length_terms[ORDER][ORDER] = {{-1.0 / 2, 0, 3.0 / 16, 0},
                                                  {0, -1.0 / 16, 0, 1.0 / 32},
                                                  {0, 0, -1.0 / 48, 0},
                                                  {0, 0, 0, -5.0 / 512}};
static const double longitude_terms[ORDER][ORDER] = {
    {(1 - N) / 4, (1 - N * N) / 8, (3 + 3 * N - N * N) / 64, 5.0 / 128},
    {0, (2 - 3 * N + N * N) / 32, (3 - 2 * N - 3 * N * N) / 64, 3.0 / 128},
    {0, 0, (5 - 9 * N + 5 * N * N) / 192, 3.0 / 128},
    {0, 0, 0, 7.0 / 512}};

/* The mean rate of the longitude's lag, by powers of epsilon. [24] */
static const double mean_lag_terms[] = {1, -(1 - N) / 2, -(2 + N - 3 * N * N) / 8,
                                        -(1 + 3 * N + N * N) / 16, -(3 + 2 * N) / 64};

/* Epsilon over k^2, by powers of k^2. [16] */
static const double epsilon_terms[] = {1.0 / 4,    -1.0 / 8,   5.0 / 64,
                                       -7.0 / 128, 21.0 / 512, -33.0 / 1024};

typedef struct {
    np_angle first, second, east;
    double rings_gap; /* the difference of the latitudes' squared cosines */
} places;

/* The geodesic that leaves the first place at some azimuth, up to the second's latitude. */
typedef struct {
    double length;
    double overshoot; /* in longitude */
    double
        clairaut; /* sin(azimuth) cos(latitude), all along: the length's derivative in longitude */
    double turn;  /* the azimuth's derivative in longitude */
    double smoothness; /* how far the longitude is from where the length has no derivatives */
} trial;

static np_angle normalized(double sine, double cosine) {
    double scale = 1 / sqrt(sine * sine + cosine * cosine);
    return (np_angle){sine * scale, cosine * scale};
}

static np_angle sum_of(np_angle a, np_angle b) {
    return (np_angle){a.sine * b.cosine + a.cosine * b.sine, a.cosine * b.cosine - a.sine * b.sine};
}

static np_angle difference_of(np_angle a, np_angle b) {
    return sum_of(a, (np_angle){-b.sine, b.cosine});
}

/* From one angle to another that is up to half a turn ahead, whatever rounding says. */
static np_angle advance(np_angle from, np_angle to) {
    np_angle between = difference_of(to, from);
    return (np_angle){between.sine > 0 ? between.sine : 0, between.cosine};
}

/* How much sin 2(l + 1)arc grows from one end to the other, for each l. */
static void find_harmonics(const np_angle ends[2], double harmonics[ORDER]) {
    double sines[2][ORDER];
    for (size_t end = 0; end < 2; end++) {
        np_angle twice = sum_of(ends[end], ends[end]);
        sines[end][0] = twice.sine;
        for (size_t l = 1; l < ORDER; l++)
            sines[end][l] = 2 * twice.cosine * sines[end][l - 1] - (l > 1 ? sines[end][l - 2] : 0);
    }
    for (size_t l = 0; l < ORDER; l++)
        harmonics[l] = sines[1][l] - sines[0][l];
}

NP_INLINE double sum_series(const double terms[ORDER][ORDER], double epsilon,
                            const double *harmonics) {
    double sum = 0;
    for (size_t l = 0; l < ORDER; l++)
        sum += harmonics[l] * np_polynomial(terms[l], ORDER, epsilon);
    return sum * epsilon;
}

static double small_arctangent(np_angle angle) {
    if (!(fabs(angle.sine) < 1e-4 * angle.cosine))
        return atan2(angle.sine, angle.cosine);
    double tangent = angle.sine / angle.cosine;
    return tangent - tangent * tangent * tangent * (1.0 / 3);
}

static trial try_azimuth(const places *given, np_angle azimuth) {
    /* The cosines of the latitude and the azimuth, multiplied, at each end. [45] */
    double clairaut = azimuth.sine * given->first.cosine,
           north = azimuth.cosine * given->first.cosine;
    double last_north = sqrt(north * north + given->rings_gap);

    /* Arcs from where the circle crosses the equator. [11] */
    double tilt2 = north * north + given->first.sine * given->first.sine, scale = 1 / sqrt(tilt2);
    const np_angle ends[2] = {{given->first.sine * scale, north * scale},
                              {given->second.sine * scale, last_north * scale}};
    np_angle between = advance(ends[0], ends[1]);
    double arc = atan2(between.sine, between.cosine), harmonics[ORDER];
    find_harmonics(ends, harmonics);

    double k2 = NP_SECOND_ECCENTRICITY2 * tilt2, epsilon = k2 * np_polynomial(epsilon_terms, 6, k2);
    double square = epsilon * epsilon;
    double stretch =
        (square * (1.0 / 4 + square * (1.0 / 64)) + epsilon) / (1 - epsilon); /* [17] */
    double along = arc + sum_series(length_terms, epsilon, harmonics);

    /* The longitude lags behind that on the sphere. [8, 12] */
    np_angle turned = advance((np_angle){clairaut * ends[0].sine, ends[0].cosine},
                              (np_angle){clairaut * ends[1].sine, ends[1].cosine});
    double lag = NP_FLATTENING * clairaut * np_polynomial(mean_lag_terms, ORDER + 1, epsilon) *
                 (arc + sum_series(longitude_terms, epsilon, harmonics));

    /* The reduced length only steers, so its first order in k^2 is enough. [38, 46] */
    double reduced =
        between.sine + k2 / 2 *
                           (ends[0].cosine * ends[1].sine * ends[1].sine * ends[1].sine -
                            ends[1].cosine * ends[0].sine * ends[0].sine * ends[0].sine -
                            ends[0].cosine * ends[1].cosine * (arc - harmonics[0] / 2));
    return (trial){.length = NP_POLAR_RADIUS * (along + stretch * along),
                   .overshoot = small_arctangent(difference_of(turned, given->east)) - lag,
                   .clairaut = clairaut,
                   .turn = last_north / (NP_POLAR_RADIUS * reduced),
                   .smoothness = between.sine - (between.cosine < 0 ? 10 * NP_FLATTENING : 0)};
}

/* The azimuth of the great circle between the places, times the sine of its arc. */
static np_angle spherical_azimuth(const places *given, np_angle east) {
    return (np_angle){given->second.cosine * east.sine,
                      given->first.cosine * given->second.sine -
                          given->first.sine * given->second.cosine * east.cosine};
}

/* That of the great circle whose longitude has the lag of a first rough one added. */
static np_angle guess_azimuth(const places *given) {
    np_angle first = given->first, second = given->second, east = given->east;
    np_angle rough = spherical_azimuth(given, east);
    double sine = sqrt(rough.sine * rough.sine + rough.cosine * rough.cosine);
    double cosine = first.sine * second.sine + first.cosine * second.cosine * east.cosine;
    double lag = NP_FLATTENING * first.cosine * rough.sine * atan2(sine, cosine) / sine;
    np_angle led = sum_of(east, (np_angle){np_series_sine(lag, 2), np_series_cosine(lag, 2)});
    if (led.sine > 0) {
        rough = spherical_azimuth(given, led);
        return normalized(rough.sine, rough.cosine);
    }
    /* Near the antipode, the lag over half a turn makes up what the longitude lacks of that. [53]
     */
    double across = np_min(east.sine / (NP_PI * NP_FLATTENING * first.cosine), 1);
    return (np_angle){across, -sqrt(1 - across * across)};
}

/* Azimuths lie strictly between north and south, through east. */
static bool is_before(np_angle a, np_angle b) {
    return difference_of(b, a).sine > 0;
}

/* The longitude grows with the azimuth, so each trial narrows a bracket. It is halved where
 * Newton's method leaves it, or is slow. */
static double solve(const places *given) {
    np_angle azimuth = guess_azimuth(given), bracket[2] = {{DBL_EPSILON, 1}, {DBL_EPSILON, -1}};
    for (int step = 1;; step++) {
        trial tried = try_azimuth(given, azimuth);
        double miss = fabs(tried.overshoot), change = -tried.overshoot * tried.turn;

        /* The third derivative is about 1 / smoothness^2 at most. */
        if (miss * miss * miss < 2e-15 * tried.smoothness * fabs(tried.smoothness)) {
            double mean = tried.clairaut + given->first.cosine * azimuth.cosine * change / 2;
            return tried.length - tried.overshoot * mean;
        }
        if (miss < 1e-13 || step == MOST_STEPS)
            return tried.length - tried.overshoot * tried.clairaut;

        bracket[tried.overshoot > 0] = azimuth;
        np_angle next = sum_of(azimuth, normalized(change, 1));
        bool is_inside = step < NEWTON_STEPS && tried.turn > 0 && next.sine > 0 &&
                         is_before(bracket[0], next) && is_before(next, bracket[1]);
        azimuth = is_inside ? normalized(next.sine, next.cosine)
                            : normalized(bracket[0].sine + bracket[1].sine,
                                         bracket[0].cosine + bracket[1].cosine);
    }
}

double np_geodesic_length(np_angle first, np_angle second, double degrees_east) {
    /* A circle along the equator would cross it nowhere, so the first place is kept just off it. */
    first.sine = np_min(first.sine, -0x1p-70);
    second.sine = np_max(np_min(second.sine, -first.sine), first.sine);
    double gap = first.cosine < -first.sine
                     ? (second.cosine - first.cosine) * (second.cosine + first.cosine)
                     : (first.sine - second.sine) * (first.sine + second.sine);
    places given = {first, second, np_angle_of(degrees_east), np_max(gap, 0)};
    if (given.east.sine < DBL_EPSILON || first.cosine == 0) /* along a meridian */
        return try_azimuth(&given, (np_angle){0, given.east.cosine < 0 ? -1 : 1}).length;
    return solve(&given);
}
