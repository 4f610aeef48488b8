/* A search for many pairs starts from a guess, made on a sample. A right guess needs one search of
 * all the points, and a wrong one must lead to another. */
#include <string.h>

#include "support/fast_clock.h"
#include "support/query.h"

enum { FEW = 64, MANY = 17000, K = 5000, PLACES = 12 };

typedef struct {
    const char *phase;
    size_t searches;
} phase_log;

static int count_searches(void *context, const char *phase, double fraction) {
    (void)fraction;
    phase_log *log = context;
    log->searches += strcmp(phase, "search") == 0 && strcmp(log->phase, "search") != 0;
    log->phase = phase;
    return 0;
}

static size_t searches_for(const scene *input, query_kind kind) {
    const query asked = {kind, K};
    phase_log log = {""};
    nearpair_options options = input->options;
    options.algorithm = NEARPAIR_BRUTE;
    outcome due = run_query(input, &asked, &options);
    options.algorithm = NEARPAIR_AUTO;
    options.threads = 1;
    options.progress = count_searches;
    options.progress_context = &log;
    outcome found = run_query(input, &asked, &options);
    CHECK(found.count == K, "%s", found.error.message);
    check_same(&found, &due);
    free_outcome(&found);
    free_outcome(&due);
    return log.searches;
}

/* One of the few points, the hub, is in all the best pairs. A sample that holds it finds them far
 * more plentiful than they are. It is tried in several rows, so that some samples do. */
static void check_guesses(query_kind kind, double hub) {
    scene *input = make_scene(&(dice){0}, (recipe){OPEN, UNIFORM, 2, FEW, MANY, .two_sets = true});
    size_t searches = searches_for(input, kind), misled = 0;
    CHECK(searches == 2, "%zu searches with no hub, not the sample's and one more", searches);
    for (size_t row = 0; row < FEW; row++)
        set_coordinate(input, 0, row, 0, input->values[0][2 * row] + 3);
    for (size_t row = 0; row < PLACES; row++) {
        note(NOTE_CASE, "the hub in row %zu", row);
        double before = input->values[0][2 * row];
        set_coordinate(input, 0, row, 0, hub);
        searches = searches_for(input, kind);
        CHECK(searches == 2 || searches == 4, "%zu searches, for one guess or two", searches);
        misled += searches == 4;
        set_coordinate(input, 0, row, 0, before);
    }
    CHECK(misled > 0 && misled < PLACES, "%zu of %d guesses were wrong", misled, PLACES);
    free_scene(input);
}

int main(void) {
    check_guesses(CLOSEST_PAIRS, 0.5);
    check_guesses(FARTHEST_PAIRS, 9);
    return 0;
}
