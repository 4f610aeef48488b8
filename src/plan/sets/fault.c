/* Keeps the first set's error, and words it for the whole input. */
#include "plan/sets/fault.h"

#include <inttypes.h>

#include "base/lock.h"

bool np_blame_set(np_set_fault *fault, size_t set, nearpair_status status,
                  const nearpair_error *error) {
    np_lock(&fault->lock);
    if (set < fault->set) {
        fault->set = set;
        fault->status = status;
        fault->error = *error;
    }
    np_unlock(&fault->lock);
    return false;
}

/* np_report_fault finds the point and the cause, unless it is no longer there. */
bool np_blame_points(np_set_fault *fault, size_t set) {
    static const nearpair_error changed = {-1, 0, "the points changed during the query"};
    return np_blame_set(fault, set, NEARPAIR_INVALID_POINTS, &changed);
}

bool np_report_fault(np_problem *problem, const np_labelled_sets *sets, const np_set_fault *fault) {
    np_call *call = &problem->call;
    const nearpair_error *error = &fault->error;
    if (fault->set == SIZE_MAX || !np_ok(call) || !np_check_points(problem))
        return np_ok(call);
    if (error->row < 0)
        return np_fail_in_set(problem, sets, fault->set, fault->status, error->message);
    /* A point that only its own set's cell finds fault with. The message begins with its row. */
    np_rows rows = np_rows_of(sets, fault->set, error->in_other != 0);
    const char *after_row = error->message + strlen("row ");
    after_row += strspn(after_row, "0123456789");
    call->error.row = (int64_t)np_row(rows, (size_t)error->row);
    call->error.in_other = error->in_other;
    return np_fail(call, fault->status, "row %" PRId64 "%s", call->error.row, after_row);
}
