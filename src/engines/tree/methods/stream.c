/* The pairs within a radius, a chunk at a time.
 *
 * The calling thread walks on until it has a batch of pairs of leaves. The workers count the pairs
 * in each, and then write as many of them as make a chunk. */
#include "base/memory.h"
#include "collect/results.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/methods/within.h"
#include "engines/tree/walks/pair_walk.h"

enum { BATCH = 1 << 13, PER_TASK = 32, CHUNK_PAIRS = 1 << 19 };

typedef struct {
    const np_node *a, *b;
    size_t count, place;
} leaf_pair;

typedef struct {
    np_stream shown;
    np_search search;
    np_limit limit;
    np_pair_walk walk;
    size_t next_part;
    leaf_pair *batch;
    size_t capacity, begin, end, batch_end; /* the workers have begin to end - 1 */
    const nearpair_pairs *chunk;            /* NULL while they count */
} pair_stream;

static void run_leaf_pairs(void *context, size_t task, np_worker *worker) {
    const pair_stream *stream = context;
    size_t begin = stream->begin + task * PER_TASK,
           end = np_min_size(begin + PER_TASK, stream->end);
    for (size_t at = begin; at < end && np_worker_goes_on(worker); at++) {
        leaf_pair *leaves = &stream->batch[at];
        if (!stream->chunk)
            leaves->count = np_count_within(worker, leaves->a, leaves->b, stream->limit);
        else if (leaves->count)
            np_write_within(worker, leaves->a, leaves->b, stream->limit, stream->chunk,
                            leaves->place);
    }
}

static bool run_workers(pair_stream *stream, const nearpair_pairs *chunk) {
    stream->chunk = chunk;
    size_t tasks = np_divide_up(stream->end - stream->begin, PER_TASK);
    return np_search_run(&stream->search, tasks, run_leaf_pairs, stream);
}

/* False at the end of the walk too. */
static bool next_batch(pair_stream *stream) {
    np_call *call = stream->search.call;
    const np_tree *tree = &stream->search.trees[0];
    np_pair_walk *walk = &stream->walk;
    size_t count = 0, first_part = stream->next_part;
    while (count < stream->capacity && np_ok(call)) {
        if (np_pair_walk_next_within(walk, stream->limit)) {
            if (!np_pair_walk_split(walk))
                stream->batch[count++] = (leaf_pair){.a = walk->a, .b = walk->b};
        } else if (stream->next_part < tree->part_count) {
            np_pair_walk_start(walk, stream->search.workers, stream->next_part++, NP_ANY_ORDER);
        } else {
            break;
        }
    }
    stream->begin = 0;
    stream->end = stream->batch_end = count;
    double done = (double)first_part / (double)tree->part_count;
    np_progress_span(call, done, done);
    return count > 0 && run_workers(stream, NULL);
}

static bool next_chunk(np_stream *opened, nearpair_pairs *chunk) {
    pair_stream *stream = (pair_stream *)opened;
    size_t count = 0, most = CHUNK_PAIRS;
    while (most > (size_t)NP_LEAF_SIZE * NP_LEAF_SIZE &&
           !np_fits(stream->search.call, 2.0 * NP_PAIR_BYTES * (double)most))
        most /= 2;
    while (count == 0) {
        if (stream->begin == stream->batch_end && !next_batch(stream))
            return np_ok(stream->search.call);
        for (stream->end = stream->begin; stream->end < stream->batch_end; stream->end++) {
            leaf_pair *leaves = &stream->batch[stream->end];
            if (count + leaves->count > most)
                break;
            leaves->place = count;
            count += leaves->count;
        }
        if (count &&
            !(np_pairs_allocate(stream->search.call, count, chunk) && run_workers(stream, chunk)))
            return false;
        stream->begin = stream->end;
    }
    return true;
}

bool np_tree_stream(np_problem *problem, np_query *query) {
    pair_stream *stream = np_allocate_zeroed(&problem->call, 1, sizeof *stream);
    if (!stream || !np_search_within(problem, query->radius, 256, &stream->search))
        return false;
    query->stream = &stream->shown;
    stream->shown.next = next_chunk;
    stream->limit = np_pair_limit(&stream->search, query->radius);
    stream->capacity = np_min_size(BATCH, problem->sets[0].count + problem->sets[1].count);
    stream->batch = np_allocate(&problem->call, stream->capacity, sizeof *stream->batch);
    return stream->batch != NULL;
}
