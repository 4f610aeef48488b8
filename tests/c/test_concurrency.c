/* Calls that run side by side on shared points, and calls in a child forked after threaded ones. */
#include <pthread.h>

#include "support/jobs.h"
#include "support/system.h"

static void *run_again(void *context) {
    const job *work = context;
    CHECK(rerun(work, &work->options) == NEARPAIR_OK, "the query failed");
    return NULL;
}

static void run_side_by_side(const job *work) {
    pthread_t other;
    job copy = *work;
    CHECK(pthread_create(&other, NULL, run_again, &copy) == 0, "no thread for the test");
    run_again(&copy);
    pthread_join(other, NULL);
}

static void run_in_child(void *work) {
    run_again(work);
}

static void run_both_ways(const job *work) {
    run_side_by_side(work);
    if (work->asked.kind == CLOSEST_PAIRS || work->asked.kind == CURSOR)
        check_in_child(run_in_child, (void *)work);
}

int main(void) {
    static const recipe plans[] = {
        {OPEN, UNIFORM, .dimension = 2, .count = THREADED_COUNT},
        {OPEN, UNIFORM, 3, .count = 1200, .other_count = 12000, .two_sets = true, .indexed = 2},
        {SKY, UNIFORM, .dimension = 2, .count = 700, .indexed = 1},
        {BOX, FEW_SITES, 3, .count = 700, .other_count = 900, .two_sets = true},
        {OPEN, UNIFORM, .dimension = 24, .count = 800},
    };
    for (size_t plan = 0; plan < LENGTH(plans) && plan < 2 + effort(LENGTH(plans)); plan++)
        for_each_job(plans[plan], 3, plan == 0 ? run_both_ways : run_side_by_side);
    return 0;
}
