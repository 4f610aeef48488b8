/* Builds an index once, and asks it about one point at a time. It is valid C99 and C++. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include <nearpair.h>

int main(void) {
    const double depots[][2] = {{0, 0}, {30, 40}, {3, 4}, {30, 52}, {100, 100}};
    const double orders[][2] = {{6, 8}, {30, 45}};
    const nearpair_points points = {depots,         sizeof depots / sizeof *depots, 2, 0, 0,
                                    NEARPAIR_DOUBLE};

    nearpair_index *index;
    nearpair_error error;
    if (nearpair_index_create(&points, NULL, &index, &error) != NEARPAIR_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    nearpair_status status = NEARPAIR_OK;
    for (size_t order = 0; status == NEARPAIR_OK && order < sizeof orders / sizeof *orders;
         order++) {
        int64_t depot;
        double distance;
        status = nearpair_index_nearest(index, orders[order], 1, INFINITY, &depot, &distance);
        if (status == NEARPAIR_OK)
            printf("depot %" PRId64 " at %g\n", depot, distance);
        else
            fprintf(stderr, "%s\n", nearpair_status_text(status));
    }
    nearpair_index_free(index);
    return status != NEARPAIR_OK;
}
