/* Results that cannot fit are refused before they are built, and streams stay small. */
#include <string.h>

#include "support/ledger.h"
#include "support/query.h"
#include "support/system.h"

enum { POINTS = 100000, BUDGET = 64 << 20 };

static void check_refusals(const scene *input, nearpair_options options) {
    const uint64_t pairs = pair_count(input);
    const query oversized[] = {
        {.kind = WITHIN, .radius = 1e6},          {.kind = WITHIN_BY_DISTANCE, .radius = 0.5},
        {.kind = WITHIN_BY_INDEX, .radius = 1e6}, {.kind = CLOSEST_PAIRS, .k = UINT64_MAX},
        {.kind = FARTHEST_PAIRS, .k = pairs / 2}, {.kind = NEIGHBORS, .k = POINTS - 1},
    };
    nearpair_stats stats = {.size = sizeof stats};
    options.stats = &stats;
    for (size_t at = 0; at < LENGTH(oversized); at++) {
        if (!serves(options.algorithm, &oversized[at], input))
            continue;
        outcome refused = run_query(input, &oversized[at], &options);
        const char *message = refused.error.message;
        CHECK(refused.status == NEARPAIR_OVER_BUDGET, "status %d: %s", refused.status, message);
        CHECK(strstr(message, "budget"), "the limit is not named: %s", message);
        CHECK(oversized[at].radius == 0 || (strstr(message, "ount") && strstr(message, "tream")),
              "counting and streaming are not suggested: %s", message);
        CHECK(stats.distances < pairs / 20, "it was refused only after much work");
        free_outcome(&refused);
    }
}

static int stop_after_many(void *context, const nearpair_pairs *chunk) {
    size_t *wanted = context;
    CHECK(*wanted > 0, "a chunk came after the consumer stopped");
    *wanted -= chunk->count < *wanted ? chunk->count : *wanted;
    return *wanted == 0;
}

/* Takes more pairs than the budget could hold, out of five billion, and stops. */
static void check_streams(const scene *input, nearpair_options options) {
    const size_t many = BUDGET / 16;
    ledger books = {0};
    attach_ledger(&books, &options);
    size_t wanted = many;
    nearpair_error error;
    nearpair_status status = nearpair_stream_pairs_within(input->views, NULL, 1e6, &options,
                                                          stop_after_many, &wanted, &error);
    CHECK(!status && wanted == 0, "the stream ended early: %s", error.message);

    nearpair_cursor *cursor = NULL;
    status = nearpair_cursor_open_within(input->views, NULL, 1e6, &options, &cursor, &error);
    CHECK(!status, "%s", error.message);
    nearpair_pairs chunk = {0};
    for (size_t taken = 0; taken < many; taken += chunk.count) {
        nearpair_pairs_free(&chunk);
        status = nearpair_cursor_next(cursor, &chunk, &error);
        CHECK(!status && chunk.count > 0, "the cursor ended early: %s", error.message);
    }
    nearpair_cursor_close(cursor);
    CHECK(chunk.distance[chunk.count - 1] < 2, "a chunk did not outlive its cursor");
    nearpair_pairs_free(&chunk);
    check_balanced(&books);
}

static void check_default_budget_follows_limit(const scene *input) {
    const size_t limit = 1 << 30;
    if (!limit_memory(limit))
        return;
    size_t budget = nearpair_default_memory_budget();
    CHECK(budget > 0 && budget < limit, "the default budget is %zu", budget);
    check_refusals(input, input->options);
}

int main(int argument_count, char **arguments) {
    scene *input = make_scene(&(dice){0}, (recipe){OPEN, UNIFORM, .dimension = 2, .count = POINTS});
    nearpair_options options = input->options;
    options.memory_budget = BUDGET;
    options.threads = 2;
    for (int algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        options.algorithm = (nearpair_algorithm)algorithm;
        check_refusals(input, options);
        if (algorithm <= NEARPAIR_BRUTE)
            check_streams(input, options);
    }
    /* Sanitizers and emulators need more address space than the limit leaves. */
    if (argument_count > 1 && strcmp(arguments[1], "--limit-address-space") == 0)
        check_default_budget_follows_limit(input);
    free_scene(input);
    return 0;
}
