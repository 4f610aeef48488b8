/* One labelled set as a problem of its own, in a nested call. */
#ifndef NP_PLAN_SETS_ONE_SET_H
#define NP_PLAN_SETS_ONE_SET_H

#include "input/labels.h"
#include "input/query.h"

typedef struct np_one_set {
    np_problem problem;
    np_query query;  /* with arrays that go by the set's own rows */
    np_rows rows[2]; /* in the whole input */
} np_one_set;

/* `alone` is as in base/nested_call.h. The call must be ended even if this fails. */
bool np_one_set_begin(np_one_set *one, np_problem *whole, const np_labelled_sets *sets, size_t set,
                      bool alone);

/* Gives it its share of a query on the whole.  */
bool np_one_set_take_query(np_one_set *one, const np_query *whole);

/* Puts its neighbours or labels in the whole query's result. */
bool np_one_set_return_rows(np_one_set *one, const np_query *whole);

/* Copies a set's pairs into a list from `place` on, as rows of the whole input. They may be the
 * same list. */
bool np_copy_pairs_of_set(np_call *call, bool threaded, const np_rows rows[2],
                          const nearpair_pairs *from, const nearpair_pairs *to, size_t place);

/* Ends its call. A failure that is not the set's own fault fails the whole. */
void np_one_set_end(np_one_set *one);

#endif
