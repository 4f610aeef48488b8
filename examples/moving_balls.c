/* Moves two bodies made of balls, and finds where they touch. It is valid C99 and C++. */
#include <inttypes.h>
#include <stdio.h>

#include <nearpair.h>

enum { BALLS = 5 };

int main(void) {
    double centres[BALLS][2] = {{0, 0}, {1, 0}, {2, 0}, {8, 0}, {9, 1}};
    const double radii[BALLS] = {1, 1, 0.5, 1, 3.5}, speeds[2] = {1, -0.5};
    const int64_t bodies[BALLS] = {0, 0, 0, 1, 1};
    const nearpair_points points = {centres, BALLS, 2, 0, 0, NEARPAIR_DOUBLE};
    nearpair_options options = NEARPAIR_OPTIONS_INIT;
    options.radii = radii;
    options.different = bodies; /* a body's own balls overlap, and do not count */

    for (int step = 0; step < 4; step++) {
        nearpair_pair closest;
        nearpair_pairs contacts;
        nearpair_error error;
        if (nearpair_closest_pair(&points, NULL, &options, &closest, &error) != NEARPAIR_OK ||
            nearpair_pairs_within(&points, NULL, 0, NEARPAIR_BY_INDEX, &options, &contacts,
                                  &error) != NEARPAIR_OK) {
            fprintf(stderr, "%s\n", error.message);
            return 1;
        }
        printf("step %d: a gap of %.2f", step, closest.distance);
        for (size_t at = 0; at < contacts.count; at++)
            printf(", %" PRId64 " touches %" PRId64, contacts.i[at], contacts.j[at]);
        printf("\n");
        nearpair_pairs_free(&contacts);

        for (size_t ball = 0; ball < BALLS; ball++)
            centres[ball][0] += speeds[bodies[ball]];
    }
    return 0;
}
