/* Records a call's failure and reports its progress. */
#include "base/call.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/system.h"

#define REPORT_INTERVAL 0.02

void np_close_phase(np_call *call) {
    nearpair_stats *stats = &call->stats;
    double now = np_seconds(), started = call->phase_started;
    call->phase_started = now;
    if (started == 0)
        return;
    size_t entry = 0;
    while (entry < stats->phase_count && strcmp(stats->phases[entry].name, call->phase) != 0)
        entry++;
    if (entry == NEARPAIR_MAX_PHASES)
        return;
    stats->phase_count = np_max_size(stats->phase_count, entry + 1);
    stats->phases[entry].name = call->phase;
    stats->phases[entry].seconds += now - started;
}

bool np_fail(np_call *call, nearpair_status status, const char *format, ...) {
    int expected = NEARPAIR_OK;
    va_list arguments;
    va_start(arguments, format);
    if (atomic_compare_exchange_strong(&call->status, &expected, (int)status))
        vsnprintf(call->error.message, sizeof call->error.message, format, arguments);
    va_end(arguments);
    return false;
}

bool np_keep_going(np_call *call) {
    const nearpair_options *options = &call->options;
    if (call->outer)
        return (np_keep_going(call->outer) ||
                np_fail(call, NEARPAIR_CANCELLED, "the query was cancelled")) &&
               np_ok(call);
    if (options->progress && np_ok(call) && call->calling_thread == np_this_thread() &&
        np_seconds() - call->last_report >= REPORT_INTERVAL) {
        if (options->progress(options->progress_context, call->phase, call->fraction))
            np_fail(call, NEARPAIR_CANCELLED, "the query was cancelled");
        call->last_report = np_seconds();
    }
    return np_ok(call);
}

void np_phase(np_call *call, const char *name) {
    if (call->options.stats)
        np_close_phase(call);
    call->phase = name;
    call->fraction = 0;
    np_progress_span(call, 0, 1);
}

void np_progress_span(np_call *call, double from, double to) {
    call->span_from = from;
    call->span_to = to;
}

bool np_progress(np_call *call, double done) {
    double fraction = call->span_from + (call->span_to - call->span_from) * done;
    call->fraction = np_min(np_max(fraction, call->fraction), 1);
    if (call->moves_progress && strcmp(call->phase, "search") == 0)
        np_progress(call->outer, call->fraction);
    return np_keep_going(call);
}
