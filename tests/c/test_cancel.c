/* Cancels every query and algorithm at its start and in mid-run, and then calls it again. */
#include <pthread.h>

#include "support/jobs.h"
#include "support/ledger.h"

typedef struct {
    pthread_t caller;
    size_t reports, cancel_at;
} watcher;

static int watch(void *context, const char *phase, double fraction) {
    watcher *seen = context;
    CHECK(pthread_equal(seen->caller, pthread_self()), "progress came on another thread");
    CHECK(phase && phase[0] && fraction >= 0 && fraction <= 1, "progress of %g", fraction);
    CHECK(seen->reports < seen->cancel_at, "progress came after the cancellation");
    return ++seen->reports == seen->cancel_at;
}

/* Returns whether the report that cancels was reached. */
static bool cancel(const job *work, size_t report, ledger *books) {
    note(NOTE_CASE, "cancelling at report %zu, delaying allocation %zu", report, books->delay_at);
    watcher seen = {pthread_self(), 0, report};
    nearpair_options options = work->options;
    options.progress = watch;
    options.progress_context = &seen;
    attach_ledger(books, &options);
    nearpair_status status = rerun(work, &options);
    check_balanced(books);
    bool reached = seen.reports == report;
    CHECK(status == (reached ? NEARPAIR_CANCELLED : NEARPAIR_OK), "status %d", status);
    return reached;
}

/* A delayed allocation makes a report due, however quick the machine, at a known stage. */
static void cancel_at_stages(const job *work) {
    ledger usual = {0};
    CHECK(cancel(work, 1, &(ledger){0}), "no report at the start");
    cancel(work, SIZE_MAX, &usual);
    size_t cancelled = 0;
    for (size_t third = 0; third < 3; third++)
        cancelled += cancel(work, 2, &(ledger){.delay_at = 1 + third * usual.requests / 3});
    CHECK(cancelled > 0, "no report in mid-run");
    CHECK(rerun(work, &work->options) == NEARPAIR_OK, "the next call failed");
}

/* Left alone, each of these would compute billions of distances in 64 dimensions. */
static void cancel_long_searches(recipe plan) {
    scene *plain = make_scene(&(dice){0}, plan);
    const scene indexed = with_indexes(plain, plan.indexed), *input = &indexed;
    nearpair_stats stats = {.size = sizeof stats};
    job work = {.input = input, .options = input->options};
    work.options.threads = 2;
    work.options.stats = &stats;
    for (int kind = 0; kind < QUERY_KINDS; kind++)
        for (int algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
            work.asked = (query){.kind = (query_kind)kind,
                                 .k = kind == SAMPLE ? plan.count : 1,
                                 .radius = 3,
                                 .q = 0.5};
            work.options.algorithm = (nearpair_algorithm)algorithm;
            if (!serves(work.options.algorithm, &work.asked, input) ||
                (plan.indexed && algorithm != NEARPAIR_AUTO))
                continue;
            CHECK(cancel(&work, effort(6) + 1, &(ledger){0}), "it ran to the end");
            CHECK(stats.distances < pair_count(input) / 4, "it went on working");
        }
    free_indexes(&indexed);
    free_scene(plain);
}

int main(void) {
    for_each_job((recipe){OPEN, UNIFORM, .dimension = 2, .count = 600}, 1, cancel_at_stages);
    for_each_job((recipe){OPEN, UNIFORM, .dimension = 2, .count = 600, .condition = COLORS | BALLS},
                 1, cancel_at_stages);
    cancel_long_searches((recipe){OPEN, UNIFORM, .dimension = 64, .count = 60000, .p = 1.5});
    cancel_long_searches((recipe){OPEN, UNIFORM, 64, .count = 20000, .other_count = 60000,
                                  .two_sets = true, .p = 1.5, .indexed = 2});
    return 0;
}
