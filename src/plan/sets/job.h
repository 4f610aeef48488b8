/* A query on many sets. */
#ifndef NP_PLAN_SETS_JOB_H
#define NP_PLAN_SETS_JOB_H

#include "engines/tiny/tiny.h"
#include "input/query.h"
#include "plan/sets/fault.h"

/* Consecutive sets, for one thread. Tasks do not depend on the number of threads. */
typedef struct np_sets_task {
    size_t first, end;
    bool runs_alone;        /* it is one large set, which gets all threads */
    uint64_t place, length; /* of its pairs in the list */
    struct np_kept_list *kept;
    void *shells; /* its own counts or sums */
} np_sets_task;

typedef struct np_sets_job {
    np_problem *problem;
    np_query *query;
    np_labelled_sets sets;
    np_tiny_plan plan;

    _Atomic uint64_t listed; /* the pairs that are known of so far */
    np_set_fault fault;
} np_sets_job;

/* The passes over a task. The first checks the sets' sizes and finds the length of its list, for
 * which it may have to find a set's pairs, and keeps those. The second writes the answers. */
typedef void np_sets_pass(np_sets_job *job, np_sets_task *task);
np_sets_pass np_measure_task, np_answer_task;

/* A pass that only checks the sets' cells and points. */
np_sets_pass np_check_task;

#endif
