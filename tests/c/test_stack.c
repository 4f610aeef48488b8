/* Every query runs on a thread with the stack that nearpair.h asks for. */
#include "support/jobs.h"

#include <pthread.h>

enum { STATED_BYTES = 128 << 10 };

static void *rerun_job(void *context) {
    const job *work = context;
    CHECK(rerun(work, &work->options) == NEARPAIR_OK, "the query failed");
    return NULL;
}

static void run_on_small_stack(const job *work) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STATED_BYTES);
    pthread_attr_setguardsize(&attributes, 1 << 20); /* so that no large frame steps over it */
    CHECK(pthread_create(&thread, &attributes, rerun_job, (void *)work) == 0, "no thread");
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

int main(void) {
    static const recipe plans[] = {
        {OPEN, UNIFORM, 2, 20},    {OPEN, CLUSTERS, 3, 20000},
        {CELL, UNIFORM, 3, 900},   {OPEN, UNIFORM, 12, 3000},
        {OPEN, LOW_RANK, 64, 601}, {OPEN, UNIFORM, 3, 30, 20000, .two_sets = true}};
    for (size_t at = 0; at < LENGTH(plans); at++)
        for_each_job(plans[at], 1, run_on_small_stack);
    return 0;
}
