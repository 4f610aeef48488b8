/* Shares a query's sets among the threads, and puts their answers together. */
#ifndef NP_PLAN_SETS_SCHEDULE_H
#define NP_PLAN_SETS_SCHEDULE_H

#include "plan/sets/job.h"

/* Finds the sets of a problem that has labels. */
bool np_sets_job_begin(np_sets_job *job, np_problem *problem, np_query *query);

/* Answers the query for sets `first` to end - 1, as the part of the phase from `from` to `to`.
 * Allocates its list or its neighbours. */
bool np_answer_sets(np_sets_job *job, size_t first, size_t end, double from, double to);

/* Fails the call if any point or cell is not valid. */
bool np_check_sets(np_sets_job *job);

/* All the steps. */
bool np_answer_by_set(np_problem *problem, np_query *query);

#endif
