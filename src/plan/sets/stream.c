/* A chunk is the list of as many sets as are sure to fit it. A set with too many pairs for that has
 * a stream of its own. */
#include "plan/sets/stream.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/system.h"
#include "collect/results.h"
#include "input/rows.h"
#include "plan/engines.h"
#include "plan/sets/one_set.h"
#include "plan/sets/schedule.h"

enum { CHUNK_PAIRS = 1 << 20, FEWEST_CHUNK_PAIRS = 1 << 10 };

typedef struct {
    np_stream shown;
    np_sets_job job;
    np_query query;
    size_t next_set;
    np_one_set large;
    bool is_in_large; /* whether that set is being streamed */
} sets_stream;

/* The caller's arrays need not outlast the opening. */
static bool copy_input(np_problem *problem) {
    np_call *call = &problem->call;
    nearpair_options *options = &call->options;
    size_t dimension = problem->space.dimension;
    options->by = np_copy_of(call, options->by, problem->sets[0].count, sizeof(int64_t));
    options->other_by =
        np_copy_of(call, options->other_by, problem->sets[1].count, sizeof(int64_t));
    if (options->cell_count > 1)
        options->cell = np_copy_of(call, options->cell, options->cell_count,
                                   dimension * dimension * sizeof(double));
    return np_copy_input(problem);
}

static size_t end_of_chunk(const sets_stream *stream) {
    const np_sets_job *job = &stream->job;
    uint64_t room = CHUNK_PAIRS;
    while (room > FEWEST_CHUNK_PAIRS &&
           !np_fits(&job->problem->call, 4.0 * NP_PAIR_BYTES * (double)room))
        room /= 2;
    size_t end = stream->next_set;
    for (; end < job->sets.count; end++) {
        np_rows rows[2] = {np_rows_of(&job->sets, end, 0), np_rows_of(&job->sets, end, 1)};
        uint64_t pairs = np_pairs_of(rows, job->problem->two_sets);
        if (pairs >= room)
            break;
        room -= pairs + 1;
    }
    return end;
}

static void next_of_large_set(sets_stream *stream, nearpair_pairs *chunk) {
    np_one_set *large = &stream->large;
    np_call *call = &large->problem.call;
    np_sets_job *job = &stream->job;
    if (!stream->is_in_large) {
        large->query = (np_query){.kind = NP_QUERY_STREAM, .radius = stream->query.radius};
        stream->is_in_large =
            np_one_set_begin(large, job->problem, &job->sets, stream->next_set, true) &&
            np_run_engines(&large->problem, &large->query);
    }
    if (stream->is_in_large && large->query.stream->next(large->query.stream, chunk) &&
        chunk->count) {
        call->outer->paused_nested = call;
        np_give_to_outer(call, chunk->i);
        np_give_to_outer(call, chunk->j);
        np_give_to_outer(call, chunk->distance);
        np_copy_pairs_of_set(call->outer, true, large->rows, chunk, chunk, 0);
        return;
    }
    if (!np_ok(call))
        np_fail(call->outer, (nearpair_status)atomic_load(&call->status), "%s",
                call->error.message);
    np_one_set_end(large);
    call->outer->paused_nested = NULL;
    stream->is_in_large = false;
    stream->next_set++;
}

static bool next_chunk(np_stream *opened, nearpair_pairs *chunk) {
    sets_stream *stream = (sets_stream *)opened;
    np_sets_job *job = &stream->job;
    np_call *call = &job->problem->call;
    while (chunk->count == 0 && stream->next_set < job->sets.count && np_keep_going(call)) {
        size_t first = stream->next_set, end = stream->is_in_large ? first : end_of_chunk(stream);
        double from = (double)first / (double)job->sets.count;
        double to = (double)np_max_size(end, first + 1) / (double)job->sets.count;
        np_progress_span(call, from, to);
        if (end == first) {
            next_of_large_set(stream, chunk);
        } else if (np_answer_sets(job, first, end, from, to)) {
            *chunk = stream->query.pairs;
            stream->query.pairs = (nearpair_pairs){0};
            stream->next_set = end;
        }
    }
    return np_ok(call);
}

bool np_stream_by_set(np_problem *problem, np_query *query) {
    sets_stream *stream = np_allocate_zeroed(&problem->call, 1, sizeof *stream);
    if (!stream)
        return false;
    stream->shown.next = next_chunk;
    stream->query = (np_query){.kind = NP_QUERY_WITHIN, .radius = query->radius};
    query->stream = &stream->shown;
    if (!copy_input(problem) || !np_sets_job_begin(&stream->job, problem, &stream->query) ||
        !np_check_sets(&stream->job))
        return false;
    np_phase(&problem->call, "search");
    return true;
}
